import json
import subprocess
from pathlib import Path

import genbayes as gb
import numpy as np
import pandas as pd
import pytest

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def node_fit():
    """The result.json of a job, from the checkout's command line on the machine's own Node."""

    def fit(job):
        command = ["node", CHECKOUT / "dist/cli.js", "fit", "-", "--json"]
        done = subprocess.run(command, input=json.dumps(job), capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return fit


@pytest.fixture(scope="session")
def line():
    random = np.random.default_rng(1)
    x = random.normal(size=200)
    return pd.DataFrame({"y": 1 + 2 * x + random.normal(size=200), "x": x, "w": random.normal(size=200)})


@pytest.fixture(scope="session")
def answers():
    """Yes/no items, of which only the first two go together."""
    random = np.random.default_rng(2)
    sleep = random.random(400) < 0.5
    tired = random.random(400) < np.where(sleep, 0.85, 0.15)
    return pd.DataFrame({"sleep": sleep, "tired": tired, "worry": random.random(400) < 0.5}).astype(int)


@pytest.fixture(scope="session")
def regression(line):
    options = {"columns": {"y": "y", "z": ["x", "w"]}, "intercept": True}
    return gb.fit("linear-regression", line, loss="likelihood", learning_rate=1, **options)


@pytest.fixture(scope="session")
def network(answers):
    return gb.fit("ising-network", answers, loss="pseudo-likelihood", learning_rate=1)


@pytest.fixture(scope="session")
def manual():
    """The first block of Python under a heading of the manual."""

    def code(page, heading):
        text = (CHECKOUT / "docs" / page).read_text(encoding="utf-8")
        return text.split(f"\n## {heading}\n")[1].split("```python\n")[1].split("```")[0]

    return code

import runpy
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


@pytest.mark.filterwarnings("ignore::genbayes.GenbayesWarning")
def test_the_python_of_the_readme_and_the_manual_runs(tmp_path, monkeypatch):
    subprocess.run(["node", CHECKOUT / "js/test/manual/scripts.mjs", tmp_path, "python"], check=True)
    monkeypatch.chdir(tmp_path)
    names = {script.stem: runpy.run_path(str(script)) for script in sorted(tmp_path.glob("*.python"))}
    assert {"README", "outliers", "counts", "questionnaire", "unnormalised", "simulator"} <= set(names)
    assert names["outliers"]["robust"].summary.loc["year", "mean"] == pytest.approx(1.1, abs=0.1)

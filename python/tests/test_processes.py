import os
import signal
import subprocess
import sys
import sysconfig
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import genbayes as gb
import numpy as np
import psutil
import pytest

COUNTS = [3, 5, 2, 6, 4]
BAYES = {"loss": "likelihood", "learning_rate": 1}
ENDLESS = {"warmup": 10_000_000, "chains": 100, **BAYES}
PRELUDE = f"import os, time, genbayes as gb\nCOUNTS, BAYES, ENDLESS = {COUNTS}, {BAYES}, {ENDLESS}\n"
COMMAND = Path(sysconfig.get_path("scripts"), "genbayes")


@pytest.fixture
def start(tmp_path):
    """Starts a command outside the checkout, in a group of its own as at a terminal, with no Node or Go to find."""
    started = []

    def run(*command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(psutil.Popen(command, cwd=tmp_path, env={"PATH": ""}, start_new_session=True, **pipes))
        return started[-1]

    yield run
    for process in started:
        if process.poll() is None:
            process.kill()
        process.stdout.close()
        process.stderr.close()


def ends(process):
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_ctrl_c_stops_a_fit_and_leaves_the_engine_usable(start):
    script = """
try:
    gb.fit("poisson", COUNTS, **ENDLESS)
except KeyboardInterrupt:
    print(gb.fit("poisson", COUNTS, **BAYES).draws["lambda"][0, 0], flush=True)
time.sleep(600)
"""
    python = start(sys.executable, "-c", PRELUDE + script)
    assert "%" in python.stderr.read(20)  # the bar
    [node] = python.children()
    os.killpg(python.pid, signal.SIGINT)
    assert float(python.stdout.readline()) == gb.fit("poisson", COUNTS, **BAYES).draws["lambda"][0, 0]
    assert python.children() == [node]
    assert any(node.cpu_percent(interval=0.5) < 5 for _ in range(20))


@pytest.mark.parametrize("ending", ["os._exit(0)", "raise SystemExit", "os.kill(os.getpid(), 9)"])
def test_no_process_outlives_python_even_beside_a_forked_child(start, ending):
    script = f"""
import psutil
def end(*_):
    print(psutil.Process().children()[0].pid, flush=True)
    child = os.fork()
    if child == 0:
        time.sleep(60)
        os._exit(0)
    print(child, flush=True)
    {ending}
gb.fit("poisson", COUNTS, progress=end, **ENDLESS)
"""
    python = start(sys.executable, "-c", PRELUDE + script)
    node, child = (int(python.stdout.readline()) for _ in range(2))
    try:
        assert not psutil.pid_exists(node) or ends(psutil.Process(node))
    finally:
        os.kill(child, signal.SIGKILL)


def test_a_process_pool_fits_beside_its_parent(start):
    script = """
import multiprocessing
first = gb.fit("poisson", COUNTS, **BAYES)
with multiprocessing.get_context("fork").Pool(1) as pool:
    second = pool.apply(gb.fit, ("poisson", COUNTS), BAYES)
print(repr(first) == repr(second))
"""
    output, errors = start(sys.executable, "-c", PRELUDE + script).communicate(timeout=120)
    assert output == "True\n", errors


def test_threads_each_get_their_own_answer():
    def draws(seed):
        return gb.fit("poisson", COUNTS, seed=seed, **BAYES).draws["lambda"]

    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(draws, range(6)))
    np.testing.assert_array_equal(together, [draws(seed) for seed in range(6)])
    assert len({each[0, 0] for each in together}) == 6


@pytest.mark.parametrize("code", ["worker", "closed"])
def test_a_call_fails_when_its_process_ends_and_the_next_starts_another(code):
    others = set(psutil.Process().children())
    with gb.Engine(workers=1) as engine:
        engine.models()
        [node] = set(psutil.Process().children()) - others

        def end(*_):
            if node.is_running():
                engine.close() if code == "closed" else node.kill()

        with pytest.raises(gb.GenbayesError) as caught:
            engine.fit("poisson", COUNTS, progress=end, **ENDLESS)
        assert caught.value.code == code
        assert engine.fit("poisson", COUNTS, **BAYES).data.observations == 5
    assert set(psutil.Process().children()) == others


def test_the_command_fits_and_serves_the_workbench(start, tmp_path):
    (tmp_path / "n.csv").write_text("n\n3\n5\n2\n")
    output, errors = start(
        COMMAND, "fit", "--model", "poisson", "--data", "n.csv", "--loss", "likelihood"
    ).communicate()
    assert "lambda" in output, errors
    address = start(COMMAND, "serve", "--port", "0", "--no-open").stdout.readline().split()[-1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(address) as page, direct.open(f"{address}genbayes.wasm") as engine:
        assert b"genbayes-workbench" in page.read()
        assert engine.read(4) == b"\0asm"

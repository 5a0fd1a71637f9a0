import json
import pickle

import cmdstanpy
import genbayes as gb
import numpy as np
import pandas as pd
import pytest
from jupyter_client.manager import run_kernel


def test_a_result_saves_to_the_json_of_the_command_line(answers, node_fit, tmp_path):
    answers.to_csv(tmp_path / "answers.csv", index=False)
    settings = {"model": {"name": "ising-network"}, "loss": {"kind": "dfd"}, "learningRate": {"method": "bootstrap"}}
    for ours, theirs in [
        (answers, {"table": answers.to_dict("list")}),
        (tmp_path / "answers.csv", {"path": str(tmp_path / "answers.csv")}),
    ]:
        gb.fit(settings, ours).save(tmp_path / "result.json")
        saved = json.loads((tmp_path / "result.json").read_text())
        assert saved == {**node_fit({**settings, "data": theirs}), "seconds": saved["seconds"]}


def test_a_result_comes_back_whole_from_a_file_and_from_a_pickle(regression, tmp_path):
    regression.save(tmp_path / "result.json")
    for copy in [gb.load(tmp_path / "result.json"), pickle.loads(pickle.dumps(regression))]:
        assert copy.to_json() == regression.to_json()
        pd.testing.assert_frame_equal(copy.row_influence(), regression.row_influence())


def test_a_result_of_the_first_release_opens_with_its_infinities(request):
    path = request.config.rootpath.parent / "js/test/fixtures/result-version-1.json"
    result = gb.load(path)
    np.testing.assert_array_equal(result.draws["ratio"][1, 2:4], [np.inf, np.nan])
    assert result.to_json() == path.read_text(encoding="utf-8").strip()


def test_a_damaged_result_and_an_absent_folder_are_refused(regression, tmp_path):
    (tmp_path / "cut.json").write_text(regression.to_json()[:500])
    with pytest.raises(gb.GenbayesError, match="cut short"):
        gb.load(tmp_path / "cut.json")
    with pytest.raises(gb.GenbayesError, match="can't be written"):
        regression.save(tmp_path / "absent/result.json")


def test_the_page_holds_the_result_and_its_job(network, tmp_path):
    network.save(tmp_path / "fit.html")
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert "Posterior of b[sleep,tired]" in page
    job = json.loads(page.split('<script type="application/json">')[1].split("</script>")[0])
    assert job == json.loads(network.to_json())["job"]
    assert network.demo()._repr_html_().count("<") == 2


@pytest.mark.parametrize("sampler", ["nuts", "mh"])
def test_cmdstanpy_reads_the_stan_files(network, sampler, manual, tmp_path, monkeypatch):
    result = gb.fit({**network.job, "sampler": {"kind": sampler, "draws": 50}})
    for chain, text in enumerate(result.stan_csv(), 1):
        (tmp_path / f"stan-{chain}.csv").write_text(text)
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(manual("exports.md", "Stan CSV"), scope)
    read = scope["fit"]
    assert isinstance(read, cmdstanpy.CmdStanMCMC)
    np.testing.assert_array_equal(read.stan_variable("b")[:, 0, 2], result.draws["b[1,3]"].ravel())
    np.testing.assert_array_equal(read.draws_pd()["a[2]"], result.draws["a[2]"].ravel())


def test_a_notebook_shows_a_bar_is_interrupted_and_then_shows_a_result():
    with run_kernel() as client:
        outputs = []

        def interrupt_at_the_bar(message):
            outputs.append(message["content"])
            if sum("%" in each.get("text", "") for each in outputs) == 1 and "%" in outputs[-1].get("text", ""):
                client.parent.interrupt_kernel()

        start = "import genbayes as gb\nbayes = dict(loss='likelihood', learning_rate=1)\n"
        long_fit = "gb.fit('poisson', [3, 5, 2], warmup=10_000_000, chains=100, **bayes)"
        reply = client.execute_interactive(start + long_fit, output_hook=interrupt_at_the_bar, timeout=120)
        assert reply["content"]["ename"] == "KeyboardInterrupt"

        client.execute_interactive("gb.fit('poisson', [3, 5, 2], **bayes)", output_hook=outputs.append, timeout=120)
        [shown] = [each["content"]["data"] for each in outputs if each.get("msg_type") == "execute_result"]
    assert "lambda" in shown["text/plain"]
    assert all(part in shown["text/html"] for part in ["<table", "Posterior of lambda", "Chains of lambda"])

import genbayes as gb
import numpy as np
import pandas as pd
import pytest

WORDS = ["never", "sometimes", "often"]
QUICK = {"chains": 2, "draws": 500}


@pytest.fixture(scope="module")
def items():
    """Answers in words, of which only the first two go together."""
    random = np.random.default_rng(6)
    shared = random.normal(size=500)
    latent = {"sleep": shared, "tired": shared + random.normal(size=500), "worry": random.normal(size=500)}
    return pd.DataFrame({name: pd.cut(x, [-np.inf, -0.5, 0.5, np.inf], labels=WORDS) for name, x in latent.items()})


@pytest.fixture(scope="module")
def fit(items):
    return gb.fit("ordinal-network", items, **QUICK)


def test_ordered_words_give_the_draws_of_node_under_the_models_own_loss(fit, items, node_fit):
    data = {"text": items.to_csv(index=False), "levels": dict.fromkeys(items, WORDS)}
    saved = node_fit({"model": "ordinal-network", "data": data, "sampler": QUICK})
    assert fit.job.loss.kind == "pseudo-likelihood"
    np.testing.assert_equal({name: draws.tolist() for name, draws in fit.draws.items()}, saved["draws"])


def test_the_summary_has_each_edges_inclusion(fit):
    assert fit.summary.loc["b[1,2]", "evidence"] == "present"
    assert fit.summary.loc["b[1,3]", "inclusion"] < 0.5
    assert np.isnan(fit.summary.loc["a[1,1]", "inclusion"])


def test_centralities_are_those_of_the_draws(fit):
    communities = {"sleep": 1, "tired": 1, "worry": 2}
    nodes, b = fit.centrality(communities), fit.draws
    assert nodes.loc["sleep", "strength.mean"] == pytest.approx((abs(b["b[1,2]"]) + abs(b["b[1,3]"])).mean())
    assert nodes.loc["sleep", "bridgeStrength.mean"] == pytest.approx(abs(b["b[1,3]"]).mean())
    for same in [pd.Series(communities), np.array([1, 1, 2]), {"1": ["sleep", "tired"], "2": ["worry"]}]:
        pd.testing.assert_frame_equal(gb.centrality(fit, same), nodes)


def test_two_groups_have_columns_of_their_own(items):
    fit = gb.fit("ordinal-network-difference", items.assign(group=["young", "old"] * 250), **QUICK)
    nodes = fit.centrality()
    difference = nodes["groups.young.strength.mean"] - nodes["groups.old.strength.mean"]
    np.testing.assert_allclose(nodes["difference.strength.mean"], difference, atol=1e-9)

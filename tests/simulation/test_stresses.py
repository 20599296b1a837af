"""Stresses that combine, and those that name a sponsor or a size."""

import json

import pandas as pd
import pytest

import guarantee
from tests.simulation.test_capital import plan, still
from tests.support import SAMPLES, run

approx = pytest.approx
PLANS = [
    plan(60e6, sponsor_id="012345678", sponsor_name="Acme Steel", equity_share=0.5, duration=10),
    plan(95e6, sponsor_id="012345678", sponsor_name="Acme Steel", equity_share=0, duration=10),
    plan(80e6, sponsor_id="B + C", sponsor_name="", equity_share=0, duration=10),
]


def claims(stress, **options):
    return still(*PLANS, stress=stress, **options).summary["claims"]["mean"]


@pytest.mark.parametrize("sponsor", ["012345678", "01-2345678", "12345678"])
def test_a_named_sponsor_hands_over_every_plan(sponsor):
    rarely = {"claim.ending_share": 0.1, "claim.ending_taper": 0.25}
    assert claims(f"sponsor:{sponsor}", assume=rarely) == approx(45e6)


def test_the_largest_deficits_are_all_taken_over():
    found = still(*PLANS, stress="largest-deficits", assume={"claim.ending_share": 0.5})
    assert found.to_frame("scenarios")["claims"].tolist() == approx([65e6] * 4)
    assert any("takes over all" in note for note in found.notes)


@pytest.mark.parametrize("fall", ["-40%", "-0.4", "−40 %"])
def test_stresses_combine_in_any_order(fall):
    both = ["sponsor:012345678", f"equity:{fall}"]
    assert claims(both) == claims(both[::-1]) == approx(45e6 + 0.4 * 30e6)


def test_the_label_of_several_can_be_given_back():
    label = still(*PLANS, stress=["sponsor:B + C", "equity:-40%", "equity:-40%"]).summary["stress"]
    assert label == "sponsor:B + C + equity:-40%"
    assert claims(label) == approx(20e6)


def test_the_paths_show_the_markets_and_a_stress_lasts_a_year():
    found = still(
        *PLANS,
        stress=["rate:-2%", "equity:-40%"],
        years=2,
        assume={"rates.initial": 0.05, "rates.reversion": 0},
    )
    first = found.to_frame("paths").query("scenario == 0")
    assert first["long_rate"].tolist() == approx([0.03, 0.03])
    assert first["equity_return"].tolist() == approx([-0.4, 0.03])
    assert "credit_cycle" in first


@pytest.mark.parametrize(
    ("stress", "words"),
    [
        (["equity:-40%", "equity:-20%"], "contradict"),
        (["markets-2000-2002", "rate:-2%"], "contradict"),
        ("sponsor:012345679", "nearest is: Acme Steel .sponsor 012345678"),
        ("sponsor:acme", "nearest is: Acme Steel"),
        ("sponsor:", "no stress named"),
        ("equity:-40", "between"),
        ("equity:40", "between"),
        ("equity:-100%", "between"),
        ("equity", "as in equity:-40%"),
        ("rate:-2", "as in rate:-2%"),
        ("rate:soon", "--stress rate:soon"),
        ([1], "a list of names"),
    ],
)
def test_what_is_refused(stress, words):
    with pytest.raises(guarantee.InputError, match=words):
        claims(stress)


def test_an_economy_contradicts_only_a_stress_on_markets():
    economy = pd.DataFrame(
        {"scenario": [1], "year": [1], "equity_return": [-0.1], "long_rate": [0.0]}
    )
    assert claims("sponsor:012345678", economy=economy) == approx(48e6)
    with pytest.raises(guarantee.InputError, match="both set the markets"):
        claims("equity:-40%", economy=economy)


def test_the_command_applies_every_stress():
    def simulated(*names):
        stresses = [word for name in names for word in ("--stress", name)]
        options = ("--design", "pbgc:2026", "--scenarios", 50, "--format", "json", *stresses)
        return json.loads(run("simulate", SAMPLES["us"], *options).stdout)

    names = "largest-deficits", "markets-2000-2002"
    both = simulated(*names)
    assert both["stress"] == " + ".join(names)
    assert both["claims"]["mean"] > max(simulated(name)["claims"]["mean"] for name in names)

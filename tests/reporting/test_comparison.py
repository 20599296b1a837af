from dataclasses import replace

import numpy as np
import pytest

import guarantee
from guarantee.comparison.result import compared_of
from guarantee.reporting.comparison import words
from guarantee.reporting.comparison.ranking import ranking_table
from guarantee.reporting.comparison.responses import evidence, responses_table
from guarantee.reporting.comparison.table import comparison_overview, scorecard
from guarantee.reporting.comparison.who_pays import funding_section, winners_section
from tests.support import plans_of

PLAN = {"participants": 100, "liabilities": 1_000_000, "insolvency_probability": 0.02}
LARGE = {"participants": 100, "liabilities": 9_000_000, "assets": 5_850_000}
PLANS = plans_of(PLAN | {"assets": 650_000}, PLAN | LARGE, PLAN | {"assets": 1_150_000})


def compared(**options):
    designs = ["pbgc:2026", "flat:2026"]
    return compared_of(guarantee.compare_designs(PLANS, designs, scenarios=400, years=2, **options))


@pytest.fixture(scope="module")
def found():
    return compared()


def ranked(found, lead, leads):
    """A has `lead` over B as assumed, and `leads` in the other cases, two to an assumption."""
    cases = [("As assumed", "", lead)]
    cases += [(f"Guess {n // 2}: {n}", f"key{n // 2}", each) for n, each in enumerate(leads)]
    rows = [
        {"case": case, "assumption": key, "first": "AB"[gap < 0]}
        | {"cross_subsidy": {"A": 0.5 - gap, "B": 0.5}}
        for case, key, gap in cases
    ]
    lost = [row["case"] for row in rows if row["first"] == "B"]
    fairest = {"name": "A", "cases": len(leads), "holds_in": 1 - len(lost) / len(leads)}
    return replace(found, fairest=fairest | {"reversed_by": lost}, ranking=rows)


@pytest.mark.parametrize(
    ("lead", "leads", "said"),
    [
        (0.05, [0.1] * 4, "is A, and it stays first in every other case tried (4)."),
        (
            0.05,
            [0.1, 0.1, 0.1, -0.1],
            "only 3 of the 4 other cases tried. It is overtaken by B with “Guess 1: 3”",
        ),
        (0.05, [0.1, 0.1, -0.1], "too close to call: A stays first in 2 of the 3"),
        (0.009, [0.1] * 4, "too close to call: the best two are under a point apart."),
    ],
)
def test_the_fairest_design_is_named_only_with_how_often_it_holds(found, lead, leads, said):
    assert said in words.fairness(ranked(found, lead, leads))


def test_the_ranking_is_short_with_its_reversal_first(found):
    table = ranking_table(ranked(found, 0.05, [0.1] * 19 + [-0.02]))
    rows = [tuple(row.values()) for row in table.records()]
    assert rows[:2] == [
        ("As assumed, A is first", "", "+5.0"),
        ("Guess 9: 18 or 19", "B at 19", "−2.0 to +10.0"),
    ]
    assert (len(rows), rows[-1][0]) == (6, "6 other assumptions")


@pytest.mark.parametrize(
    ("second", "said"),
    [
        (slice(100, 210), "no design is shown to be safer"),  # 2.5 points, with an error of 3.6
        (slice(0, 110), "The lead of pbgc:2026 is beyond"),  # the same gap, with an error of 0.8
    ],
)
def test_a_design_is_safer_only_beyond_the_paired_error(found, monkeypatch, second, said):
    deficits = np.zeros((2, 1, 400), dtype=bool)
    deficits[0, 0, :100] = deficits[1, 0, second] = True
    monkeypatch.setattr(words, "net_position", lambda paths, _: paths)
    monkeypatch.setattr(words, "in_deficit", lambda paths, _: paths)
    entries = [
        replace(entry, figures=entry.figures | {"any_deficit_probability": own.mean()})
        for entry, own in zip(found.entries, deficits, strict=True)
    ]
    lead = words.lead(replace(found, entries=entries, paths=list(deficits)))
    assert lead.startswith("Revenue changes")
    assert ". The chance of a deficit in any of 2 years runs from 25.0% under pbgc" in lead
    assert said in lead


def test_the_funding_chart_weighs_plans_by_their_liabilities(found):
    # Each short plan pays $111 a member and the variable premium: $52 a $1,000, or $751 a member.
    paid = 2 * 11_100 + 350 * 52 + 75_100
    series = funding_section(found).blocks[0].series[0]
    assert (series.x[0], series.y[0]) == pytest.approx((0.65, paid / 10_000_000))


def test_the_base_has_no_bars_and_the_others_keep_their_colours(found):
    bars = winners_section(found).blocks[1]
    assert (list(bars.series), bars.colours["flat:2026"]) == (["flat:2026"], 1)


def test_a_rise_in_net_position_has_a_plus_sign(found):
    rise = {"net_position_difference": {"mean": 83.9, "standard_error": 2.5}}
    base, other = found.entries
    card = scorecard(replace(found, entries=[base, replace(other, figures=other.figures | rise)]))
    assert "+$83.90 ± $2.50" in card.columns["flat:2026"]


def test_responses_and_matching_are_stated(found):
    assert "not matched on lifetime revenue" in words.matching(found)
    answered = compared(revenue=100_000, respond=True, assume={"response.exits": 1})
    scale = answered.entries[1].figures["lifetime_scale"]
    assert f"{scale:.3f} for flat:2026" in words.matching(answered)
    assert (
        comparison_overview(answered)[0].notes[0].startswith("At equal lifetime revenue and once")
    )
    assert "Given for this run: leaving. No response is fitted." in evidence(answered)
    paid_in = responses_table(answered).records()[0]
    assert (paid_in["pbgc:2026"][0], paid_in["flat:2026"]) == ("+", "$0")

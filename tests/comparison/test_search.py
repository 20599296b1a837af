import json
import re
from decimal import Decimal
from itertools import product

import numpy as np
import pytest

import guarantee
from guarantee import InputError
from guarantee.pricing.models import PRICING_FIELDS, value_exposure
from guarantee.risk.assumptions import Assumed, load_assumptions
from guarantee.risk.exposure import floats
from guarantee.risk.inputs import load_inputs
from tests.support import SAMPLES, csv_rows, plans_of, run

US = SAMPLES["us"]
THREE = {"flat_rate": "0:300", "variable_rate": "0:200", "participant_cap": "200:none"}
PLAIN = {"liability_loading": 1, "probability_cap": 1, "standard_risk_cap": "none"}
STAGE_2 = {"stage": 2, "currency": "USD", **PLAIN}


def search(vary=THREE, revenue=300_000_000, plans=US, design="pbgc:2026", **options):
    return guarantee.search_design(plans, design, vary=vary, revenue=revenue, **options)


def exposure_and_fair():
    found = load_inputs(US, Assumed(load_assumptions()), extra=PRICING_FIELDS).exposure
    return found, value_exposure(found, found.assumptions, "exchange").fair.value


def billed(plans, design):
    rows = csv_rows(run("levy", plans, "--design", design, "--format", "csv").stdout)
    return [Decimal(row["total"]) for row in rows]


def saved(found, folder):
    found.save(folder / "found.toml")
    return folder / "found.toml"


@pytest.mark.parametrize("limit", [None, 0.006, 0.02])
def test_it_does_as_well_as_a_fine_grid(limit, tmp_path):
    exposure, fair = exposure_and_fair()
    owed, revenue = floats(exposure.table, "liabilities"), 200e6
    risk = exposure.probability * np.maximum(owed - floats(exposure.table, "assets"), 0)

    def subsidy(bills):
        return np.abs(bills / bills.sum() - fair / fair.sum()).sum() / 2

    best = 1
    for factor, cap in product(np.geomspace(0.05, 50, 250), [*np.geomspace(0.001, 1, 250)]):
        bills = np.minimum(factor * risk, cap * owed)
        basic = (revenue - bills.sum()) / owed.sum()
        if 0 <= basic <= 0.01 and (bills / owed).max() + basic <= (limit or np.inf):
            best = min(best, subsidy(bills + basic * owed))
    vary = {"basic_rate": "0:1%", "scaling_factor": (0.05, 50), "risk_cap": "0.1%:none"}
    found = search(vary, revenue, US, "korea-proposal:2026", changes=STAGE_2, max_levy_share=limit)
    bills = np.array(billed(US, saved(found, tmp_path)), dtype=float)
    assert subsidy(bills) <= best + 1e-4 < 1
    assert subsidy(bills) == pytest.approx(found.found["cross_subsidy"])
    assert revenue <= bills.sum() <= revenue * 1.0001
    assert (bills / owed).max() <= (limit or np.inf) * (1 + 1e-12)
    assert all(len(x.normalize().as_tuple().digits) <= 6 for x in found.parameters.values())
    subsidies = [each["cross_subsidy"] for each in found.frontier]
    assert len(subsidies) > 5 and subsidies == sorted(subsidies, reverse=True)


def test_it_is_not_stranded_where_a_cap_binds_nobody():
    changes = {"flat_rate": 38, "variable_rate": "33.5", "participant_cap": 1520}
    bills = guarantee.compute_levies(US, "pbgc", 2026, changes=changes).to_frame()["total"]
    bills, (_, fair) = np.array(bills, dtype=float), exposure_and_fair()
    assert bills.sum() == pytest.approx(300e6, rel=0.001)
    known = np.abs(bills / bills.sum() - fair / fair.sum()).sum() / 2
    assert search().found["cross_subsidy"] <= known + 2e-4


def test_the_command_writes_a_design_that_is_issued_from_the_registry(tmp_path):
    db, design, page = (tmp_path / name for name in ("fund.db", "d.toml", "r.html"))
    run("registry", "import", US, "--db", db, "--year", 2026)
    varied = [part for pair in THREE.items() for part in ("--vary", "=".join(pair))]
    start = ("search", "--db", db, "--design", "pbgc:2026", *varied, "--revenue", "300m")
    said = json.loads(run(*start, "--out", design, "--report", page, "--format", "json").stdout)
    assert sum(billed(US, design)) == Decimal(said["found"]["revenue"]) >= 300_000_000
    assert said["scaled"] == ["flat_rate", "variable_rate"]
    issued = run("billing", "issue", "--db", db, "--design", design, "--accept-unconfirmed")
    assert f"{Decimal(said['found']['revenue']):,}" in issued.output
    assert "Fairness against burden" in page.read_text(encoding="utf-8")
    guarantee.write_report(search(), tmp_path / "r.xlsx")


@pytest.mark.parametrize(
    ("design", "vary"),
    [
        ("ppf:2006", "scaling_factor"),
        ("korea-proposal:2026", "scaling_factor"),
        ("fair:2026", "multiple"),
    ],
)
def test_levy_agrees_where_the_assumptions_rate_a_sponsor_otherwise(design, vary, write, tmp_path):
    plans = write("plan_id,assets,liabilities,rating\nA,6000000,9000000,BB\nB,900000,2000000,BBB\n")
    changes = STAGE_2 if "korea" in design else {}
    assume = {"credit.ratings.BB": 0.03}
    found = search({vary: "0:50"}, 30_000, plans, design, changes=changes, assume=assume)
    assert 30_000 <= sum(billed(plans, saved(found, tmp_path))) == found.found["revenue"] <= 30_003


def test_a_parameter_that_prepare_reads_is_searched(tmp_path):
    plans = plans_of(
        *(
            {"assets": a, "liabilities": 10**6, "equity_share": e, "duration": 12, "rating": "BB"}
            for a, e in product((900_000, 1_200_000, 1_400_000), (0.2, 0.8))
        )
    )

    def best(fall, **vary):
        changes = {"stage": 3, "currency": "USD", "equity_fall": fall, **PLAIN}
        vary["scaling_factor"] = "0:100"
        return search(vary, 20_000, plans, "korea-proposal:2026", changes=changes)

    found = best(0, equity_fall="0:90%")
    by_hand = [best(fall / 10).found["cross_subsidy"] for fall in range(10)]
    assert found.found["cross_subsidy"] <= min(by_hand) + 1e-4 < by_hand[0] - 0.01
    assert any("reads equity_fall before" in note for note in found.notes)


def test_other_rates_move_only_when_nothing_else_meets_the_revenue(tmp_path):
    by_the_cap = search({"participant_cap": "100:none"})
    assert list(by_the_cap.parameters) == by_the_cap.scaled == ["participant_cap"]
    found = search({"flat_rate": "200:250"})
    assert 200 <= found.parameters["flat_rate"] <= 250
    assert "variable_rate" in found.scaled and "were not varied" in found.notes[0]
    assert 300_000_000 <= sum(billed(US, saved(found, tmp_path))) <= 300_030_000


def test_a_limit_that_cannot_be_met_is_named_with_the_nearest(tmp_path):
    # 3,000 from 1m of liabilities is 0.3% at best; the plan that has none cannot count.
    plans = plans_of(
        *({"assets": 1, "liabilities": x, "rating": "B"} for x in (400_000, 600_000, 0))
    )
    options = (plans, "flat:2026")
    with pytest.raises(InputError, match=r"0.2% .* nearest that can is 0.30?1?%.*--max-levy-share"):
        search({"liability_rate": "0:1"}, 3000, *options, max_levy_share="0.2%")
    found = search({"liability_rate": "0:1"}, 3000, *options, max_levy_share="0.3%")
    assert found.parameters == {"liability_rate": Decimal("0.003")}
    with pytest.raises(InputError, match=r"nearest is 2,000.00.*--revenue"):
        search({"liability_rate": "0:0.2%"}, 3000, *options)
    start = ("search", US, "--design", "pbgc:2026", "--vary", "flat_rate=0:300", "--revenue", "1bn")
    run(*start, "--max-levy-share", "0.1%", "--out", tmp_path / "d.toml", code=2)
    assert not list(tmp_path.iterdir())


def test_the_solvency_limit_holds_on_a_seed_that_the_search_did_not_use(tmp_path):
    futures = {"scenarios": 3000, "years": 15, "assume": {"fund.assets": 0}}
    free = search(max_deficit_probability="90%", **futures)
    assert not free.solvency["binds"]
    with pytest.raises(InputError, match="nearest limit is") as refusal:
        search(max_deficit_probability="1%", **futures)
    limit = float(re.search(r"nearest limit is ([\d.]+)%", str(refusal.value))[1]) / 100
    found = search(max_deficit_probability=limit, **futures)
    assert found.solvency["binds"] and found.found["cross_subsidy"] > free.found["cross_subsidy"]

    def chance(seed):
        run = guarantee.simulate_fund(US, saved(found, tmp_path), seed=seed, **futures)
        paths = run.to_frame("paths")
        return (paths.groupby("scenario")["net_position"].min() < 0).mean()

    assert chance(found.solvency["confirming_seed"]) == found.found["deficit_probability"] <= limit
    assert chance(99) <= limit


def test_progress_rises_to_its_end_and_can_cancel():
    seen = []
    search(progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen) and seen[-1] == 1 and len(set(seen)) > 10

    def cancel(done, total):
        if done > 3:
            raise ValueError("cancelled")

    with pytest.raises(ValueError, match="cancelled"):
        search(progress=cancel)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {}}, "at least one --vary"),
        ({"vary": {"flat_rat": "1:2"}}, "flat_rate"),
        ({"vary": {"flat_rate": "5"}}, "LOW:HIGH"),
        ({"vary": {"flat_rate": "9:5"}}, "must be below"),
        ({"vary": {"flat_rate": "0:none"}}, "The range of flat_rate"),
        ({"vary": {"wage_index": "1:2"}}, "not one number"),
        ({"revenue": 0}, "above 0"),
        ({"max_deficit_probability": "1%", "scenarios": 100}, "--scenarios 892"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        search(**options)

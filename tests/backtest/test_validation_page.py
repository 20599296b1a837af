"""The tables of docs/validation.md are what the model gives on the real data."""

import numpy as np
import pandas as pd
import pytest

from guarantee import TableSource, backtest_model, calibrate_plans, simulate_fund
from guarantee.backtest.result import MEASURES
from guarantee.simulation.futures import net_position
from guarantee.simulation.solvency import run_of
from tests.support import ROOT, plans_of

PAGE = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8").replace("**", "")
BASIS = {"liability_basis": "us-funding"}


def assert_shown(*rows):
    lines = [f"| {' | '.join(row)} |".replace("-", "−").replace("|  |", "| |") for row in rows]
    assert not (stale := [line for line in lines if line not in PAGE]), "\n".join(stale)


def test_the_back_test(real_data, five_real_years, tmp_path):
    registry, rows = five_real_years, []
    history, early = real_data / "us_history_1981_2024.csv", tmp_path / "early.toml"
    calibrate_plans(registry, years="2019-2021", history=history, **BASIS).save(early)
    for year, fit in [(2019, None), (2019, early), (2021, None), (2021, early)]:
        found = backtest_model(registry, "pbgc", year, history=history, assumptions=fit, **BASIS)
        years, departures = found.summary["years"], found.summary["departures"]
        rows += [[name, *(f"{each[name]['gap']:+.1%}" for each in years)] for name in MEASURES]
        if (year, fit) == (2019, None):
            for part in ("simulated", "low", "high", "actual"):
                rows.append([f"{each['premiums'][part] / 1e9:.2f}" for each in years])
            for part in ("simulated", "actual"):
                rows.append([f"{each['plans_gone'][part]:,.0f}" for each in departures])
            rows.append([f"{each['claims']['simulated'] / 1e9:.1f}" for each in departures])
    assert_shown(*rows)


def test_the_back_test_without_mergers(real_data):
    files = {
        year: pd.read_csv(real_data / f"form5500_db_plans_{year}.csv", dtype=str)
        for year in range(2019, 2024)
    }
    every = pd.concat(files.values())
    moved = every[["SCH_H_TRANSFERS_TO", "SCH_H_TRANSFERS_FROM"]].astype(float).abs().sum(axis=1)
    reshaped = (every.EIN + every.PLAN_NUMBER)[
        moved > 0.02 * every.SCH_H_NET_ASSETS_BOY.astype(float)
    ]
    filings = {
        year: TableSource(each[~(each.EIN + each.PLAN_NUMBER).isin(reshaped)], skip_invalid=True)
        for year, each in files.items()
    }
    history = real_data / "us_history_1981_2024.csv"
    years = backtest_model(filings, "pbgc", 2019, history=history, **BASIS).summary["years"]
    assert_shown(*([name, *(f"{each[name]['gap']:+.1%}" for each in years)] for name in MEASURES))


@pytest.mark.parametrize("grade", ["A", "BBB", "BB", "B", "CCC"])
def test_failures_are_within_35_percent_of_sp(real_data, grade):
    published = pd.read_csv(real_data / "sp_cumulative_defaults.csv", index_col="years")[grade]
    plans = plans_of(*[{"participants": 1, "assets": 1, "liabilities": 1, "rating": grade}] * 500)
    found = simulate_fund(plans, "pbgc", 2023, scenarios=4000, assume={"plan.exit_rate": 0})
    percent, row = found.to_frame().failures.cumsum() / 5, [grade]
    for years in (5, 10):
        simulated, actual = percent[years - 1], published[years]
        assert simulated == pytest.approx(actual, rel=0.35)
        row += [f"{simulated:.2f}", f"{actual:.2f}", f"{simulated / actual - 1:+.0%}"]
    assert_shown(row)


def test_the_model_beside_pbgc(real_data):
    filings = pd.read_csv(real_data / "form5500_db_plans_2023.csv", dtype=str)
    known = TableSource(filings[pd.to_numeric(filings.SCH_H_NET_ASSETS_BOY) > 0], skip_invalid=True)
    figures = []
    for seed in range(5):
        options = {"assumptions": "pbgc-2023", "scenarios": 2000, "seed": seed, **BASIS}
        found = simulate_fund(known, "pbgc", 2023, **options)
        paths, kept = run_of(found).outcome.paths, run_of(found).model.assumptions.claim.recovery
        present = net_position(paths, 0)[-1] * paths.discount[-1] / 1e9
        drawn, mean = (each / (1 - kept) / 1e9 for each in (paths.claims, paths.expected_claims))
        figures.append(
            {
                "Mean net position": present.mean(),
                "Median": np.median(present),
                "15th percentile": np.percentile(present, 15),
                "85th percentile": np.percentile(present, 85),
                "Scenarios with a deficit, %": 100 * found.summary["any_deficit_probability"],
                "Funding of the plans that claim, %": 100
                * found.summary["claims"]["funding_level"],
                "Gross claims in the first year, mean": mean[0].mean(),
                "In any one of the ten years, mean": mean.mean(),
                "In any one year, median": np.median(drawn),
                "In any one year, 95th percentile": np.percentile(drawn, 95),
                "In the first five years, mean": mean[:5].sum(axis=0).mean(),
                "In the first five years, 95th percentile": np.percentile(drawn[:5].sum(0), 95),
            }
        )
    seeds = pd.DataFrame(figures).items()
    assert_shown(*([name, f"{each.min():.1f} to {each.max():.1f}"] for name, each in seeds))

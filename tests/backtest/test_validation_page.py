"""The tables of docs/validation.md are what the model gives on the real data."""

import re

import numpy as np
import pandas as pd
import pytest

from guarantee import TableSource, backtest_model, simulate_fund
from guarantee.backtest.result import MEASURES
from guarantee.simulation.futures import net_position
from reports import ending_share, reform_scores
from reports.filings import known_plans
from reports.projection import TOTAL, matching, parts_of, projected, rows_of
from tests.support import ROOT, plans_of

PAGE = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8").replace("**", "")
DATES = {"plan_year_start": "FORM_PLAN_YEAR_BEGIN_DATE"}


def assert_shown(*rows):
    lines = [" ".join(f"| {' | '.join(row)} |".replace("-", "−").split()) for row in rows]
    assert not (stale := [line for line in lines if line not in PAGE]), "\n".join(stale)


def back_test(folder, first, columns):
    filings = {
        year: TableSource(
            folder / f"form5500_db_plans_{year}.csv", skip_invalid=True, columns=columns
        )
        for year in range(first, 2024)
    }
    history = folder / "us_history_1981_2024.csv"
    found = backtest_model(filings, "pbgc", first, history=history, liability_basis="us-funding")
    return found.summary


def gaps(years, names=MEASURES):
    return [[name, *(f"{each[name]['gap']:+.1%}" for each in years)] for name in names]


def bills(years, *parts):
    return [[f"{each['premiums'][part] / 1e9:.2f}" for each in years] for part in parts]


def test_the_back_test_from_2019(real_data):
    found = back_test(real_data, 2019, DATES)
    years, departures = found["years"], found["departures"]
    assert_shown(
        *gaps(years),
        *gaps([each["calendar_year"] for each in years]),
        *bills(years, "simulated", "low", "high", "actual"),
        *(
            [f"{x['plans_gone'][part]:,.0f}" for x in departures]
            for part in ("simulated", "actual")
        ),
        [f"{each['claims']['simulated'] / 1e9:.1f}" for each in departures],
    )


def test_the_back_test_from_2021(real_data):
    years = back_test(real_data, 2021, DATES)["years"]
    both = (gaps(each, ["premiums"]) for each in (years, [x["calendar_year"] for x in years]))
    assert_shown(*([name, "", "", *cells] for ((name, *cells),) in both))


def test_the_back_test_without_dates(real_data):
    years = back_test(real_data, 2019, {})["years"]
    assert_shown(*gaps(years, ["premiums"]), *bills(years, "simulated", "actual"))


@pytest.mark.parametrize("grade", ["A", "BBB", "BB", "B", "CCC"])
def test_failures_beside_the_compounded_matrix(real_data, grade):
    matrix = pd.read_csv(real_data / "sp_transition_matrix.csv", index_col="from")
    matrix = matrix.drop(columns="NR")
    scaled = np.vstack([matrix.div(matrix.sum(axis=1), axis=0), np.eye(8)[-1]])
    plans = plans_of(*[{"participants": 1, "assets": 1, "liabilities": 1, "rating": grade}] * 500)
    found = simulate_fund(plans, "pbgc", 2023, scenarios=4000, assume={"plan.exit_rate": 0})
    percent, row = found.to_frame().failures.cumsum() / 5, [grade]
    for years in (5, 10):
        simulated = percent[years - 1]
        actual = 100 * np.linalg.matrix_power(scaled, years)[matrix.index.get_loc(grade), -1]
        row += [f"{simulated:.2f}", f"{actual:.2f}", f"{simulated / actual - 1:+.0%}"]
    assert_shown(row)


def test_past_claims_in_the_models_distribution(real_data):
    record = ending_share.read_record(real_data)
    share, _ = record.fit(record.eras()["All years"], record.terms)
    for period in record.periods:  # with a tenth of the page's draws
        totals = record.draw(period, share, draws=2000)
        cells = re.search(rf"\n\| {period.name} \|(.*)", PAGE)[1].replace("or more", "").split("|")
        _, percentile, mean = map(float, cells[:3])
        assert 100 * (totals < period.claims).mean() == pytest.approx(percentile, abs=4)
        assert totals.mean() / 1e9 == pytest.approx(mean, abs=4 * totals.std() / 1e9 / 2000**0.5)


def test_the_projection_by_its_parts(real_data):
    plans = known_plans(real_data / "form5500_db_plans_2023.csv").plans
    run = projected(plans)
    parts, paths = parts_of(run), run.outcome.paths
    assert list(parts[TOTAL]) == pytest.approx(net_position(paths, 0)[-1] * paths.discount[-1])
    assert_shown(*rows_of(parts))
    ends = run.model.assumptions.basis["claim.ending_share"].range
    for assume in (
        matching(run.model.assumptions.fund),
        *({"claim.ending_share": x} for x in ends),
    ):
        assert_shown(rows_of(parts_of(projected(plans, assume)))[-1][1:4])


def test_the_published_figures_page_has_the_scores_of_the_reforms(real_data):
    page = (ROOT / "docs" / "published-figures.md").read_text("utf-8")
    rows = [f"| {' | '.join(row)} |" for row in reform_scores.rows_of(real_data)]
    assert [row for row in rows if row not in page] == []

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import expit

from guarantee import InputError, calibrate_defaults
from guarantee.calibration.migration import KEYS, cumulative_defaults
from guarantee.core.notes import is_warning
from guarantee.risk.assumptions import load_assumptions
from tests.calibration.samples import COHORTS
from tests.support import run

GRADES = ("BB", "B", "CCC")
KNOWN = dict(zip(KEYS, (-0.3, 0.9), strict=True))
# Strong enough that a slip in the cycle's part would show.
CYCLE = {"credit.migration_correlation": 0.6, "credit.persistence": 0.7}


@pytest.fixture(scope="module")
def table():
    """In percent, from sponsors stepped forward one by one."""
    credit = load_assumptions(changes=KNOWN | CYCLE).credit
    cycles, sectors, own = np.random.default_rng(0).normal(size=(3, 6, 300_000))
    for year in range(1, 6):
        cycles[year] = 0.7 * cycles[year - 1] + np.sqrt(1 - 0.7**2) * cycles[year]
    steps = -0.3 + 0.9 * (0.6 * cycles + 0.8 * own)
    odds = credit.sensitivity * cycles + credit.sector_sensitivity * sectors
    odds += steps.cumsum(axis=0) - steps
    columns = {"years": range(1, 7)}
    for grade in GRADES:
        chance = credit.ratings[grade]
        start = brentq(lambda x, p=chance: expit(x + odds[0]).mean() - p, -20, 5)
        columns[grade] = 100 * (1 - expit(-start - odds).cumprod(axis=0).mean(axis=1))
    return pd.DataFrame(columns)


def test_with_nothing_moving_failures_compound():
    found = cumulative_defaults([0.001, 0.2], 10, load_assumptions("still").credit)
    assert found[-1] == pytest.approx([1 - 0.999**10, 1 - 0.8**10], rel=1e-3)


def test_known_parameters_are_recovered_from_percentages_or_fractions(table):
    fractions = table.assign(**{grade: table[grade] / 100 for grade in GRADES})
    for given in (table, fractions[::-1].rename(columns={"CCC": "CCC/C"})):
        assert calibrate_defaults(given, assume=CYCLE).estimates == pytest.approx(KNOWN, abs=0.02)


def test_beside_cohorts_only_their_grades_are_fitted(table, tmp_path):
    table.assign(A=table.BB / 20).to_csv(tmp_path / "t.csv", index=False)
    options = ("--cumulative", tmp_path / "t.csv", "--out", tmp_path / "fit.toml")
    result = run("calibrate", "defaults", COHORTS, *options, "--format", "json")
    assert {row["grade"] for row in json.loads(result.stdout)["cumulative"]} == set(GRADES)
    assert "Grade A is left out" in result.stderr
    found = load_assumptions(tmp_path / "fit.toml")
    low, high = found.basis["credit.migration_drift"].range
    assert low < found.credit.migration_drift < high


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="B"), "at least 3 grades"),
        (lambda t: t.drop(columns="years"), "no column for years"),
        (lambda t: t.assign(B=t.B.diff().fillna(9)), "column B: .* never falls"),
    ],
)
def test_unusable_tables_are_refused(table, change, message):
    with pytest.raises(InputError, match=message):
        calibrate_defaults(change(table))


def test_a_cumulative_table_draws_a_warning(table):
    warnings = [note for note in calibrate_defaults(table, assume=CYCLE).notes if is_warning(note)]
    assert len(warnings) == 1 and "not adjusted for withdrawn ratings" in warnings[0]

import io
import json

import numpy as np
import pandas as pd
import pytest

from guarantee import InputError, calibrate_defaults, simulate_fund
from guarantee.calibration.migration import KEYS
from guarantee.calibration.transitions import is_matrix, read_transitions
from guarantee.risk.assumptions import load_assumptions, value_of
from tests.calibration.samples import COHORTS
from tests.support import plans_of, run

MATRIX = """from,A,BB,B,CCC,D,NR
A,90.25,4.75,0,0,0,5
BB,4.5,76.5,7.2,0.9,0.9,10
B,0,4,68,4.8,3.2,20
CCC,0,0,12,44,24,20
"""
# The same, worked by hand: each row over what is not withdrawn.
SCALED = """from,A,BB,B,CCC,D
A,0.95,0.05,0,0,0
BB,0.05,0.85,0.08,0.01,0.01
B,0,0.05,0.85,0.06,0.04
CCC,0,0,0.15,0.55,0.3
D,0,0,0,0,1
"""
FRAME = pd.read_csv(io.StringIO(MATRIX), index_col="from")
NO_EXITS = {"plan.exit_rate": 0}


def powers(scaled, years):
    """The last state is default."""
    return np.array([np.linalg.matrix_power(scaled, n)[:-1, -1] for n in range(1, years + 1)])


def renamed(**names):
    return FRAME.rename(index=names, columns=names).to_csv()


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        SCALED,
        MATRIX.removeprefix("from"),
        "One-year transition rates (%)\n\n" + MATRIX.replace("from", "From/To"),
        MATRIX.replace(",0,", ",-,") + "D,0,0,0,0,100,0\n",
        MATRIX.replace(",", ";").replace(".", ",").removeprefix("from"),
        renamed(CCC="CCC/C", D="Default"),
        renamed(BB="Ba", CCC="Caa-C", NR="WR"),
        renamed(CCC="CCC to C", D="부도", NR="Withdrawn"),
        FRAME.map("{}%".format).to_csv(),
        FRAME.add_suffix(" (%)").to_csv(),
        (FRAME / 100).to_csv(),
        FRAME[::-1].assign(Issuers=250, Total=100).to_csv(),
    ],
)
def test_a_matrix_is_read_as_agencies_write_it(write, text):
    path = write(text)
    assert is_matrix(path)
    found = read_transitions(path)
    assert found.grades == ["A", "BB", "B", "CCC"]
    scaled = pd.read_csv(io.StringIO(SCALED), index_col="from").to_numpy()
    assert found.compounded(10) == pytest.approx(powers(scaled, 10))


def test_notches_and_grades_that_would_merge_keep_their_names(write):
    found = read_transitions(write(renamed(A="BB+", BB="BB-", B="Caa", CCC="Ca-C")))
    assert found.grades == ["BB+", "BB-", "CCC", "CA"]


def test_rounding_is_allowed_for(write):
    assert read_transitions(write(MATRIX.replace("90.25", "90.28"))).grades
    assert read_transitions(write(FRAME.round().astype(int).to_csv())).grades


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("76.5", "76.0"), r"row 3 \(BB\): it adds up to 99.50%"),
        (FRAME.drop(columns="NR").to_csv(), r"row 2 \(A\): .* 95.00%.* column NR"),
        (MATRIX.replace("B,0,4,", "B,-1,5,"), r"row 4 \(B\), column A: -1 is negative"),
        (FRAME.drop(columns="B").to_csv(), r"row 4 \(B\): .* not square"),
        (FRAME.drop("B").to_csv(), "not square. .* no row for B"),
        (FRAME.T.to_csv(), "no column for default"),
        (FRAME.to_csv(index=False), "a first column that names it"),
        (MATRIX.replace("0,0,12,44,24,20", "0,0,0,0,0,100"), r"\(CCC\): every rating is withdrawn"),
        (MATRIX + "Ba,4.5,76.5,7.2,0.9,0.9,10\n", r"row 6 \(Ba\): .* not square"),
        (MATRIX.replace("NR", "Default"), "D and Default both stand for default"),
        (MATRIX.replace("0.9,0.9", "1.8,0"), "at least 3 grades.* has 2"),
    ],
)
def test_a_faulty_matrix_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        calibrate_defaults(write(text))


def test_beside_cohorts_the_matrix_gives_the_grades_that_it_has(write, tmp_path):
    path, out = write(MATRIX), tmp_path / "fit.toml"
    options = ("--cumulative", path, "--out", out, "--format", "json")
    result = run("calibrate", "defaults", COHORTS, *options)
    assert "Grade A has no defaults" in result.stderr and "Warning" not in result.stderr
    assert {"credit.sensitivity", "credit.ratings.BBB", *KEYS} < {
        *json.loads(result.stdout)["estimates"]
    }
    expected = {"A": load_assumptions().credit.ratings["A"], "BB": 0.01, "B": 0.04, "CCC": 0.3}
    assert expected.items() < load_assumptions(out).credit.ratings.items()
    assert "Give one" in run("calibrate", "defaults", path, "--cumulative", path, code=2).stderr


def test_grades_that_never_change_show_no_migration():
    rates = {"BBB": 0.002, "BB": 0.01, "B": 0.04}
    frame = pd.DataFrame(np.diag([1 - p for p in rates.values()]), columns=list(rates))
    frame = frame.assign(D=rates.values(), rating=list(rates))
    found = calibrate_defaults(frame, assumptions="still").estimates
    assert [found[key] for key in KEYS] == pytest.approx([0, 0], abs=0.02)


def test_the_shipped_sets_hold_the_fit_to_s_and_p(real_data):
    fit = calibrate_defaults(real_data / "sp_transition_matrix.csv")
    for found in map(load_assumptions, ("us", "uk", "kr")):
        for grade in ("AA", "A", "BBB", "BB", "B", "CCC"):
            expected = fit.estimates[f"credit.ratings.{grade}"]
            assert found.credit.ratings[grade] == pytest.approx(expected, rel=0.005)
        for key in KEYS:
            assert value_of(found, key) == pytest.approx(fit.estimates[key], abs=0.001)
            assert found.basis[key].range == pytest.approx(fit.ranges[key], abs=0.001)


def failures(sponsors, years, scenarios):
    """The mean number in each year."""
    plans = plans_of(*({"participants": 1, "assets": 1, "liabilities": 1} | x for x in sponsors))
    found = simulate_fund(plans, "pbgc", 2023, years=years, scenarios=scenarios, assume=NO_EXITS)
    return found.to_frame().failures.to_numpy()


@pytest.mark.parametrize("grade", ["A", "BBB", "BB", "B", "CCC"])
def test_ten_years_of_failures_follow_the_compounded_matrix(real_data, grade):
    matrix = pd.read_csv(real_data / "sp_transition_matrix.csv", index_col="from").drop(
        columns="NR"
    )
    scaled = np.vstack([matrix.div(matrix.sum(axis=1), axis=0), np.eye(8)[-1]])
    expected = powers(scaled, 10)[-1, matrix.index.get_loc(grade)]
    found = failures([{"rating": grade}] * 500, 10, 1000).sum() / 500
    assert found == pytest.approx(expected, rel=0.3)


def test_the_shipped_mix_of_grades_fails_at_a_steady_rate():
    mix = load_assumptions().credit.unrated_mix
    book = [{"rating": grade} for grade, share in mix.items() for _ in range(round(1000 * share))]
    failed = failures(book, 25, 1000)
    rates = failed / (len(book) - failed.cumsum() + failed)
    assert 0.7 < rates[20:].mean() / rates[:5].mean() < 1.5


def test_sponsors_still_fail_in_the_twentieth_year():
    assert failures([{"insolvency_probability": 0.01}] * 1000, 20, 1000)[-1] >= 7

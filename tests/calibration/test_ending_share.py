import numpy as np
import pytest

from guarantee.risk.assumptions import load_assumptions
from reports import ending_share
from reports.ending_share import Period, Record, Terms, Year, read_record, reshaped, years_of
from tests.support import ROOT

# K is 100 for each. The first two share a sponsor.
YEAR = Year(np.array([50.0, 90, 120]), np.full(3, 80.0), 0.2)
PERIOD = Period("2001-2002", [2001, 2002], 14.4, True)
RECORD = Record(np.array([0, 0, 1]), {2001: YEAR, 2002: YEAR}, [PERIOD], Terms(1.25, 0.25, 0.2))


def test_the_share_is_the_actual_claims_over_the_modelled_ones():
    # The losses are 100 − 0.8 × 50 and 100 − 0.8 × 90. The second plan is 10% short, of 25%.
    share, funding = RECORD.fit([PERIOD], RECORD.terms)
    assert share == pytest.approx(14.4 / (2 * 0.2 * (60 + 0.4 * 28)))
    assert funding == pytest.approx((60 * 50 + 0.4 * 28 * 90) / 80 / (60 + 0.4 * 28))
    assert RECORD.fit([PERIOD], Terms(1.25, 0, 0.2))[0] == pytest.approx(14.4 / (2 * 0.2 * 88))


def test_a_sponsors_plans_end_together():
    totals = RECORD.draw(Period("2001", [2001], 0, True), 0.5, draws=100_000)
    values, counts = np.unique(totals.round(6), return_counts=True)
    assert list(values) == [0, 60, 88]
    assert counts / len(totals) == pytest.approx([0.9, 0.06, 0.04], abs=0.003)


def test_plans_are_reshaped_to_a_years_totals():
    assets, owed = reshaped(np.array([0.5, 1.0]), np.array([1.0, 1]), 200, 1.25, 50)
    assert [*assets, *owed] == pytest.approx([50, 200, 100, 100])  # c and k are both 2


def test_a_period_may_have_gaps():
    assert years_of("2006-2008 and 2010") == [2006, 2007, 2008, 2010]


def test_missing_files_are_named(tmp_path, capsys):
    with pytest.raises(SystemExit):
        ending_share.main([str(tmp_path)])
    assert "lacks form5500_db_plans_2019.csv" in capsys.readouterr().err


def test_the_us_set_holds_the_fit_to_pbgcs_claims(real_data):
    record, us = read_record(real_data), load_assumptions()
    whole, early, late = (record.fit(each, record.terms)[0] for each in record.eras().values())
    basis = us.basis["claim.ending_share"]
    assert us.claim.ending_share == pytest.approx(whole, abs=0.001)
    assert basis.range == pytest.approx((late, early), abs=0.001)
    assert basis.status == "fitted"
    page = (ROOT / "docs" / "calibration.md").read_text(encoding="utf-8")
    assert ending_share.fits_table(record) in page

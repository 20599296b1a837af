"""The model beside what happened, and beside what PBGC expects."""

from pathlib import Path

import guarantee
from guarantee.core.sheet import Sheet
from guarantee.reporting.comparison.words import signed
from reports.filings import BASIS, YEAR, Filings, money
from reports.projection import (
    PROJECTED_HIGH,
    PROJECTED_LOW,
    PROJECTED_MEAN,
    TOTAL,
    parts_of,
    projected,
)
from reports.study import table, whole

HISTORY, FIRST_YEAR = "us_history_1981_2024.csv", 2019
_DATES = {"plan_year_start": "FORM_PLAN_YEAR_BEGIN_DATE"}

# Published by PBGC for its single-employer programme; docs/validation.md has the sources.
GROSS_CLAIMS_2020, INCOME_2025, INSURED_MEMBERS = 1665e6, 4.1e9, 20_525_000
FALL_2000_TO_2004 = 9704e6 + 23_305e6


def record_of(path: Path, filings: Filings, revenue_today: float) -> Sheet:
    """The earlier filings and the history are read from the folder of `path`."""
    files = {
        year: guarantee.TableSource(
            path.with_name(path.name.replace(str(YEAR), str(year))),
            skip_invalid=True,
            columns=_DATES,
        )
        for year in range(FIRST_YEAR, YEAR + 1)
    }
    back = guarantee.backtest_model(
        files, "pbgc", FIRST_YEAR, history=path.with_name(HISTORY), liability_basis=BASIS
    ).summary
    first, second = (each["claims"]["simulated"] for each in back["departures"][:2])
    gaps = [each["premiums"]["gap"] for each in back["years"]]
    run = projected(filings.plans)
    present, kept = parts_of(run)[TOTAL], 1 - run.model.assumptions.claim.recovery
    rows = [
        (
            f"Premiums, replayed from {FIRST_YEAR}",
            f"Misses of {signed(whole(min(gaps)))} to {signed(whole(max(gaps)))} in a year.",
            "If premiums ran high throughout, the share needed would be higher in proportion.",
        ),
        (
            "This year's premiums",
            f"{money(revenue_today)}, against PBGC's income of {money(INCOME_2025)} in 2025.",
            f"The plans stand as in {YEAR} and the fund as in 2025, so trust shares more than "
            "dollars.",
        ),
        (
            "Gross claims in 2020, replayed",
            f"{money((second - first) / kept)}, against PBGC's {money(GROSS_CLAIMS_2020)}.",
            "Claims are too high for recent years, but far too low for 2003-05. From 2000 to 2004 "
            f"the real fund lost {money(FALL_2000_TO_2004)}, in the money of the time.",
        ),
        (
            "Members in the file",
            f"{filings.members / 1e6:.1f}m, against {INSURED_MEMBERS / 1e6:.1f}m insured.",
            "The missing plans would bring both claims and premiums to the same surplus.",
        ),
        (
            f"The surplus ten years from {YEAR}, at present value",
            f"A mean of {money(present.mean())}, and {money(present.quantile(0.15))} to "
            f"{money(present.quantile(0.85))} in the middle 70% of futures. PBGC projects "
            f"{money(PROJECTED_MEAN)}, and {money(PROJECTED_LOW)} to {money(PROJECTED_HIGH)}.",
            "The fund's assumed investments may explain both differences, so the study also "
            "tries a fund that holds only matching bonds.",
        ),
    ]
    return table(("Check", "What the model gives", "What follows"), rows, slice(0))

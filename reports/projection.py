"""The fund's net position ten years from 2023, at present value and by its parts."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import guarantee
from guarantee.risk.sections import Fund
from guarantee.simulation.futures import world_of
from guarantee.simulation.solvency import Run, run_of
from reports.filings import BASIS, YEAR, known_plans

# Published by PBGC for its single-employer programme; docs/validation.md has the source.
PROJECTED_MEAN, PROJECTED_LOW, PROJECTED_HIGH = 71.6e9, 60.9e9, 82.5e9
SET, TOTAL = f"pbgc-{YEAR}", "Net position"


def projected(plans: guarantee.TableSource, assume: Mapping[str, float] | None = None) -> Run:
    options: dict[str, Any] = {"assumptions": SET, "assume": assume, "liability_basis": BASIS}
    return run_of(guarantee.simulate_fund(plans, "pbgc", YEAR, scenarios=2000, **options))


def matching(fund: Fund) -> dict[str, float]:
    """No equities, and bonds that at first gain as much from a fall in rates as is lost by it."""
    duration = fund.duration * fund.liabilities / fund.assets
    return {"fund.equity_share": 0, "fund.bond_duration": duration}


def parts_of(run: Run) -> pd.DataFrame:
    """By scenario. Discounting is at the long rate, so a return counts only for what it adds."""
    model, paths, assumed = run.model, run.outcome.paths, run.model.assumptions
    fund, world = assumed.fund, world_of(model, run.settings.scenarios)
    bonds = world.bonds(fund.bond_duration, assumed.rates.spread_kept)
    revalued = world.bonds(fund.duration, assumed.claim.spread_share) * world.longevity
    owed, surplus, years = fund.liabilities, fund.assets - fund.liabilities, []
    for year, discount in enumerate(paths.discount):
        interest, premiums = 1 + world.rate[year], paths.premiums[0, year]
        staying, expenses = owed * (1 - fund.benefit_rate), owed * fund.expense_rate
        invested = surplus + staying + premiums - expenses
        gains = {
            "Premiums": premiums * interest,
            "Claims, after recoveries": -paths.claims[year],
            "Equities over bonds": invested * fund.equity_share * (world.equity - bonds)[year],
            "Bonds against liabilities": invested * (bonds[year] - interest)
            - staying * (revalued[year] - interest),
            "Expenses": -expenses * interest,
        }
        years.append(pd.DataFrame(gains).mul(discount, axis=0))
        surplus = surplus * interest + sum(gains.values())
        owed = staying * revalued[year] + paths.taken_over[year]
    parts = pd.concat(years).groupby(level=0).sum()
    parts.insert(0, "Opening position", fund.assets - fund.liabilities)
    parts[TOTAL] = parts.sum(axis=1)
    return parts


def rows_of(parts: pd.DataFrame) -> list[list[str]]:
    """In $bn: the mean, the 15th and 85th percentiles, and the width with the part held still."""
    parts, rows = parts / 1e9, []
    for name, part in parts.items():
        without = np.ptp((parts[TOTAL] - part).quantile([0.15, 0.85]))
        figures = part.mean(), *part.quantile([0.15, 0.85]), without
        rows.append([str(name), *(f"{each:.1f}" for each in figures)])
    rows[-1][-1] = ""
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m reports.projection", description=__doc__)
    parser.add_argument("plans", type=Path, help=f"the Form 5500 file for {YEAR}")
    if not (path := parser.parse_args().plans).is_file():
        parser.error(f"there is no file {path}")
    heading = ["$bn, present value", "Mean", "15th", "85th", "Width without it"]
    for row in (heading, ["---"] * 5, *rows_of(parts_of(projected(known_plans(path).plans)))):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()

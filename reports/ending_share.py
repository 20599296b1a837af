"""Fit `claim.ending_share` to PBGC's past claims: python -m reports.ending_share FOLDER

Plan-level history is not public, so one year's filings are reshaped to each past year's totals.
docs/calibration.md gives the steps, and the files that FOLDER must hold.
"""

import argparse
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from guarantee.core.errors import InputError
from guarantee.liabilities.choice import FilingYear
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.risk.assumptions import assuming
from guarantee.risk.exposure import Floats
from guarantee.risk.inputs import load_inputs
from reports.filings import BASIS, known_plans

YEAR = 2019  # the earliest filings
LAST_EARLY_YEAR = 2005
DRAWS, SEED = 20_000, 0
FILES = {
    "filings": f"form5500_db_plans_{YEAR}.csv",
    "exposure": "us_exposure_by_year.csv",
    "history": "us_history_1981_2024.csv",
    "claims": "pbgc_claims_by_period.csv",
}


@dataclass(frozen=True)
class Year:
    """The plans at a fiscal year's end, and the chance that a sponsor failed in it."""

    assets: Floats
    liabilities: Floats
    probability: float


@dataclass(frozen=True)
class Period:
    name: str
    years: list[int]
    claims: float  # gross of recoveries
    is_whole: bool  # a lower bound is not fitted


@dataclass(frozen=True)
class Terms:
    cover: float  # K over L
    taper: float
    distress_loss: float

    def claims(self, year: Year) -> tuple[Floats, Floats]:
        """What each plan would lose, and the share of `ending_share` with which it would end."""
        owed = self.cover * year.liabilities
        short = (1 - year.assets / owed).clip(0)
        weight = np.minimum(short / self.taper, 1) if self.taper else np.sign(short)
        return owed - (1 - self.distress_loss) * year.assets, weight


@dataclass(frozen=True)
class Record:
    sponsors: Floats  # each plan's, numbered from 0
    years: dict[int, Year]
    periods: list[Period]
    terms: Terms  # those of the US set

    def eras(self) -> dict[str, list[Period]]:
        whole = [each for each in self.periods if each.is_whole]
        return {
            "All years": whole,
            f"To {LAST_EARLY_YEAR}": [p for p in whole if max(p.years) <= LAST_EARLY_YEAR],
            "Since": [p for p in whole if min(p.years) > LAST_EARLY_YEAR],
        }

    def fit(self, periods: Iterable[Period], terms: Terms) -> tuple[float, float]:
        """The share that gives these periods' claims, and the claiming plans' mean A ÷ L."""
        actual = modelled = funded = 0.0
        for period in periods:
            actual += period.claims
            for year in (self.years[each] for each in period.years):
                expected = year.probability * np.prod(terms.claims(year), axis=0)
                modelled += expected.sum()
                funded += expected @ (year.assets / year.liabilities)
        return actual / modelled, funded / modelled

    def draw(self, period: Period, share: float, draws: int = DRAWS) -> Floats:
        """The period's total claims. Sponsors fail independently, given each year's rate."""
        plans, total = pd.DataFrame({"sponsor": self.sponsors}), np.zeros(draws)
        count = int(self.sponsors.max()) + 1
        for number in period.years:
            year, random = self.years[number], np.random.default_rng([SEED, number])
            loss, weight = self.terms.claims(year)
            failures = random.binomial(draws * count, year.probability)
            run, sponsor = np.divmod(random.choice(draws * count, failures, replace=False), count)
            # One draw for each sponsor, so its plans end together, the worst funded first.
            failed = pd.DataFrame({"run": run, "sponsor": sponsor, "luck": random.random(failures)})
            met = failed.merge(plans.assign(loss=loss, chance=share * weight), on="sponsor")
            total += np.bincount(met.run, met.loss * (met.luck < met.chance), draws)
        return total


def reshaped(
    levels: Floats, liabilities: Floats, total: float, funding: float, underfunding: float
) -> tuple[Floats, Floats]:
    """Assets of c × L × level^k, and liabilities L, that have these three totals."""
    owed = liabilities * total / liabilities.sum()

    def assets(power: float) -> Floats:
        shape = owed * levels**power
        found: Floats = shape * funding * total / shape.sum()
        return found

    power = brentq(lambda k: (owed - assets(k)).clip(0).sum() - underfunding, 0, 10)
    return assets(power), owed


def years_of(name: str) -> list[int]:
    """Such as "2006-2008 and 2010-2015"."""
    spans = re.findall(r"(\d{4})(?:-(\d{4}))?", name)
    return [year for first, last in spans for year in range(int(first), int(last or first) + 1)]


def read_record(folder: Path) -> Record:
    if missing := [name for name in FILES.values() if not (folder / name).is_file()]:
        raise InputError(f"{folder} lacks {', '.join(missing)}.")
    assumed = assuming("us", None)
    plans = load_inputs(
        known_plans(folder / FILES["filings"]).plans,
        assumed,
        liability_basis=BASIS,
        need_probability=False,
        extra=[PLAN_FIELDS["sponsor_id"]],
        year=FilingYear(YEAR, "the year given"),
    ).exposure
    owing = plans.liabilities > 0
    liabilities = plans.liabilities[owing]
    levels = plans.assets[owing] / liabilities
    sponsors = pd.factorize(np.array(plans.table.columns["sponsor_id"])[owing])[0]

    credit, claim = assumed.values.credit, assumed.values.claim
    usual = sum(share * credit.ratings[grade] for grade, share in credit.unrated_mix.items())
    rates = pd.read_csv(folder / FILES["history"], index_col="year").default_rate
    totals = pd.read_csv(folder / FILES["exposure"], index_col="start_of_year")
    claims = pd.read_csv(folder / FILES["claims"], dtype={"fiscal_years": str})
    periods = [
        Period(name, years_of(name), millions * 1e6, not status.startswith("lower bound"))
        for name, millions, status in claims[["fiscal_years", "gross_claims_musd", "status"]].values
    ]
    years = {}
    for year in (year for period in periods for year in period.years):
        row = totals.loc[year + 1]  # a fiscal year ends on 30 September, nearest the next January
        aims = row.liabilities_busd * 1e9, row.funding, row.underfunding_busd * 1e9
        chance = usual * rates[year] / rates.mean()
        years[year] = Year(*reshaped(levels, liabilities, *aims), chance)
    terms = Terms(
        claim.guaranteed_share * claim.restated_load, claim.ending_taper, claim.distress_loss
    )
    return Record(sponsors, years, sorted(periods, key=lambda each: each.years), terms)


def fits_table(record: Record) -> str:
    shipped, eras, rows = record.terms, record.eras(), []
    ends = assuming("us", None).values.basis["claim.distress_loss"].range or ()
    for taper in (shipped.taper, 0):
        for loss in (shipped.distress_loss, *ends):
            fits = [record.fit(each, Terms(shipped.cover, taper, loss)) for each in eras.values()]
            shares = (f"{share:.3f}" for share, _ in fits)
            rows.append([f"{taper or 'none'}", f"{loss}", *shares, f"{fits[0][1]:.1%}"])
    return _markdown(["Taper", "Distress loss", *eras, "Funding before distress"], rows)


def periods_table(record: Record, drawn: dict[str, Floats]) -> str:
    rows = []
    for period in record.periods:
        totals, more = drawn[period.name], "" if period.is_whole else " or more"
        figures = totals.mean(), *np.percentile(totals, (5, 95))
        rows.append(
            [
                period.name,
                f"{period.claims / 1e9:.2f}{more}",
                f"{100 * (totals < period.claims).mean():.1f}{more}",
                *(f"{each / 1e9:.2f}" for each in figures),
            ]
        )
    headings = ["Fiscal years", "Actual, $bn", "Its percentile", "Model's mean", "5th", "95th"]
    return _markdown(headings, rows)


def _markdown(headings: list[str], rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def report(record: Record) -> str:
    whole = record.eras()["All years"]
    share, _ = record.fit(whole, record.terms)
    drawn = {period.name: record.draw(period, share) for period in record.periods}
    totals = np.sum([drawn[period.name] for period in whole], axis=0)
    return (
        "The ending share that gives PBGC's gross claims. Funding is assets over liabilities at "
        "termination rates, for the plans that claim in all years, weighted by their losses.\n\n"
        f"{fits_table(record)}\n\n"
        f"Gross claims at a share of {share:.3f}, in {DRAWS:,} draws of which sponsors fail and "
        "end their plans. That luck alone gives the share a standard error of "
        f"{share * totals.std() / totals.mean():.3f}.\n\n{periods_table(record, drawn)}"
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m reports.ending_share", description="Fit claim.ending_share."
    )
    parser.add_argument("folder", type=Path, help=f"holds {', '.join(FILES.values())}")
    try:
        print(report(read_record(parser.parse_args(arguments).folder)))
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()

"""Each year's filings and rule, as the back-test reads them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress

from guarantee.calibration.filed_years import FiledYears, calendar_years, years_held
from guarantee.core.errors import InputError, counted
from guarantee.core.notes import without_codes
from guarantee.levy.design import Design, load_design_of
from guarantee.liabilities.choice import FilingYear, LiabilityBasis
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.risk.assumptions import Assumed
from guarantee.risk.exposure import Exposure
from guarantee.risk.inputs import Inputs, load_inputs
from guarantee.simulation.futures import SIMULATION_FIELDS
from guarantee.tables.source import as_source


@dataclass(frozen=True)
class FiledYear:
    inputs: Inputs  # the plans that give their assets, on the rates with which the year began
    filers: set[str]  # every plan that filed, whether or not its figures can be used

    @property
    def exposure(self) -> Exposure:
        return self.inputs.exposure

    @property
    def plans(self) -> list[str]:
        return self.exposure.table.columns["plan_id"]

    @property
    def calendar_plans(self) -> set[str]:
        return set(compress(self.plans, calendar_years(self.exposure.table)))

    def of_only(self, plans: set[str]) -> Exposure:
        table = self.inputs.table
        kept = table.select([each in plans for each in table.columns["plan_id"]])
        return replace(self.inputs, table=kept).exposure


def later_years(filed: FiledYears, first: int) -> list[int]:
    held = years_held(filed)
    have = f"There are filings for {', '.join(map(str, held)) or 'no year'}."
    if len(held) < 2:
        raise InputError(
            f"A back-test needs the filings of two years or more. {have} "
            "Add others with: guarantee registry import"
        )
    if first not in held[:-1]:
        lack = f"no year after {first} to compare with" if first in held else f"none for {first}"
        raise InputError(f"{have[:-1]}, but {lack}. Start from another, such as --year {held[0]}.")
    return [year for year in held if year > first]


def designs_until(design: Design, last: int) -> dict[int, Design]:
    """The rule as it stood in each year, with the same changes."""
    designs = {design.year: design}
    for year in range(design.year + 1, last + 1):
        designs[year] = load_design_of(design.pack, year, design.changes)
        if designs[year].formula.spec != design.formula.spec:
            raise InputError(
                f"The {design.pack.name} rule changes its formula in {designs[year].year_label}, "
                f"and a back-test follows only changes of rates. Start from --year {year} or "
                f"later, or use filings that end before it."
            )
    return designs


def read_year(
    filed: FiledYears, design: Design, basis: LiabilityBasis, assumed: Assumed, seed: int
) -> FiledYear:
    year = design.year
    source = as_source(filed[year] if isinstance(filed, Mapping) else filed.plans(year))
    # A plan that gives no amounts cannot be compared, but its filing shows that it has not ended.
    unknown = {name: 0 for name in ("assets", "liabilities") if name not in source.defaults}
    inputs = load_inputs(
        replace(source, defaults={**unknown, **source.defaults}),
        assumed,
        [design],
        extra=[*SIMULATION_FIELDS, PLAN_FIELDS["plan_year_start"]],
        liability_basis=basis,
        year=FilingYear(year, "the year given"),
        seed=seed,
    )
    table = inputs.table
    filers = {*table.columns["plan_id"], *(problem.key for problem in table.rejected)}
    blank = {row for name in unknown for row in table.defaulted.get(name, ())}
    rows = zip(table.rows, table.columns["assets"], strict=True)
    known = table.select([assets != 0 and row not in blank for row, assets in rows])
    if len(table) and not len(known):
        raise InputError(f"{table.source}: no plan gives its assets, so none can be compared.")
    warnings = without_codes(table.warnings, "zero_assets")
    if lacking := len(table) - len(known):
        warnings.append(
            f"Not compared, for blank amounts or no assets: {counted(lacking, 'plan')}."
        )
    defaulted = {name: rows for name, rows in table.defaulted.items() if name not in unknown}
    known = replace(known, warnings=warnings, defaulted=defaulted)
    return FiledYear(replace(inputs, table=known), filers)

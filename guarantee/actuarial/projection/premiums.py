"""Premium income: a design's own formula, billed on plans that stand for the whole system."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext

from guarantee.comparison.currencies import Exchange, exchange_for
from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, NO_CURRENCY, exact_sum
from guarantee.core.table import Table
from guarantee.levy.assessment import Assessment, assess
from guarantee.levy.design import Design, load_design_of
from guarantee.levy.design_file import CURRENCY
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.tables.source import Source

_TOTALS = ("participants", "assets", "liabilities")
_CENT = Decimal("0.01")


@dataclass(frozen=True)
class Representatives:
    assessment: Assessment  # of the plans as filed
    exchange: Exchange
    totals: Mapping[str, float]

    def income(self, people: float, assets: float, liability: float) -> float:
        """Bill the plans at the system's money a head, then count each as many times as it takes.

        Plans keep their head counts, so that a charge or a cap for each plan or member still bites.
        """
        if not people:
            return 0.0
        design, table = self.assessment.design, self.assessment.table
        copies = people / self.totals["participants"]
        scale = Decimal(f"{liability / copies / self.totals['liabilities']:.15g}")
        own = {"assets": Decimal(f"{assets / copies / self.totals['assets']:.15g}")}
        columns = dict(table.columns)
        with localcontext(EXACT):
            for name in (each.name for each in design.formula.fields if each.kind == "money"):
                factor = own.get(name, scale)
                columns[name] = [x and (x * factor).quantize(_CENT) for x in columns[name]]
        scaled = replace(table, columns=columns, rejected=[], skip_invalid=False)
        billed = assess(self.exchange.view(scaled, design), design)
        billed.table.checked()
        return copies * float(exact_sum(billed.steps["total"])) * float(self.exchange.rate(design))


def read_representatives(
    plans: Source, design: Design, currency: str, exchange_rates: Mapping[str, object]
) -> Representatives:
    design.pack.manifest.require_yearly()
    if design.currency == NO_CURRENCY:
        changes = design.changes | {CURRENCY: currency}
        design = replace(load_design_of(design.pack, design.year, changes), name=design.name)
    if design.currency not in (currency, *map(str.upper, exchange_rates)):
        other = f", or --set currency={currency}" if design.pack.manifest.proposal else ""
        raise InputError(
            f"The projection is in {currency}, and {design.pack.name} bills in {design.currency}. "
            f"Give --exchange-rate {design.currency}=RATE ({currency} for one "
            f"{design.currency}){other}."
        )
    exchange = exchange_for([design], currency, exchange_rates, one_revenue=False)
    fields = {each.name: each for each in design.formula.fields}
    fields |= {
        name: replace(fields.get(name, PLAN_FIELDS[name]), required=True) for name in _TOTALS
    }
    filed = read_plans(plans, list(fields.values()), in_korea=design.currency == "KRW")
    # Without the rate: the file's own currency is unknown, and only its proportions are used.
    assessment = assess(replace(exchange, rates={}).view(filed, design), design)
    return Representatives(assessment, exchange, _totals(assessment.table.checked()))


def _totals(table: Table) -> dict[str, float]:
    totals = {name: float(exact_sum(table.columns[name])) for name in _TOTALS}
    if empty := [name for name, total in totals.items() if not total]:
        raise InputError(f"{table.source}: the plans' {empty[0]} add up to 0, so cannot be scaled.")
    return totals

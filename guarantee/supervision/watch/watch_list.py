"""Test every plan, and rank those that are flagged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal, localcontext
from typing import Any

from guarantee.core.errors import Problem
from guarantee.core.money import EXACT, NO_CURRENCY, ZERO, currency_code, minor_unit
from guarantee.core.notes import warning
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.core.years import parse_year
from guarantee.formula import round_to
from guarantee.formula.flags import Flag, Unassessed
from guarantee.levy.notes import parameter_lines, parameter_sheet
from guarantee.liabilities.choice import FilingYear, LiabilityBasis
from guarantee.liabilities.termination import SET_OF_CURRENCY
from guarantee.packs.traced_rates import values_read
from guarantee.result import Result, Tables
from guarantee.risk.assumptions import AssumptionFiles, assuming
from guarantee.risk.inputs import load_inputs
from guarantee.supervision.watch import tables
from guarantee.supervision.watch.filings import plans_to_test, read_earlier, watched_fields
from guarantee.supervision.watch.laws import GENERAL, Laws, laws_in_force
from guarantee.supervision.watch.tables import Ranked
from guarantee.tables.source import Source


@dataclass(frozen=True)
class WatchList(Result):
    """`provision` and `disclosed_exposure` are None where no plan could be assessed."""

    year: int
    currency: str
    exposure: Decimal
    provision: Decimal | None
    disclosed_exposure: Decimal | None
    notes: list[str]
    left_out: list[Problem]
    _sheets: dict[str, Sheet]

    def _tables(self) -> Tables:
        return self._sheets

    def _document(self) -> dict[str, Any]:
        facts = ("year", "currency", "exposure", "provision", "disclosed_exposure")
        left_out = [vars(problem) | {"id": problem.key} for problem in self.left_out]
        return {name: getattr(self, name) for name in facts} | self._sheets | {"left_out": left_out}

    def _overview(self) -> dict[str, object]:
        return {"plans": len(self._sheets["plans"]), **super()._overview()}


@job
def watch_plans(
    plans: Source,
    *,
    earlier: Source | None = None,
    year: int | str | None = None,
    earlier_year: int | str | None = None,
    countries: str | Sequence[str] = (),
    currency: str | None = None,
    changes: Mapping[str, object] | None = None,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
    liability_basis: LiabilityBasis = None,
) -> WatchList:
    """Flag the plans in trouble. `earlier` is an earlier year's filings; `year` picks the law.

    Without `assumptions`, those of the country are used, where one is named and has its own.
    """
    number = date.today().year if year is None else parse_year(year)
    named = [countries] if isinstance(countries, str) else list(dict.fromkeys(countries))
    laws = laws_in_force(number, [each.lower() for each in named], changes or {})
    currency = currency_code(currency or laws.currency or NO_CURRENCY)
    own_set = None if assumptions else SET_OF_CURRENCY.get(laws.currency)
    inputs = load_inputs(
        plans,
        assuming(assumptions or own_set, assume),
        liability_basis=liability_basis,
        need_probability=False,
        fields=watched_fields(laws.fields),
        year=FilingYear(number, "the year of the law (--year)"),
        currency=currency,
        in_korea=any(each.lower().startswith("kr") for each in named),
    )
    inputs.table.checked()
    table, assumed, load = inputs.on_basis(inputs.assumed.values)
    claim, in_korea = assumed.claim, inputs.in_korea
    before = None if earlier is None else read_earlier(earlier, in_korea)
    label = "the earlier filing" if earlier_year is None else str(parse_year(earlier_year))
    with localcontext(EXACT):
        tested = plans_to_test(table, before, label, claim, load)
        ranked = _ranked(tested, laws, minor_unit(currency))
        sheets = tables.sheets(ranked, laws, currency)
        exposure = round_to(sum((plan.exposure for plan in tested), ZERO), minor_unit(currency))
    lines = [
        line
        for statute, rates in laws.statutes.values()
        for line in parameter_lines(statute.parameters, values_read(rates).items(), currency)
    ]
    sheets["thresholds"] = replace(parameter_sheet(lines), title="Thresholds")
    notes = [
        "Exposure is what the fund would pay, before recoveries, if the plan ended today: the "
        f"guaranteed share (by default {claim.guaranteed_share:.0%}) of "
        f"{load:g} times the {'restated ' if inputs.basis else ''}liabilities, less the assets.",
        *inputs.notes_on(table),
        *(["The tests use the liabilities as filed."] if inputs.basis else ()),
    ]
    if unconfirmed := [f"{x.name} = {x.shown}" for x in lines if x.status == "unconfirmed"]:
        notes.append(f"Unconfirmed values were used: {', '.join(unconfirmed)}.")
    if own_set:
        notes.append(f"The {own_set} assumptions were used, to go with the country.")
    if not named:
        notes.append(
            "No --country was given, so the US tests were made, and the UK's where possible."
        )
    if before and before.rejected:
        notes.append(warning(f"{before.source}: its invalid rows were left out of the comparison."))
    if changed := [line.name for line in lines if line.status == "changed"]:
        notes.append(f"Changed thresholds: {', '.join(changed)}.")
    amounts = dict(
        zip(*(sheets["tests"].columns[name] for name in ("name", "amount")), strict=True)
    )
    provision, disclosed = amounts["probable_termination"], amounts["possible_termination"]
    return WatchList(
        number, currency, exposure, provision, disclosed, notes, table.rejected, sheets
    )


def _ranked(plans: list[Any], laws: Laws, unit: Decimal) -> list[Ranked]:
    """Critical flags first; then by exposure, weighted by the flags."""
    weights = laws.statutes[GENERAL][1]
    found = []
    for plan in plans:
        results = {test.name: test(plan) for test in laws.tests}
        flags = {
            n: f._replace(amount=round_to(f.amount, unit))
            for n, f in results.items()
            if isinstance(f, Flag)
        }
        weight = {name: getattr(weights, f"{flag.severity}_weight") for name, flag in flags.items()}
        flags = dict(sorted(flags.items(), key=lambda item: -weight[item[0]]))
        unassessed = {n: each.why for n, each in results.items() if isinstance(each, Unassessed)}
        priority = round_to(plan.exposure * min(sum(weight.values(), ZERO), 1), unit)
        found.append(Ranked(plan, flags, unassessed, priority))
    return sorted(
        found,
        key=lambda each: (
            not any(flag.severity == "critical" for flag in each.flags.values()),
            not each.flags,
            -each.priority,
            -each.plan.exposure,
            each.plan.plan_id,
        ),
    )

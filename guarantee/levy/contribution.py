"""What an extra contribution would save: the same rule, run again on higher assets."""

from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.money import EXACT, minor_unit
from guarantee.levy.assessment import Assessment
from guarantee.levy.recalculation import rows_of, totals_under
from guarantee.tables.cells.values import parse_value

Amount = str | int | float | Decimal


@dataclass(frozen=True)
class Contribution:
    size: Decimal
    is_share: bool  # of the liabilities; otherwise money

    def amount(self, liabilities: Decimal | None, currency: str) -> Decimal:
        size = EXACT.multiply(self.size, liabilities or 0) if self.is_share else self.size
        return size.quantize(minor_unit(currency), context=EXACT)


@dataclass(frozen=True)
class Saving:
    contribution: Decimal
    total: Decimal  # the levy with the contribution
    saved: Decimal


def parse_contribution(given: Amount | None, called: str = "--contribution") -> Contribution:
    given = "1%" if given is None else given
    is_share = "%" in str(given)
    field = Field("contribution", "share" if is_share else "money", "Contribution")
    advice = "Give an amount, such as 500000, or a percentage of liabilities, such as 1%."
    try:
        size = parse_value(field, given)
    except InputError as error:
        raise InputError(f"{called} {error}. {advice}") from None
    if not size:
        raise InputError(f"{called} must be above zero. {advice}")
    return Contribution(size, is_share)


def savings_from(
    contribution: Contribution, assessment: Assessment, indexes: Collection[int]
) -> dict[int, Saving]:
    """By row, for those of `indexes` that have assets to raise."""
    design, columns = assessment.design, assessment.table.columns
    if "assets" not in design.formula.spec.inputs:
        return {}
    liabilities = columns.get("liabilities") or [None] * len(assessment.table)
    extras = {
        index: extra
        for index in indexes
        if columns["assets"][index] is not None
        and (extra := contribution.amount(liabilities[index], design.currency))
    }
    raised = rows_of(columns, list(extras))
    for name in ("assets", *design.formula.spec.asset_values):
        raised[name] = [
            None if value is None else EXACT.add(value, extra)
            for value, extra in zip(raised[name], extras.values(), strict=True)
        ]
    return {
        index: Saving(extra, total, EXACT.subtract(assessment.steps["total"][index], total))
        for (index, extra), total in zip(extras.items(), totals_under(design, raised), strict=True)
        if total is not None
    }

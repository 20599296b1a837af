"""One member's guarantee, with its working."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date as Date
from decimal import Decimal
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import FieldError, InputError
from guarantee.core.fields import Kind
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.formula import Wording, Working
from guarantee.levy.notes import ParameterLine, parameter_sheet
from guarantee.levy.working import Line, reported
from guarantee.result import Result, Tables
from guarantee.supervision.benefits.law import Law, load_law
from guarantee.tables.cells.values import parse_value

_PLACEHOLDER = re.compile(r"\{:?(\w*)\}")


def worded_lines(work: Working, display: Display) -> list[Line]:
    return [
        Line(
            "_".join(re.findall(r"\w+", label.lower().replace("'", ""))),
            label,
            _worded(wording, display),
            reported(value),
            display.show(kind, value),
            reference,
            binds=False,
        )
        for kind, label, value, wording, reference in work.steps
    ]


def _worded(wording: Wording, display: Display) -> str:
    numbers = iter(wording[1:])
    return _PLACEHOLDER.sub(
        lambda at: display.in_text(at[1] or "number", next(numbers)), wording[0]
    )


@dataclass(frozen=True)
class Benefit(Result):
    title: str
    fund: str
    year: int
    currency: str
    member_id: str | None
    amounts: dict[str, Decimal | None]  # None for one that does not apply, or was not asked for
    figures: dict[str, Any]  # the member's fields, as given or by default
    steps: list[Line]
    parameters: list[ParameterLine]
    unconfirmed: list[str]
    notes: list[str]

    def _tables(self) -> Tables:
        cells = {name: [amount] for name, amount in self.amounts.items()}
        ids = {"member_id": [self.member_id]} if self.member_id else {}
        kinds: dict[str, Kind] = dict.fromkeys(cells, "money")
        names = {"step": "label", "amount": "shown"}
        headings = ("step", "working", "amount", "reference")
        lines = {h: [getattr(line, names.get(h, h)) for line in self.steps] for h in headings}
        return {
            "amounts": Sheet("Amounts", {**ids, **cells}, kinds, self.currency, self.notes),
            "working": Sheet("Working", lines, {"amount": "money"}),
            "parameters": parameter_sheet(self.parameters),
        }

    def _document(self) -> dict[str, Any]:
        document = asdict(self)
        for step in document["steps"]:
            del step["binds"]
        return {**document.pop("amounts"), **document}

    def _overview(self) -> dict[str, object]:
        return {**self.amounts, **super()._overview(), "amounts": None, "figures": None}


@job
def member_benefit(
    fund: str,
    year: int | str,
    *,
    date: Date | str | None = None,
    changes: Mapping[str, object] | None = None,
    **member: object,
) -> Benefit:
    """What the fund guarantees one member, whose fields are named as a file's columns are."""
    law = load_law(fund, year, date, changes)
    try:
        return explained(law, parsed_fields(law, member))
    except FieldError as fault:
        raise InputError(f"{_option(fault.field)}: {fault.cause}.") from None


def parsed_fields(law: Law, member: Mapping[str, object]) -> dict[str, Any]:
    parsed = {}
    for name, value in member.items():
        if value is None:
            continue
        if name not in law.fields:
            known = ", ".join(map(_option, law.fields))
            raise InputError(
                f"{law.manifest.fund} has no use for {_option(name)}. It takes {known}."
            )
        try:
            parsed[name] = parse_value(law.fields[name], value)
        except InputError as error:
            raise InputError(f"{_option(name)}: {error}") from None
    return parsed


def explained(law: Law, given: Mapping[str, Any], member_id: str | None = None) -> Benefit:
    rates, manifest = law.rates(), law.manifest
    outcome = law.apply(given, rates)
    figures = {**given, **outcome.assumed}
    used = law.used(rates)
    return Benefit(
        law.title,
        manifest.fund,
        law.year,
        manifest.currency,
        member_id,
        outcome.amounts,
        {name: figures[name] for name in law.fields if figures.get(name) is not None},
        worded_lines(outcome.work, Display(manifest.currency)),
        used,
        [line.name for line in used if line.status == "unconfirmed"],
        [*outcome.work.notes, *law.notes(rates)],
    )


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")

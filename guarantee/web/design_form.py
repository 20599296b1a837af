"""The Designs form: a base rule, and the parameters that the user has changed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, plain
from guarantee.levy.design import Design, load_design_of
from guarantee.packs.parameters import NONE, Parameter
from guarantee.risk.assumptions import under_assumptions
from guarantee.tables.cells.values import parse_option
from guarantee.tables.source import TableSource
from guarantee.web.rendering import Errors
from guarantee.web.workbench import Workbench

PREFIX = "set."
DESIGN_FIELDS = ("rule", "rule_year", "year", "name", "probability", "same_revenue")
SEARCH_ROWS = [f"vary{row}" for row in range(1, 5)]


@dataclass(frozen=True)
class ParameterField:
    key: str
    label: str
    text: str
    hint: str
    is_table: bool
    is_main: bool  # a rate or a cap, or one that needs attention


@dataclass(frozen=True)
class DesignForm:
    year: int  # of the filings
    base: Design
    changes: dict[str, Any]
    probability: Decimal | None  # for sponsors that have none
    name: str
    same_revenue: bool
    fields: list[ParameterField]
    errors: Errors

    def plans(self, bench: Workbench) -> TableSource:
        defaults = {} if self.probability is None else {"insolvency_probability": self.probability}
        return bench.registry.plans(self.year, defaults=defaults, skip_invalid=True)


def variable(design: Design) -> dict[str, str]:
    """The labels of the parameters that a search can vary, rates and caps first."""
    numbers = [
        (name, each)
        for name, each in design.pack.parameters.items()
        if not (each.columns or each.assumption or each.kind in ("flag", "date"))
        and name != "minor_unit"
    ]
    numbers.sort(key=lambda pair: not (pair[1].scalable or pair[1].limit))
    return {name: each.label for name, each in numbers}


def base_year(bench: Workbench, rule: str, year: int) -> int:
    """The year that the form offers: that of the filings, if the rule covers it."""
    manifest = bench.packs[rule].manifest
    return min(max(year, manifest.first_year), manifest.last_year)


def read_form(bench: Workbench, year: int, rule: str, form: Mapping[str, str]) -> DesignForm:
    """Raises InputError if there is no such base; any other fault is put beside its field."""
    if rule not in bench.packs:
        raise InputError(f"The rule {rule} is not installed here.")
    base = load_design_of(bench.packs[rule], form.get("rule_year") or base_year(bench, rule, year))
    base = under_assumptions(replace(base, name=f"{rule} {base.year_label}"), bench.assumptions)
    errors: Errors = {}
    fields, changes = [], {}
    for name, parameter in base.pack.parameters.items():
        value, key = base.periods[0].values.get(name), PREFIX + name
        if name == "minor_unit":
            continue
        original = "" if value is None else _text(parameter, value.value)
        text = form.get(key, original)
        try:
            # A table is parsed here, from the form's text, so that it can never name a file.
            if text and (new := _parsed(parameter, text)) != (value and value.value):
                changes[name] = new
            elif original and not text:
                raise InputError(f"Give a value; the rule's is {original}.")
        except InputError as error:
            errors[key] = error
        hint = (
            "The rule has no value for this year"
            if value is None
            else f"The rule's value, {value.status}"
        )
        if parameter.columns:
            hint += f". A row on each line: {', '.join(parameter.columns)}"
        elif value is not None:
            hint += f": {original}"
        is_rate = value is not None and bool(parameter.scalable or parameter.limit)
        main = is_rate or name in changes or key in errors
        fields.append(
            ParameterField(key, parameter.label, text, hint, bool(parameter.columns), main)
        )
    probability = None
    try:
        if form.get("probability"):
            probability = parse_option("share", form["probability"], "Probability")
    except InputError as error:
        errors["probability"] = error
    name = form.get("name", "")[:60] or "your design"
    if name == base.name:
        name += " (changed)"
    return DesignForm(
        year, base, changes, probability, name, bool(form.get("same_revenue")), fields, errors
    )


def _parsed(parameter: Parameter, text: str) -> Any:
    if not parameter.columns:
        return parameter.parse(text)
    return parameter.parse([line.split(",") for line in text.splitlines() if line.strip()])


def _text(parameter: Parameter, value: Any) -> str:
    if parameter.columns:
        return "\n".join(", ".join(map(_cell, parameter.columns.values(), row)) for row in value)
    return _cell(parameter.kind, value)


def _cell(kind: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Decimal) or value == NONE:
        return "none" if value == NONE else str(value)
    return f"{plain(EXACT.multiply(value, 100))}%" if kind in ("share", "rate") else plain(value)

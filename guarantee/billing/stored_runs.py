"""What a run records: its rule, to bill it again years later, and each bill's steps and dates.

The formula's code is not stored, only its fingerprint: a database must never be a way to run code.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa

from guarantee.billing.journal import to_minor
from guarantee.core.errors import InputError
from guarantee.core.shipped import shipped
from guarantee.formula import Due
from guarantee.levy.assessment import Assessment
from guarantee.levy.conditions import condition_of, reading
from guarantee.levy.design import Design
from guarantee.levy.law import Period, periods_of
from guarantee.packs.catalogue import RulesDir, find_pack
from guarantee.packs.manifest import Manifest
from guarantee.packs.pack import Formula, RulePack, input_defaults, input_fields
from guarantee.packs.parameters import Parameter, Value
from guarantee.registry.filings import as_text
from guarantee.registry.log import VOIDED_RUNS
from guarantee.registry.models import RUNS


@dataclass(frozen=True)
class Terms:
    """What the user chose when issuing, beside the rule."""

    defaults: dict[str, str] = field(default_factory=dict)
    due: date | None = None
    accepted: list[str] = field(default_factory=list)  # unconfirmed, and billed all the same
    left_out: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Definition:
    design: Design  # the recorded wording and rates, with today's code where there is any
    used: list[tuple[str, Value]]
    terms: Terms
    current: Design | None  # today's pack under the recorded rates
    trouble: str  # why there is none


def record(assessment: Assessment, terms: Terms) -> str:
    design = assessment.design
    manifest = design.pack.manifest.model_copy(update={"formulas": (design.formula.spec,)})
    used = set(assessment.used)

    def written(values: dict[str, Value]) -> dict[str, Any]:
        return {
            name: {
                "value": e.value,
                "status": e.status,
                "source": e.source,
                "used": (name, e) in used,
            }
            for name, e in values.items()
        }

    document: dict[str, Any] = {
        "manifest": manifest.model_dump(mode="json", by_alias=True, exclude_defaults=True),
        "parameters": {
            name: each.model_dump(mode="json", exclude={"values"}, exclude_defaults=True)
            for name, each in design.pack.parameters.items()
        },
        "periods": [
            {"start": period.start, "values": written(period.values)}
            | ({"overlays": list(map(written, period.overlays))} if period.overlays else {})
            for period in design.periods
        ],
        "steps": list(assessment.steps),
        "terms": vars(terms),
    }
    if design.conditions:
        document["conditions"] = [
            {e.field.name: e.as_written() for e in c} for c in design.conditions
        ]
    return json.dumps(document, default=as_text, ensure_ascii=False)


def step_names(run: Any) -> list[str]:
    return list(json.loads(run.definition)["steps"])


def restore(run: Any, rules_dir: RulesDir) -> Definition:
    """`run` is a row of the runs table."""
    document = json.loads(run.definition)
    manifest = Manifest.model_validate(document["manifest"])
    parameters = {n: Parameter.model_validate(each) for n, each in document["parameters"].items()}
    used: dict[tuple[str, Value], None] = {}

    def read(written: dict[str, Any]) -> dict[str, Value]:
        values = {}
        for name, each in written.items():
            raw = "none" if each["value"] == "Infinity" else each["value"]
            values[name] = Value(parameters[name].parse(raw), each["status"], each["source"])
            if each["used"]:
                used[name, values[name]] = None
        return values

    periods = [
        Period(
            _day(each["start"]), read(each["values"]), tuple(map(read, each.get("overlays", ())))
        )
        for each in document["periods"]
    ]
    (spec,) = manifest.formulas
    conditions = tuple(condition_of(e, input_fields(spec)) for e in document.get("conditions", ()))
    due = document["terms"]["due"]
    terms = Terms(**document["terms"] | {"due": due and date.fromisoformat(due)})

    current, trouble = None, ""
    try:
        current = _with_todays_pack(find_pack(run.rule, rules_dir), run.year, periods, run.currency)
        current = replace(
            current, formula=reading(current.formula, conditions), conditions=conditions
        )
    except InputError as error:
        trouble = str(error)

    def missing(*_: Any) -> None:
        raise InputError(trouble)

    code = current.formula if current else Formula(spec, Path(), "", (), {}, missing, None, None)
    formula = replace(
        code,
        spec=spec,
        fingerprint=run.fingerprint,
        fields=input_fields(spec),
        defaults=input_defaults(spec),
    )
    pack = RulePack(
        run.rule,
        current.pack.folder if current else shipped("rules") / run.rule,
        manifest,
        parameters,
        {},
    )
    design = Design(pack, run.year, reading(formula, conditions), tuple(periods), "", conditions)
    return Definition(design, list(used), terms, current, trouble)


def _with_todays_pack(pack: RulePack, year: int, recorded: list[Period], currency: str) -> Design:
    """A parameter that the pack has gained since takes its `formerly`, or else today's value."""
    pack = pack.in_currency(currency)
    today = periods_of(pack, year)
    former = {
        name: Value(each.parse(each.formerly), "derived", "The rule before it was corrected")
        for name, each in pack.parameters.items()
        if each.formerly not in (None, "absent")
    }
    absent = {name for name, each in pack.parameters.items() if each.formerly == "absent"}
    periods = []
    for period in recorded:
        begun = [each for each in today if each.start <= period.start] or today[:1]
        gained = {name: each for name, each in begun[-1].values.items() if name not in absent}
        periods.append(replace(period, values=gained | former | period.values))
    return Design(pack, year, pack.formula_for(year), tuple(periods))


_day = date.fromisoformat


class Instalment(NamedTuple):
    step: str
    amount: int  # minor units
    due: date | None
    charges_from: date | None


def encode_steps(assessment: Assessment) -> Iterator[str]:
    texts = [map(str, cells) for cells in assessment.steps.values()]
    return ('["' + '","'.join(row) + '"]' for row in zip(*texts, strict=True))


def decode_steps(text: str) -> list[Decimal | bool]:
    return [each == "True" if each[0] in "TF" else Decimal(each) for each in json.loads(text)]


def encode_dues(assessment: Assessment, otherwise: date | None) -> Iterator[str]:
    """`otherwise` is the due date of a bill for which the rule gives none."""
    currency, steps = assessment.design.currency, assessment.steps
    for index, dues in enumerate(assessment.dues):
        parts: list[list[Any]] = [
            [step, to_minor(steps[step][index], currency), on and str(on), since and str(since)]
            for step, on, since in dues or [("total", otherwise, None)]
        ]
        if sum(part[1] for part in parts) != to_minor(steps["total"][index], currency):
            path = assessment.design.formula.path
            raise InputError(f"{path}: the steps that due_dates names must add up to the total.")
        yield json.dumps(parts)


def decode_dues(text: str) -> list[Instalment]:
    return [
        Instalment(step, amount, due and _day(due), since and _day(since))
        for step, amount, due, since in json.loads(text)
    ]


def as_dues(text: str) -> tuple[Due, ...]:
    return tuple(Due(e.step, e.due, e.charges_from) for e in decode_dues(text) if e.due)


def find_runs(
    connection: sa.Connection,
    run: int | None = None,
    rule: str | None = None,
    year: int | None = None,
) -> Sequence[Any]:
    """A voided run is not found."""
    query = sa.select(RUNS).where(RUNS.c.id.not_in(VOIDED_RUNS)).order_by(RUNS.c.id)
    runs = connection.execute(query).all()
    return [
        each
        for each in runs
        if run in (None, each.id)
        and (rule or each.rule).casefold() == each.rule.casefold()
        and year in (None, each.year)
    ]


def require_runs(
    connection: sa.Connection, name: str, run: int | None, rule: str | None, year: int | None
) -> Sequence[Any]:
    if runs := find_runs(connection, run, rule, year):
        return runs
    wanted = " ".join(
        f"{word} {value}"
        for word, value in (("numbered", run), ("of", rule), ("for", year))
        if value is not None
    )
    raise InputError(
        f"{name} has no billing run {wanted}".strip() + ". See: guarantee billing list"
    )

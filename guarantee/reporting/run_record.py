"""What an issued run recorded, as a screen, a workbook and a document."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from guarantee.billing.books.listings import bills_sheet
from guarantee.billing.registry import Registry, database_of, optional_year, rules_dir_of
from guarantee.billing.runs.reading import RunReader
from guarantee.billing.stored_runs import require_runs, restore
from guarantee.core.display import Display
from guarantee.core.errors import InputError
from guarantee.core.money import exact_sum
from guarantee.core.sheet import Sheet, facts_sheet
from guarantee.levy.explanation import UNTRACED, explain_row
from guarantee.levy.notes import parameter_lines, parameter_sheet
from guarantee.reporting.kit.short_tables import first_rows
from guarantee.reporting.levy_views import explanation_view


@dataclass(frozen=True)
class RunRecord:
    sheets: list[Sheet]
    document: dict[str, Any]
    screen: list[Sheet]


def run_record(
    registry: Registry, run: int | None, rule: str | None, year: str | None, plan: str | None
) -> RunRecord:
    database, rules_dir = database_of(registry), rules_dir_of(registry)
    with database.reading() as connection:
        runs = require_runs(connection, database.name, run, rule, optional_year(year))
        bills = bills_sheet(connection, runs if plan else runs[-1:], plan)
        if not len(bills):
            raise InputError(f"Plan {plan!r} has no bill in {'this run' if run else 'these runs'}.")
        (last,) = (each for each in runs if each.id == bills.columns["run"][-1])
        parts = RunReader(connection, rules_dir, plan).position(last) if plan else []
    definition = restore(last, rules_dir)
    design, terms, display = definition.design, definition.terms, Display(last.currency)
    parts = [each for each in parts if len(each.assessment.table)]
    explanation = explain_row(parts[0].assessment, 0, parts[0].dated) if parts else None
    lines = parameter_lines(design.pack.parameters, definition.used, last.currency)
    others: set[str] = set()  # the parameters that only the run's other plans used
    if plan:
        own = explanation.parameters if explanation else []
        others, lines = {line.name for line in lines} - {line.name for line in own}, own
    accepted = [name for name in terms.accepted if name not in others]
    total = exact_sum(bills.columns["charge"])
    facts = {
        "Rule": f"{design.pack.manifest.title}, {design.year_label}",
        "Issued on": display.long_date(last.issued_on),
        "Charged": display.money(total) if plan is None else "",
        "Formula fingerprint": last.fingerprint[:16],
        "Product version": last.product_version,
        "Changed parameters": ", ".join(
            name for name in design.changed_names if name not in others
        ),
        "Defaults": ", ".join(f"{name} = {value}" for name, value in terms.defaults.items()),
        "Accepted though unconfirmed": ", ".join(accepted),
        "Plans left out as invalid": len(terms.left_out),
    }
    about = facts_sheet(f"Run {last.id}", {label: fact for label, fact in facts.items() if fact})
    document = {
        "run": last.id,
        **{name: getattr(last, name) for name in ("rule", "year", "currency", "issued_on")},
        **{name: getattr(last, name) for name in ("recorded_at", "product_version", "fingerprint")},
        "total": total,
        "defaults": terms.defaults,
        "accepted_unconfirmed": accepted,
        "left_out": terms.left_out,
        "parameters": [vars(line) for line in lines],
        "bills": bills.records(),
    }
    shown = ("run", "year") if plan else ("plan_id",)
    screen = [
        about,
        first_rows(
            bills, *shown, "kind", "total", "charge", by=None if plan else "charge", most=10
        ),
    ]
    untraced = [UNTRACED] if explanation and UNTRACED in explanation.notes else []
    if explanation:
        document["working"] = asdict(explanation)
        *working, rates = explanation_view(explanation)
        screen += [*working, replace(rates, notes=untraced)]
    elif not plan:
        screen.append(first_rows(parameter_sheet(lines), "parameter", "value", "status", "source"))
    return RunRecord(
        [bills, about, replace(parameter_sheet(lines), notes=untraced)], document, screen
    )

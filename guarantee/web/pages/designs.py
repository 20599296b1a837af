"""Change a rule's parameters, and see revenue, cross-subsidy, winners and losers at once."""

import math
from collections.abc import Mapping
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
from fastapi import APIRouter
from fastapi.responses import HTMLResponse, Response

from guarantee.comparison.baseline import Baseline
from guarantee.comparison.result import Compared, Comparison, rates_sheet
from guarantee.comparison.side_by_side import compare_loaded, fairness_notes
from guarantee.core.display import Display, percent
from guarantee.core.errors import InputError
from guarantee.core.money import minor_unit
from guarantee.levy.design import record_design
from guarantee.levy.design_file import design_text
from guarantee.reporting.comparison.who_pays import winners_section
from guarantee.reporting.comparison.words import signed
from guarantee.reporting.kit.page import Figure
from guarantee.reporting.writers import write_report
from guarantee.simulation.futures import Settings
from guarantee.web.design_form import (
    DESIGN_FIELDS,
    PREFIX,
    SEARCH_ROWS,
    DesignForm,
    read_form,
    variable,
)
from guarantee.web.rendering import Errors, Queried, download, page, written
from guarantee.web.wording import worded
from guarantee.web.workbench import Bench, Contents, Workbench

router = APIRouter()

NO_PROBABILITY = "Some sponsors have no probability or rating. Assume one here, such as 0.5%."
_FIELDS = {"insolvency_probability": "probability", "revenue": "same_revenue"}  # by a note's field


def _against_base(bench: Workbench, contents: Contents, form: DesignForm) -> Compared:
    base = form.base
    key = ("baseline", form.year, base.name, form.probability, *base.changes.items())
    try:
        baseline = bench.kept(
            contents, key, lambda: Baseline(form.plans(bench), base, bench.assumed)
        )
    except InputError as error:
        # A rate that the rule lacks, and cannot do without, is given to the base as well.
        name = error.note.field
        if error.note.code != "no_value" or name not in form.changes or name in base.changes:
            raise
        return _against_base(
            bench, contents, replace(form, base=base.changed({name: form.changes[name]}))
        )
    return baseline.against(form.changes, form.name, form.same_revenue)


def valid_design(bench: Workbench, values: Mapping[str, str]) -> tuple[DesignForm, Compared]:
    contents, year, rule = bench.chosen(values.get("year"), values.get("rule"))
    form = read_form(bench, year, rule, values)
    if form.errors:
        raise InputError(" ".join(map(worded, form.errors.values())))
    return form, _against_base(bench, contents, form)


def in_full(
    bench: Workbench,
    form: DesignForm,
    found: Compared,
    settings: Settings | None,
    respond: bool = False,
) -> Comparison:
    designs = [entry.assessment.design for entry in found.entries]
    match = "lifetime" if settings and form.same_revenue else None
    sizes = {n: getattr(settings, n, None) for n in ("scenarios", "years", "seed")}
    with bench.recording(**bench.assuming, **sizes, match=match, respond=respond):
        for design in designs:
            record_design(design)
        return compare_loaded(
            form.plans(bench), designs, bench.assumed, settings, match=match, respond=respond
        )


def _figures(found: Compared) -> list[Figure]:
    (base, changed), money = (entry.figures for entry in found.entries), Display(found.currency)
    change = changed["revenue"] - base["revenue"]
    differs = abs(change) > len(found.fair) * minor_unit(found.currency)  # beyond bills' rounding
    moved = f"{signed(money.compact(change))} on the base" if differs else "as the base"
    unknown = math.isnan(changed["cross_subsidy"])
    return [
        Figure("Revenue", money.compact(changed["revenue"]), moved),
        Figure(
            "Cross-subsidy",
            percent(changed["cross_subsidy"]),
            "not measured" if unknown else f"the base has {percent(base['cross_subsidy'])}",
        ),
        Figure(
            "Plans paying less",
            f"{changed['winners']:,}",
            f"{money.compact(changed['winners_save'])} in all",
        ),
        Figure(
            "Plans paying more",
            f"{changed['losers']:,}",
            f"{money.compact(changed['losers_pay'])} in all",
        ),
        Figure(
            "Plans at a cap",
            f"{changed['plans_at_cap']:,}",
            f"the base has {base['plans_at_cap']:,}",
        ),
    ]


def designs_page(bench: Workbench, values: Mapping[str, str], errors: Errors) -> HTMLResponse:
    contents, year, rule = bench.chosen(values.get("year"), values.get("rule"))
    form, found = None, None
    try:
        form = read_form(bench, year, rule, values)
        errors |= form.errors
        found = None if form.errors else _against_base(bench, contents, form)
    except InputError as error:
        note = error.note
        field = PREFIX + note.field if note.code == "no_value" else _FIELDS.get(note.field, "rule")
        errors[field if form else "rule_year"] = NO_PROBABILITY if field == "probability" else error
    lacking = bool(found and np.isnan(found.exposure.probability).any())
    kept = {
        n: x
        for n, x in values.items()
        if n in DESIGN_FIELDS or (form and n.removeprefix(PREFIX) in form.changes)
    }
    return page(
        bench,
        "designs",
        years=contents.years,
        year=year,
        rule=rule,
        given=values,
        form=form,
        design=kept,
        search_rows=SEARCH_ROWS,
        variable={"": ""} | variable(form.base) if form else {},
        revenue=f"{found.entries[1].figures['revenue']:,.0f}" if found else "",
        query=urlencode(kept),
        figures=_figures(found) if found else [],
        winners=winners_section(found) if found and form and form.changes else None,
        scaled=rates_sheet(found.entries[1:]) if found and form and form.same_revenue else None,
        notes=[*found.notes, *fairness_notes(found.exposure, found.fair)] if found else [],
        lacking=NO_PROBABILITY if lacking else "",
        running=bench.jobs.running(),
        errors=errors,
    )


@router.get("/designs")
def designs(bench: Bench, values: Queried) -> HTMLResponse:
    return designs_page(bench, values, {})


@router.get("/designs/design.toml")
def design_file(bench: Bench, values: Queried) -> Response:
    design = valid_design(bench, values)[1].entries[1].assessment.design
    return download("design.toml", design_text(design.as_choice()).encode())


@router.get("/designs/report.html")
def report(bench: Bench, values: Queried) -> Response:
    comparison = in_full(bench, *valid_design(bench, values), None)
    return written("comparison.html", lambda path: write_report(comparison, path))

"""A search's answer, as a screen and as a report."""

import math
from dataclasses import replace
from typing import Any

from guarantee.comparison.search.result import Search, background_of
from guarantee.core.display import Display, percent, short_percent
from guarantee.core.sheet import Sheet, left_out_sheets
from guarantee.levy.notes import show_parameter
from guarantee.reporting.kit.charts import Axis, Lines, Series
from guarantee.reporting.kit.page import Figure, Pages, Report, Section
from guarantee.risk.assumptions import assumptions_sheet

_FIGURES = dict.fromkeys(("starting", "found", "limit", "range"), "number")


def search_pages(search: Search) -> Pages:
    sheets = [
        *search_overview(search),
        _frontier_sheet(search),
        assumptions_sheet(background_of(search).assumptions),
        *left_out_sheets(search.left_out),
        Sheet("Notes", {"note": [lead(search), *search.notes]}),
    ]
    return search_report(search), sheets


def search_overview(search: Search) -> list[Sheet]:
    return [parameters_sheet(search), _measures_sheet(search)]


def search_report(search: Search) -> Report:
    about, found, start = background_of(search), search.found, search.start
    design, money = about.start, Display(about.start.currency).compact
    tiles = [
        Figure(label, show(found[name]), f"{show(start[name])} at the start")
        for label, name, show in (
            ("Cross-subsidy", "cross_subsidy", percent),
            ("Revenue in the first year", "revenue", money),
            ("Largest levy over liabilities", "largest_levy_share", _share),
            ("Chance of a deficit in any year", "deficit_probability", percent),
        )
        if name in found
    ]
    method = (
        "Cross-subsidy is measured against each plan's fair premium: the one-year value of its "
        "guarantee in the exchange model. The figures of both designs are from exact bills. A "
        "search cannot prove that no better design exists, and sponsors do not respond."
    )
    return Report(
        "The fairest design found",
        f"From {design.name}, on {len(search.levies):,} plans",
        lead(search),
        tiles,
        [
            Section("Beside the starting design", "", search_overview(search)),
            _frontier(search),
            Section("Method and assumptions", method, [assumptions_sheet(about.assumptions)]),
        ],
    )


def lead(search: Search) -> str:
    about, found = background_of(search), search.found
    values = ", ".join(
        f"{name} to {_value(search, name, x)}" for name, x in search.parameters.items()
    )
    money = Display(about.start.currency).compact
    words = (
        f"Set {values}. That raises {money(found['revenue'])}, and "
        f"{percent(found['cross_subsidy'])} of it is paid by some plans for others, against "
        f"{percent(search.start['cross_subsidy'])} under {about.start.name}, which raises "
        f"{money(search.start['revenue'])}."
    )
    if search.solvency:
        words += (
            f" The chance of a deficit in any of {search.solvency['years']} years is "
            f"{percent(found['deficit_probability'])}, on futures that the search did not see."
        )
    return words


def _value(search: Search, name: str, value: Any) -> str:
    design = background_of(search).start
    parameter = design.pack.parameters[name]
    if parameter.columns:
        return show_parameter(parameter, value, design.currency)
    return Display(design.currency).in_full(parameter.kind, value)


def _share(share: float) -> str:
    return Display().show("share", share)


def parameters_sheet(search: Search) -> Sheet:
    about, names = background_of(search), list(search.parameters)
    before = about.start.periods[0].values
    columns = {
        "parameter": names,
        "starting": [_value(search, n, before[n].value) if n in before else "" for n in names],
        "found": [_value(search, n, x) for n, x in search.parameters.items()],
        "range": [
            " to ".join(_value(search, n, end) for end in about.ranges.get(n, ())) or "not varied"
            for n in names
        ],
    }
    note = (
        f"Scaled to meet the revenue: {', '.join(search.scaled)}. Rates not listed are unchanged."
    )
    return Sheet("Parameters", columns, _FIGURES, notes=[note] if search.scaled else [])  # type: ignore[arg-type]


def _measures_sheet(search: Search) -> Sheet:
    display, limits = Display(background_of(search).start.currency), search.limits

    def row(label: str, show: Any, limit: str = "") -> tuple[str, str, str, str]:
        return label, show(search.start), show(search.found), limit

    def limit(name: str) -> str:
        return short_percent(limits[name]) if limits[name] else ""

    def chance(figures: dict[str, Any]) -> str:
        error = figures["deficit_probability_standard_error"]
        return percent(figures["deficit_probability"], 2) + (
            f" ± {100 * error:.2f}" if error else ""
        )

    rows = [
        row("Cross-subsidy", lambda d: percent(d["cross_subsidy"])),
        row("Revenue", lambda d: display.money(d["revenue"]), display.money(limits["revenue"])),
        row(
            "Largest levy over liabilities",
            lambda d: _share(d["largest_levy_share"]),
            limit("max_levy_share"),
        ),
        row("The plan that pays it", lambda d: d["paid_by"]),
        row("Levy over liabilities, top 1%", lambda d: _share(d["levy_over_liabilities"]["p99"])),
        row("Levy over liabilities, median", lambda d: _share(d["levy_over_liabilities"]["p50"])),
        row("Plans at a cap", lambda d: f"{d['plans_at_cap']:,}"),
        ("Plans paying less / more", "", "{winners:,} / {losers:,}".format(**search.found), ""),
    ]
    notes = []
    if solvency := search.solvency:
        label = f"Chance of a deficit within {solvency['years']} years"
        rows.append(row(label, chance, limit("max_deficit_probability")))
        notes.append(
            f"The chances are from {solvency['scenarios']:,} scenarios of seed "
            f"{solvency['confirming_seed']}, which the search did not use; ± is a standard error. "
            f"On its own seed it saw {percent(solvency['deficit_probability_in_search'], 2)}. "
            f"This limit {'changed' if solvency['binds'] else 'did not change'} the answer."
        )
        if math.isfinite(least := solvency["least_revenue"]) and not solvency["binds"]:
            notes.append(
                "With every bill and cap in proportion, it would hold down to a revenue of about "
                f"{display.compact(least)}."
                if least
                else "It would hold with no premiums at all."
            )
    names = ("measure", "starting", "found", "limit")
    columns = {name: [each[at] for each in rows] for at, name in enumerate(names)}
    return Sheet("Measures", columns, _FIGURES, notes=notes)  # type: ignore[arg-type]


def _frontier_sheet(search: Search) -> Sheet:
    design, points = background_of(search).start, search.frontier
    kinds: dict[str, Any] = {"largest_levy_share": "share", "cross_subsidy": "share"}
    columns = {name: [each[name] for each in points] for name in kinds}
    for name in search.parameters:
        if not (parameter := design.pack.parameters[name]).columns:
            kinds[name] = parameter.kind
            columns[name] = [each["parameters"][name] for each in points]
    return Sheet("Frontier", columns, kinds, design.currency)


def _frontier(search: Search) -> Section:
    def series(name: str, points: list[dict[str, Any]]) -> Series:
        x, y = ([each[key] for each in points] for key in ("largest_levy_share", "cross_subsidy"))
        return Series(name, x, y)

    shares = [each["largest_levy_share"] for each in (*search.frontier, search.start)]
    chart = Lines(
        "Cross-subsidy against the heaviest bill",
        [
            series("The fairest at each burden", search.frontier),
            series("Found", [search.found]),
            series("Starting design, at its own revenue", [search.start]),
        ],
        Axis("Largest levy over liabilities", "share", log=max(shares) > 30 * min(shares) > 0),
        Axis("Cross-subsidy", "share"),
        markers=True,
    )
    text = (
        "Each point on the line raises the revenue, and no design that was tried is both fairer "
        "and lighter on the plan that pays most for its size."
    )
    if search.solvency:
        text += " The line ignores the limit on solvency, so the found design may lie above it."
    sheet = _frontier_sheet(search)
    rows = sorted({round(step * (len(sheet) - 1) / 5) for step in range(6)})
    return Section("Fairness against burden", text, [chart, replace(sheet.where(rows), title="")])

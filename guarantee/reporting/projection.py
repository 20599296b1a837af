"""A projection as a screen and as a report."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from guarantee.actuarial.projection.cases import CASE
from guarantee.actuarial.projection.result import Projected, Projection, projected_of
from guarantee.core.display import Display, short_percent
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Axis, Lines, Series
from guarantee.reporting.kit.page import Figure, Pages, Pair, Report, Section
from guarantee.reporting.kit.short_tables import compacted, first_rows
from guarantee.result import sheets_of

_PEOPLE = ("members", "leavers", "entrants", "new_pensioners", "lump_sum_retirees")
_FLOWS = ("contributions", "benefits", "investment_return")
_INSURED = ("insured_liability", "premium_income")
_READINGS = {
    "indexed": "entrants' wages rise with everyone's",
    "frozen": "entrants start on the first year's wages",
}
_ON_A_SCREEN = (
    *(*CASE, "year", "sex", "age", "service", "members", "leavers", "reserves", "premium_income"),
    *("input", "value", "status", "source"),
)


def projection_overview(projection: Projection) -> list[Sheet]:
    found = projected_of(projection)
    more = "For every year, add --out FILE; for charts, --report projection.html."
    return [
        _some_years(found, _about(found), 10, *_PEOPLE),
        _some_years(found, "Money", 10, *_FLOWS, "reserves"),
        _some_years(found, f"The guarantee, under {_design(found)}", 10, *_INSURED),
        replace(_one_change(found), notes=[more]),
    ]


def table_overview(sheet: Sheet) -> list[Sheet]:
    return [compacted(first_rows(sheet, *_ON_A_SCREEN, most=24))]


def projection_report(projection: Projection) -> Report:
    found = projected_of(projection)
    money, rows = Display(projection.currency).compact, found.sheets["years"].records()
    last, peak = rows[-1], max(rows, key=lambda row: row["members"])
    end = f"in {last['year']}"
    lead = (
        f"Membership peaks at {peak['members']:,.0f} in {peak['year']}. By {last['year']} the "
        f"insured liability is {money(last['insured_liability'])}, on which {_design(found)} "
        f"raises {money(last['premium_income'])} a year."
    )
    figures = [
        Figure("Members", Display().compact(last["members"]), end),
        Figure("Contributions", money(last["contributions"]), end),
        Figure("Reserves", money(last["reserves"]), end),
        Figure("Premium income", money(last["premium_income"]), end),
    ]
    sections = [
        Section(
            "People",
            "Leavers keep their rights until retirement. Those who retire with too little service "
            "for a pension take a lump sum.",
            [
                Pair(
                    _paths(found, "Workers, members and leavers", "workers", "members", "leavers"),
                    _paths(found, "Retirements", "new_pensioners", "lump_sum_retirees"),
                ),
                _some_years(found, "", 5, "workers", *_PEOPLE),
            ],
        ),
        Section(
            "Money",
            "Contributions are the normal cost and the return is the discount rate, so the "
            "reserves equal the liability. Nothing is adjusted for inflation.",
            [
                Pair(_paths(found, "Yearly flows", *_FLOWS), _paths(found, "Reserves", "reserves")),
                _some_years(found, "", 5, *_FLOWS, "reserves", *_INSURED),
            ],
        ),
        Section(
            "Other cases",
            "Each changes one input. With indexed wages, entrants' pay rises with everyone's; "
            "with frozen wages, every entrant starts on the first year's.",
            [
                Pair(
                    _varied(found, "Members by take-up", "take_up", "members"),
                    _varied(found, "Reserves by take-up", "take_up", "reserves"),
                ),
                Pair(
                    _varied(found, "Reserves by interest", "interest", "reserves"),
                    _varied(found, "Reserves by entrants' wages", "entrant_wages", "reserves"),
                ),
                _one_change(found),
            ],
        ),
        Section(
            "The guarantee",
            "The rule's own formula bills representative plans, which keep their spread of size, "
            "funding and risk and are scaled to each year's totals.",
            [
                Pair(
                    _paths(found, "Insured liability", "insured_liability"),
                    _paths(found, "Premium income", "premium_income"),
                )
            ],
        ),
        Section(
            "Inputs",
            "The paper is Han and Lee (2014). A stand-in replaces what it does not print.",
            [replace(found.sheets["inputs"], title="")],
        ),
    ]
    return Report("The insured system", _about(found), lead, figures, sections)


def projection_pages(projection: Projection) -> Pages:
    return projection_report(projection), sheets_of(projection)


def _design(found: Projected) -> str:
    design = found.assessment.design
    return design.name or design.pack.name


def _about(found: Projected) -> str:
    system = found.inputs.system
    return (
        f"Take-up {short_percent(system.take_up)}, interest {short_percent(system.interest)}; "
        f"{_READINGS[system.entrant_wages]}"
    )


def _some_years(found: Projected, title: str, step: int, *names: str) -> Sheet:
    sheet, years = found.sheets["years"], found.inputs.system.years
    step = step if len(years) > 15 else 1
    ends = (years[0], years[-1])
    keep = [at for at, year in enumerate(years) if year % step == 0 or year in ends]
    return compacted(replace(sheet.where(keep, "year", *names), title=title))


def _differences(found: Projected, row: Mapping[str, Any]) -> set[str]:
    return {name for name in CASE if row[name] != getattr(found.inputs.system, name)}


def _label(name: str, value: Any) -> str:
    return f"{value} wages" if name == "entrant_wages" else short_percent(value)


def _one_change(found: Projected) -> Sheet:
    sheet, rows = found.sheets["cases"], found.sheets["cases"].records()
    prefixes = {"take_up": "Take-up ", "interest": "Interest ", "entrant_wages": ""}
    labels = {at: "As above" for at, row in enumerate(rows) if not _differences(found, row)}
    for name, prefix in prefixes.items():
        for at, row in enumerate(rows):
            if _differences(found, row) == {name}:
                labels[at] = (prefix + _label(name, row[name])).capitalize()
    shown = sheet.where(list(labels), "members", "contributions", "reserves", "premium_income")
    columns = {"case": list(labels.values()), **shown.columns}
    return compacted(replace(shown, title=f"Cases in {rows[0]['year']}", columns=columns))


def _axis(sheet: Sheet, name: str) -> Axis:
    return Axis(kind=sheet.kinds[name], currency=sheet.currency)


def _paths(found: Projected, title: str, *names: str) -> Lines:
    sheet = found.sheets["years"]
    series = [
        Series(
            name.replace("_", " ").capitalize() if len(names) > 1 else "",
            sheet.columns["year"],
            sheet.columns[name],
        )
        for name in names
    ]
    return Lines(title, series, Axis(kind="year"), _axis(sheet, names[0]))


def _varied(found: Projected, title: str, varied: str, name: str) -> Lines:
    sheet = found.sheets["case_years"]
    paths: dict[str, list[float]] = {}
    for row in sheet.records():
        if _differences(found, row) <= {varied}:
            paths.setdefault(_label(varied, row[varied]).capitalize(), []).append(row[name])
    years = list(found.inputs.system.years)
    series = [Series(label, years, path) for label, path in paths.items()]
    return Lines(title, series, Axis(kind="year"), _axis(sheet, name))

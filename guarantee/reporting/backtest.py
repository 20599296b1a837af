"""A back-test as a screen and as a report."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from guarantee.backtest.result import (
    BAND,
    BAND_NOTE,
    CALENDAR,
    MEASURES,
    Backtest,
    has_other_years,
    largest_gap,
)
from guarantee.core.display import Display
from guarantee.core.fields import Kind
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Axis, Fan
from guarantee.reporting.kit.page import Figure, Pages, Report, Section
from guarantee.result import sheets_of

_COMPARED = (
    "Each year compares the plans that gave their assets both then and at the start, simulated "
    "as if none could leave or fail. The actual premium is the rule's bill on that year's filings."
)
_DEPARTED = (
    "These are totals since the start, from a run of all the opening plans. A simulated plan goes "
    "when it ends or its sponsor fails. A real one also stops filing when it merges, changes its "
    "id, files late or has its filing left out of the registry. Filings do not show failures or "
    "claims, so those have no actual figure."
)
_APART = (
    "The model steps from January to January, so a plan whose year starts in another month meets "
    "other markets than its own. These plans start on 1 January, or give no date, in both years."
)
_FITTED = (
    "If the assumptions were fitted to these same years, this is no independent test of them. "
    "The US set's plan behaviour was fitted to the filings of 2019 to 2023."
)


def _gap(gap: float | None) -> str:
    return "" if gap is None else f"{gap:+.1%}".replace("-", "−")


def _shower(found: Backtest, kind: Kind) -> Callable[[float], str]:
    if kind == "money":
        return Display(found.summary["currency"]).compact
    return lambda value: f"{value:,.0f}"


def _range(figures: dict[str, Any], show: Callable[[float], str]) -> str:
    low, high = show(figures["low"]), show(figures["high"])
    return low if low == high else f"{low} to {high}"


def _text_sheet(title: str, columns: dict[str, list[Any]]) -> Sheet:
    """Figures that are already worded, set to the right as numbers are."""
    return Sheet(title, columns, {name: "count" for name in columns if name != "year"})


def _measures(found: Backtest) -> list[str]:
    """Filings need not give their members."""
    return [n for n in MEASURES if n != "participants" or largest_gap(found, n)[0] is not None]


def _measure_sheet(found: Backtest, name: str) -> Sheet:
    years, show = found.summary["years"], _shower(found, MEASURES[name])
    columns = {
        "year": [str(each["year"]) for each in years],
        "plans": [each["plans"] for each in years],
        "simulated": [show(each[name]["simulated"]) for each in years],
        "band": [_range(each[name], show) for each in years],
        "actual": [show(each[name]["actual"]) for each in years],
        "gap": [_gap(each[name]["gap"]) for each in years],
    }
    return _text_sheet(name.capitalize(), columns)


def _calendar_sheet(found: Backtest) -> Sheet:
    years = [each[CALENDAR] for each in found.summary["years"]]
    money = _shower(found, "money")
    columns = {
        "year": [str(each["year"]) for each in found.summary["years"]],
        "plans": [each["plans"] for each in years],
        "simulated_premiums": [money(each["premiums"]["simulated"]) for each in years],
        "actual_premiums": [money(each["premiums"]["actual"]) for each in years],
        **{f"gap_in_{n}": [_gap(each[n]["gap"]) for each in years] for n in _measures(found)},
    }
    return _text_sheet("Calendar-year plans", columns)


def _departures_sheet(found: Backtest) -> Sheet:
    years = found.summary["departures"]
    count, money = _shower(found, "count"), _shower(found, "money")
    columns = {
        "year": [str(each["year"]) for each in years],
        "plans_gone": [count(each["plans_gone"]["simulated"]) for each in years],
        "band": [_range(each["plans_gone"], count) for each in years],
        "stopped_filing": [count(each["plans_gone"]["actual"]) for each in years],
        "failures": [count(each["failures"]["simulated"]) for each in years],
        "claims": [money(each["claims"]["simulated"]) for each in years],
    }
    return _text_sheet("Exits and claims", columns)


def _lead(found: Backtest) -> str:
    gaps = [(name, largest_gap(found, name)[1]) for name in MEASURES]
    words = ", ".join(f"{_gap(gap)} in {name}" for name, gap in gaps if gap is not None)
    return (
        f"Started from the filings of {found.summary['year']} and given the markets that "
        f"followed, the model's largest gaps to {found.summary['years'][-1]['year']} are {words}."
    )


def backtest_overview(found: Backtest) -> list[Sheet]:
    *sheets, last = (_measure_sheet(found, name) for name in _measures(found))
    return [
        *sheets,
        replace(last, notes=[_lead(found), _COMPARED, BAND_NOTE]),
        *([replace(_calendar_sheet(found), notes=[_APART])] if has_other_years(found) else []),
        replace(_departures_sheet(found), notes=[_DEPARTED]),
    ]


def _chart(found: Backtest, name: str) -> Fan:
    summary = found.summary

    def path(part: str) -> list[float]:
        return [summary["opening"][name], *(each[name][part] for each in summary["years"])]

    return Fan(
        f"{name.capitalize()} of the plans compared in each year",
        [summary["year"], *(each["year"] for each in summary["years"])],
        {BAND[0]: path("low"), 50: path("simulated"), BAND[1]: path("high")},
        y_axis=Axis(kind=MEASURES[name], currency=summary["currency"]),
        line="Simulated mean",
        actual=path("actual"),
    )


def backtest_report(found: Backtest) -> Report:
    summary = found.summary
    gaps = {name: largest_gap(found, name) for name in MEASURES}
    figures = [
        Figure(f"Largest gap in {name}", _gap(gap), f"in {year}")
        for name, (year, gap) in gaps.items()
        if year
    ]
    figures.append(Figure("Plans at the start", f"{summary['opening']['plans']:,}", "with assets"))
    sections = [
        Section(
            name.capitalize(),
            _COMPARED if name == "premiums" else "At the start of each year.",
            [_chart(found, name), replace(_measure_sheet(found, name), title="")],
        )
        for name in _measures(found)
    ]
    if has_other_years(found):
        apart = _calendar_sheet(found)
        sections.append(Section(apart.title, _APART, [replace(apart, title="")]))
    departures = replace(_departures_sheet(found), title="")
    sections.append(Section("Exits and claims", _DEPARTED, [departures]))
    subtitle = (
        f"The {summary['rule']} rule from {summary['year']}; liability basis "
        f"{summary['liability_basis']}; {summary['scenarios']:,} scenarios"
    )
    warnings = [BAND_NOTE, _FITTED]
    return Report("Back-test", subtitle, _lead(found), figures, sections, warnings=warnings)


def backtest_pages(found: Backtest) -> Pages:
    said = [_lead(found), _COMPARED, _DEPARTED, BAND_NOTE, *found.notes]
    notes = Sheet("Notes", {"note": [*said, _APART] if has_other_years(found) else said})
    return backtest_report(found), [*sheets_of(found), notes]

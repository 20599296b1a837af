"""A score as a budget office prints it: years across, and then who bears the change."""

from dataclasses import replace
from typing import Any

from guarantee.comparison.score.result import HALF_WAY, Score, Scoring, scoring_of
from guarantee.core.display import Display, percent
from guarantee.core.errors import counted
from guarantee.core.money import NO_CURRENCY
from guarantee.core.sheet import Sheet
from guarantee.plans.groups import size_band
from guarantee.reporting.comparison.words import quoted, signed
from guarantee.reporting.kit.charts import Axis, Lines, Series
from guarantee.reporting.kit.page import Block, Pages, Pair, Report, Section
from guarantee.reporting.solvency.words import error_text
from guarantee.result import sheets_of
from guarantee.simulation.estimates import mean

_MOST_GROUPS = 8
_ROWS = {
    "premiums": "All premiums",
    "claims": "Claims",
    "contributions": "Contributions",
    "net_position": "Net position",
}
_UNITS = {1e9: "billions", 1e6: "millions", 1e3: "thousands", 1: "units"}
_DOUBT = (
    "Amounts are means, and are not discounted. A standard error covers only the draws, and the "
    "assumptions matter more."
)


def _about(found: Scoring) -> str:
    plans, scenarios = (
        counted(len(found.exposure.table), "plan"),
        counted(found.settings.scenarios, "scenario"),
    )
    return f"Against {found.designs[0].name}: {plans}, {scenarios}, seed {found.settings.seed}"


def _period(found: Scoring, years: int) -> str:
    first, last = found.years[0], found.years[:years][-1]
    return str(first) if first == last else f"{first}-{last % 100:02}"


def answer(found: Scoring, at: int) -> str:
    own, money = found.figures[at], Display(found.designs[0].currency).compact
    change, base = own["total_change"]["mean"], found.figures[0]["total_premiums"]["mean"]
    when = f"in {'fiscal ' * found.is_fiscal}{_period(found, len(found.years))}"
    if not (change or own["winners"] or own["losers"]):
        return f"{quoted(own['name'])} changes no premium {when}."
    share = f", or {percent(abs(change) / base)}," if base else ""
    less, more = (f"{own[side]:,}" if own[side] else "none" for side in ("winners", "losers"))
    return (
        f"{quoted(own['name'])} {'lowers' if change < 0 else 'raises'} premiums by "
        f"{money(abs(change))}{share} {when}. Of {counted(len(found.exposure.table), 'plan')}, "
        f"{less} can expect to pay less, and {more} to pay more."
    )


def _by_year(found: Scoring, at: int) -> Sheet:
    """In one unit, so that the columns stay narrow and can be added by eye."""
    changes, steps = found.changes(at), found.designs[at].formula.spec.steps
    largest = abs(changes["premiums"].mean(axis=1)).max() or found.scored[0].premiums.mean()
    unit = next((each for each in _UNITS if largest >= 10 * each), 1)
    places = int(largest < 100 * unit)
    spans = {str(year): slice(place, place + 1) for place, year in enumerate(found.years)}
    spans |= {_period(found, n): slice(n) for n in (HALF_WAY, len(spans)) if 1 < n <= len(spans)}

    def shown(value: float) -> str:
        return f"{round(value / unit, places) + 0.0:,.{places}f}".replace("-", "−")

    def row(values: Any, is_level: bool = False) -> list[str]:
        sums = (
            values[span][-1] if is_level else values[span].sum(axis=0) for span in spans.values()
        )
        return [shown(each.mean()) for each in sums]

    rows = {"Baseline premiums": row(found.scored[0].premiums)}
    for name, values in changes.items():
        rows[_ROWS.get(name) or steps[name].label or name] = row(values, name == "net_position")
        if name == "premiums":
            errors = (mean(values[span].sum(axis=0)).standard_error for span in spans.values())
            rows["Its standard error"] = [error_text(each, shown) for each in errors]
    columns = {"": list(rows), **dict(zip(spans, zip(*rows.values(), strict=True), strict=True))}
    currency = f" of {found.designs[0].currency}".replace(f" of {NO_CURRENCY}", "")
    kinds: Any = dict.fromkeys(spans, "number")
    title = f"{found.designs[at].name}: change by {'fiscal ' * found.is_fiscal}year"
    note = "Every row but the first is a change. The net position is that at the end."
    return Sheet(f"{title}, in {_UNITS[unit]}{currency}", columns, kinds, notes=[note])


def _groups(found: Scoring, at: int) -> list[dict[str, Any]]:
    """By size, unless the user chose a column. The smallest changes are taken together."""
    members = found.exposure.table.columns["participants"]
    groups = found.groups or list(map(size_band, members))
    rows = found.by_group(at, groups)
    if len(rows) <= _MOST_GROUPS:
        return rows
    kept, rest = (
        {row["group"] for row in rows[: _MOST_GROUPS - 1]},
        f"{len(rows) - _MOST_GROUPS + 1:,} others",
    )
    rows = found.by_group(at, [each if each in kept else rest for each in groups])
    return sorted(rows, key=lambda row: row["group"] == rest)


def _who_bears_it(found: Scoring, at: int) -> Sheet:
    rows, money = _groups(found, at), Display(found.designs[0].currency).compact

    def of(name: str, amount: bool = False) -> list[Any]:
        if not amount:
            return [row[name] for row in rows]
        return [
            signed(money(row[name])) if row["members"] or name == "change" else "" for row in rows
        ]

    columns = {
        f"{found.group_by or 'participants'} ": of("group"),
        "plans": of("plans"),
        "members": of("members"),
        "change": of("change", True),
        "per_member": of("change_per_member", True),
        "pay_less": of("winners"),
        "pay_more": of("losers"),
    }
    kinds: Any = dict.fromkeys(list(columns)[1:], "count")
    return Sheet(f"Who bears it, over {counted(len(found.years), 'year')}", columns, kinds)


def score_overview(score: Score) -> list[Sheet]:
    found, sheets = scoring_of(score), []
    for at in range(1, len(found.designs)):
        sheets += [
            _by_year(found, at),
            replace(_who_bears_it(found, at), notes=[answer(found, at)]),
        ]
    return [Sheet(_about(found), {}, notes=[_DOUBT]), *sheets]


def score_pages(score: Score) -> Pages:
    found, sections = scoring_of(score), []
    axis, numbers = (
        Axis(kind="money", currency=found.designs[0].currency),
        range(1, len(found.designs)),
    )
    for at in numbers:
        paths = [
            Series(each["name"], found.years, [row["premiums"] for row in each["years"]])
            for each in (found.figures[0], found.figures[at])
        ]
        chart = Lines("Premiums", paths, Axis(kind="year"), axis, markers=True)
        table, groups = _by_year(found, at), _who_bears_it(found, at)
        # Members are left to the workbook, so that the table fits beside the chart.
        narrow = groups.where(
            range(len(groups)), *(n for n in groups.columns if n not in ("plans", "members"))
        )
        blocks: list[Block] = [
            replace(table, notes=[f"{table.notes[0]} {_DOUBT}"]),
            Pair(chart, narrow),
        ]
        sections.append(Section(found.designs[at].name if len(numbers) > 1 else "", "", blocks))
    lead = " ".join(answer(found, at) for at in numbers)
    title = "Score of a reform" if len(numbers) == 1 else f"Score of {len(numbers)} reforms"
    return Report(title, _about(found), lead, sections=sections), sheets_of(score)

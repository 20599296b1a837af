"""The board's summary of a year's levy after a billing run, as a report and as a workbook."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.core.money import EXACT, exact_sum
from guarantee.core.sheet import Sheet
from guarantee.levy.billed import Billed
from guarantee.plans.groups import NOT_STATED
from guarantee.reporting.board import tables
from guarantee.reporting.board.collections import (
    Collections,
    collection_lead,
    collection_sections,
    collection_sheets,
)
from guarantee.reporting.board.position import Position, Year, position_of, ratio, total_of
from guarantee.reporting.kit.charts import Axis, Bars
from guarantee.reporting.kit.page import Block, Figure, Pair, Report, Section, Totalled
from guarantee.synthetic.registry import ID_PREFIX

_LARGEST = 10
_LARGEST_IN_WORKBOOK = 100
_SECTORS_ON_PAGE = 10


def board_report(
    billed: Sequence[Billed], run: int | None, cash: Collections | None = None, fund: str = ""
) -> Report:
    """`billed` is the year's position after `run`, which is None where nothing was issued."""
    position = position_of(billed, run)
    year = position.year
    manifest = year.design.pack.manifest
    sections = [
        _run_section(position, run),
        *(collection_sections(cash) if cash else ()),
        _components_section(year),
        _change_section(year, position.last_year, cash.unbilled_ids if cash else set()),
        _group_section(year, "size", "Participants", tables.by_size(year)),
        _group_section(year, "funding level", "Funding level", tables.by_funding(year)),
        _group_section(year, "sector", "Sector", tables.by_sector(year, _SECTORS_ON_PAGE)),
        _payers_section(year),
    ]
    return Report(
        f"{manifest.title}, {year.label}",
        " · ".join(filter(None, ["Summary for the board", fund, _standing(billed, run)])),
        " ".join([_lead(position, run), *([collection_lead(cash)] if cash else [])]),
        _figures(position),
        [section for section in sections if section],
        _notes(position),
        [*position.warnings, *_caveats(year, fund)],
    )


def board_sheets(
    billed: Sequence[Billed], run: int | None, cash: Collections | None = None, fund: str = ""
) -> list[Sheet]:
    position = position_of(billed, run)
    year, last = position.year, position.last_year
    caveats = _caveats(year, fund)
    summary = {
        **({"Fund": fund} if fund else {}),
        "Rule": year.design.pack.manifest.title,
        "Year": year.label,
        "Standing": _standing(billed, run),
        "Currency": year.design.currency,
        "Plans": len(year.payers),
        "Total levy": year.total,
    }
    if position.entries:
        summary["Billed by this run"] = _run_total(position)
    if last:
        summary[f"Total levy for {last.label}"] = last.total
        summary["Change"] = EXACT.subtract(year.total, last.total)
    columns: dict[str, list[Any]] = {"Item": list(summary), "Value": list(summary.values())}
    sheets = [
        Sheet(
            "Summary", columns, currency=year.design.currency, notes=[*position.warnings, *caveats]
        ),
        *(collection_sheets(cash) if cash else ()),
        tables.components_sheet(year),
        tables.breakdown_sheet("By size", "Participants", year, tables.by_size(year)),
        tables.breakdown_sheet("By funding level", "Funding level", year, tables.by_funding(year)),
        tables.breakdown_sheet("By sector", "Sector", year, tables.by_sector(year)),
        tables.payers_sheet(year, _LARGEST_IN_WORKBOOK),
    ]
    if last:
        sheets.append(tables.component_change_sheet(year, last))
        sheets.append(tables.movement_sheet(year, last, cash.unbilled_ids if cash else set()))
    if _is_correction(position):
        sheets.append(tables.run_sheet(year, position.entries, run))
        sheets.append(tables.adjustments_sheet(year, position.entries))
    return [*filter(len, sheets), Sheet("Notes", {"Note": [*caveats, *_notes(position)]})]


def _caveats(year: Year, fund: str) -> list[str]:
    """Without the user's own name, the summary must not pass for the agency's."""
    caveats = []
    if (agency := year.design.pack.manifest.fund) and not fund:
        caveats.append(
            f"Calculated under the rules of this fund: {agency}. Not a document of the fund."
        )
    if invented := sum(payer.plan_id.startswith(ID_PREFIX) for payer in year.payers):
        caveats.append(f"Synthetic data. Invented plans: {invented:,} of {len(year.payers):,}.")
    return caveats


def _standing(billed: Sequence[Billed], run: int | None) -> str:
    display = Display(billed[0].assessment.design.currency)
    days = [part.dated for part in billed if part.run == run]
    if run is None:
        return f"Not issued; calculated {display.long_date(max(part.dated for part in billed))}"
    return f"Run {run}, {display.long_date(days[0])}" if days else f"After run {run}"


def _is_correction(position: Position) -> bool:
    first_bills = sum(entry.before is None for entry in position.entries)
    plans = max(len(position.year.payers), len(position.entries))
    return bool(position.entries) and first_bills < plans


def _run_total(position: Position) -> Decimal:
    return exact_sum(entry.amount for entry in position.entries)


def _lead(position: Position, run: int | None) -> str:
    year, last = position.year, position.last_year
    compact = Display(year.design.currency).compact
    lead = f"The levy for {year.label} comes to {compact(year.total)}"
    lead += f" from {counted(len(year.payers), 'plan')}"
    if last and (change := EXACT.subtract(year.total, last.total)):
        lead += f", {compact(change.copy_abs())} {'more' if change > 0 else 'less'} than"
        lead += f" in {last.label}"
    elif last:
        lead += f", the same as in {last.label}"
    if not _is_correction(position):
        return f"{lead}."
    net, plans = _run_total(position), counted(len(position.entries), "plan")
    moved = f"{'raised' if net > 0 else 'lowered'} it by {compact(net.copy_abs())}"
    return f"{lead}. Run {run} covered {plans} and {moved if net else 'left the total as it was'}."


def _figures(position: Position) -> list[Figure]:
    year, last = position.year, position.last_year
    display, plans = Display(year.design.currency), len(year.payers)
    was = f"{len(last.payers):,} in {last.label}" if last else ""
    figures = [
        Figure("Total levy", display.compact(year.total), display.money(year.total)),
        Figure("Plans", f"{plans:,}", was),
    ]
    if last:
        change = EXACT.subtract(year.total, last.total)
        percent = _percent(ratio(change, last.total), signed=True)
        hint = f"{percent} from {display.compact(last.total)}".strip()
        value = f"{'+' * (change > 0)}{display.compact(change)}"
        figures.append(Figure(f"Change on {last.label}", value, hint))
    if plans:
        middle = total_of([year.payers[plans // 2], year.payers[(plans - 1) // 2]])
        mean = f"Mean {display.compact(float(year.total) / plans)}"
        figures.append(Figure("Median levy", display.compact(float(middle) / 2), mean))
    if plans > _LARGEST and year.total:
        top = total_of(year.payers[:_LARGEST])
        share = _percent(ratio(top, year.total))
        figures.append(Figure(f"Largest {_LARGEST} payers", share, display.compact(top)))
    return figures


def _run_section(position: Position, run: int | None) -> Section | None:
    if not _is_correction(position):
        return None
    year, entries = position.year, position.entries
    blocks: list[Block] = [_table(tables.run_sheet(year, entries, run))]
    if len(adjustments := tables.adjustments_sheet(year, entries, _LARGEST)):
        blocks.append(replace(_table(adjustments).sheet, title=adjustments.title))
    text = "The rest of this summary is the whole year as it stands after this run."
    return Section(f"What run {run} billed", text, blocks)


def _components_section(year: Year) -> Section | None:
    if len(year.components) < 2:
        return None
    sheet = tables.components_sheet(year)
    chart = _bars("Levy by component", sheet, "Component", ["Levy"])
    return Section("By component", "", [Pair(_table(sheet), chart)])


def _change_section(year: Year, last: Year | None, awaited: set[str]) -> Section | None:
    if last is None:
        return None
    components = tables.component_change_sheet(year, last)
    plans = tables.movement_sheet(year, last, awaited)
    compact = Display(year.design.currency).compact
    changes = dict(zip(plans.columns["Plans that"], plans.columns["Change"], strict=True))
    missing = changes.pop(tables.AWAITED, None)
    joined, left, *stayed, _ = changes.values()
    change = exact_sum(stayed)
    moved = f"{compact(change.copy_abs())} {'more' if change > 0 else 'less'}"
    text = (
        f"Plans billed in both years pay {moved if change else 'the same in all'}. Those that "
        f"joined add {compact(joined)}, and those that left had paid {compact(left.copy_abs())}."
    )
    if missing:
        text += f" Those that were refused or have not filed had paid {compact(-missing)}."
    if year.design.year - last.design.year > 1:
        text += f" {last.label} is the latest earlier year on record."
    charts = Pair(
        _bars("Change by component", components, "Component", ["Change"]),
        _bars("Change by plan", plans, "Plans that", ["Change"]),
    )
    return Section(f"Change on {last.label}", text, [charts, _table(components), _table(plans)])


def _group_section(year: Year, by: str, heading: str, groups: tables.Groups) -> Section:
    title = f"By {by}"
    if not any(payers for label, payers in groups.items() if label != NOT_STATED):
        return Section(title, f"No plan's filing states its {by}.")
    sheet = tables.breakdown_sheet(title, heading, year, groups)
    parts = list(tables.component_headings(year).values())
    chart = replace(_bars(f"Levy by {by}", sheet, heading, parts or ["Levy"]), stacked=True)
    text = ""
    if year.total:
        label, payers = max(groups.items(), key=lambda item: total_of(item[1]))
        text = (
            f"The group that pays most is “{label}”: {_percent(len(payers) / len(year.payers))} "
            f"of plans and {_percent(ratio(total_of(payers), year.total))} of the levy."
        )
    if heading == "Sector":  # its names are too long for half a page
        return Section(title, text, [chart, _table(sheet)])
    return Section(title, text, [Pair(_table(sheet, without=parts), chart)])


def _payers_section(year: Year) -> Section:
    sheet = tables.payers_sheet(year, _LARGEST)
    names = list(map(_with_sponsor, sheet.columns["Plan"], sheet.columns["Sponsor"]))
    sheet = replace(sheet, columns={**sheet.columns, "Plan": names})
    return Section("Largest payers", "", [_table(sheet, without=["Sponsor"])])


def _with_sponsor(plan: str | None, sponsor: str | None) -> str:
    """Most plans are named after their sponsor, but some are only "Retirement Plan"."""
    if not plan or not sponsor:
        return plan or sponsor or ""
    first_word = sponsor.casefold().removeprefix("the ").split()[:1]
    is_named = set(first_word) <= set(plan.casefold().split())
    return plan if is_named else f"{plan} ({sponsor})"


def _notes(position: Position) -> list[str]:
    absent = [] if position.last_year else ["There is no earlier year to compare with."]
    return [
        *position.notes,
        *absent,
        "Levies are amounts charged, not payments received, and include no interest or penalty.",
        "Size is the number of participants, and funding level is assets over liabilities, both "
        "as filed. The rule may measure funding in another way.",
    ]


def _bars(title: str, sheet: Sheet, labels: str, series: Sequence[str]) -> Bars:
    """The rows of a sheet above its total."""
    values = {name: sheet.columns[name][:-1] for name in series}
    return Bars(title, sheet.columns[labels][:-1], values, Axis("", "money", sheet.currency))


def _table(sheet: Sheet, without: Sequence[str] = ()) -> Totalled:
    """For the page: no title, no empty column, and percentages to one place so that they align."""
    columns = {
        name: list(map(_percent, cells)) if sheet.kinds[name] in ("share", "rate") else cells
        for name, cells in sheet.columns.items()
        if name not in without and any(cell not in (None, "") for cell in cells)
    }
    return Totalled(replace(sheet, title="", columns=columns))


def _percent(share: float | None, signed: bool = False) -> str:
    if share is None:
        return ""
    if 0 < share < 0.0005 and not signed:
        return "<0.1%"
    return f"{share:{'+' if signed and share else ''},.1%}".replace("-", "−")

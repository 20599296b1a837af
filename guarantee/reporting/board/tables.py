"""The tables of the board's summary, in real numbers. A total is always the last row."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any

from guarantee.core.fields import Kind
from guarantee.core.money import EXACT, ZERO, exact_sum
from guarantee.core.sheet import Label, Sheet
from guarantee.plans.groups import FUNDING_BANDS, NO_LIABILITIES, NOT_STATED, SIZE_BANDS
from guarantee.reporting.board.position import Entry, Payer, Year, ratio, total_of

Groups = dict[str, list[Payer]]
AWAITED = "Were refused or have not filed"


def by_size(year: Year) -> Groups:
    return _grouped(year, lambda payer: payer.size, SIZE_BANDS)


def by_funding(year: Year) -> Groups:
    return _grouped(year, lambda payer: payer.funding, FUNDING_BANDS)


def by_sector(year: Year, most: int | None = None) -> Groups:
    """Largest first. Beyond `most` named sectors, the smallest share one row."""
    groups = _grouped(year, lambda payer: payer.sector, ())
    unstated = groups.pop(NOT_STATED, [])
    ranked = sorted(groups.items(), key=lambda item: total_of(item[1]), reverse=True)
    if most is not None and len(ranked) > most + 1:
        rest = [payer for _, payers in ranked[most:] for payer in payers]
        ranked[most:] = [(f"{len(ranked) - most:,} other sectors", rest)]
    return dict(ranked) | ({NOT_STATED: unstated} if unstated else {})


def _grouped(year: Year, label_of: Callable[[Payer], str], order: Sequence[str]) -> Groups:
    """An empty band keeps its row, so that one year's table lines up with the next."""
    groups: Groups = {label: [] for label in order}
    for payer in year.payers:
        groups.setdefault(label_of(payer), []).append(payer)
    unbanded = (NOT_STATED, NO_LIABILITIES)
    return {label: each for label, each in groups.items() if each or label not in unbanded}


def component_headings(year: Year) -> dict[str, str]:
    """A heading for each component, unlike any other column's. None for a levy of one part."""
    if len(year.components) < 2:
        return {}
    taken = ["Plans", "Levy", "Share", "Sector", "Participants", *year.components.values()]
    return {
        name: label if taken.count(label) == 1 else f"{label} ({name})"
        for name, label in year.components.items()
    }


def components_sheet(year: Year) -> Sheet:
    amounts = [
        (label, [payer.parts.get(name, ZERO) for payer in year.payers])
        for name, label in year.components.items()
    ]
    rows = []
    for label, each in [*amounts, ("Total", [payer.total for payer in year.payers])]:
        total = exact_sum(each)
        rows.append((label, sum(map(bool, each)), total, ratio(total, year.total)))
    kinds: dict[str, Kind] = {"Component": "text", "Plans paying": "count"}
    return _sheet("By component", year, kinds | {"Levy": "money", "Share": "share"}, rows)


def breakdown_sheet(title: str, heading: str, year: Year, groups: Groups) -> Sheet:
    parts = component_headings(year)
    kinds: dict[str, Kind] = {heading: "text", "Plans": "count"}
    kinds |= dict.fromkeys([*parts.values(), "Levy"], "money")
    kinds["Share"] = "share"
    rows = []
    for label, payers in [*groups.items(), ("Total", year.payers)]:
        amounts, total = [total_of(payers, name) for name in parts], total_of(payers)
        rows.append((label, len(payers), *amounts, total, ratio(total, year.total)))
    return _sheet(title, year, kinds, rows)


def payers_sheet(year: Year, most: int | None) -> Sheet:
    kinds: dict[str, Kind] = dict.fromkeys(["Plan ID", "Plan", "Sponsor"], "text")
    kinds |= {"Participants": "count", "Funding level": "rate", "Levy": "money", "Share": "share"}
    rows: list[tuple[Any, ...]] = [
        (p.plan_id, p.name, p.sponsor, p.participants, p.funding_level, p.total)
        for p in year.payers[:most]
    ]
    if rest := year.payers[len(rows) :]:
        rows.append((Label(f"{len(rest):,} more"), None, None, None, None, total_of(rest)))
    rows.append((Label("Total"), None, None, None, None, year.total))
    shares = ((*row, ratio(row[-1], year.total)) for row in rows)
    return _sheet("Largest payers", year, kinds, shares)


def component_change_sheet(year: Year, last: Year) -> Sheet:
    """A component that only one of the years has counts as nothing in the other."""
    labels = last.components | year.components
    if len(labels) > 1 and "total" in labels:
        labels["total"] = "Not split by component"
    rows = [
        (label, total_of(last.payers, name), total_of(year.payers, name))
        for name, label in labels.items()
    ]
    kinds: dict[str, Kind] = {"Component": "text"}
    kinds |= dict.fromkeys([last.label, year.label, "Change"], "money")
    kinds["Change, %"] = "rate"
    changes = [_with_change(*row) for row in [*rows, ("Total", last.total, year.total)]]
    return _sheet(
        "Change by component", year, kinds, ((*row, ratio(row[3], row[1])) for row in changes)
    )


def movement_sheet(year: Year, last: Year, awaited: Set[str] = frozenset()) -> Sheet:
    """A plan whose filing is `awaited`, being refused or not yet made, has not left."""
    then = {payer.plan_id: payer.total for payer in last.payers}
    now = {payer.plan_id: payer.total for payer in year.payers}
    stayed = then.keys() & now.keys()
    missing = (then.keys() - stayed) & awaited
    groups = {
        "Joined": now.keys() - stayed,
        "Left": then.keys() - stayed - missing,
        **({AWAITED: missing} if missing else {}),
        "Stayed, paying more": {plan for plan in stayed if now[plan] > then[plan]},
        "Stayed, paying less": {plan for plan in stayed if now[plan] < then[plan]},
        "Stayed, paying the same": {plan for plan in stayed if now[plan] == then[plan]},
        "Total": then.keys() | now.keys(),
    }
    rows = []
    for label, plans in groups.items():
        before, after = (exact_sum(each.get(plan, ZERO) for plan in plans) for each in (then, now))
        rows.append((label, len(plans), before, after, EXACT.subtract(after, before)))
    kinds: dict[str, Kind] = {"Plans that": "text", "Plans": "count"}
    kinds |= dict.fromkeys([last.label, year.label, "Change"], "money")
    note = (
        f"A plan joined if it was billed for {year.label} and not for {last.label}, and left if "
        "the reverse. One that changed its ID, or has not filed, counts too."
    )
    if missing:
        note = "A plan that has ended or changed its ID is among those that have not filed."
    return _sheet("Change by plan", year, kinds, rows, [note])


def run_sheet(year: Year, entries: Sequence[Entry], run: int | None) -> Sheet:
    adjusted = [entry for entry in entries if entry.before is not None]
    groups = {
        "First bills": [entry for entry in entries if entry.before is None],
        "Debit adjustments": [entry for entry in adjusted if entry.amount > 0],
        "Credit adjustments": [entry for entry in adjusted if entry.amount < 0],
    }
    rows: list[tuple[Any, ...]] = [
        (label, len(found), exact_sum(entry.amount for entry in found))
        for label, found in groups.items()
    ]
    earlier = EXACT.subtract(year.total, exact_sum(entry.amount for entry in entries))
    plans = {payer.plan_id for payer in [*year.payers, *(entry.payer for entry in entries)]}
    rows.insert(0, ("Billed in earlier runs", len(plans) - len(groups["First bills"]), earlier))
    rows.append((f"Total for {year.label}", len(year.payers), year.total))
    note = "An adjusted plan is also among those billed in earlier runs."
    kinds: dict[str, Kind] = {"Item": "text", "Plans": "count", "Amount": "money"}
    return _sheet(f"Run {run}", year, kinds, rows, [note] if adjusted else [])


def adjustments_sheet(year: Year, entries: Sequence[Entry], most: int | None = None) -> Sheet:
    adjusted = [entry for entry in entries if entry.before is not None and entry.amount]
    adjusted.sort(key=lambda entry: entry.amount.copy_abs(), reverse=True)
    kinds: dict[str, Kind] = {"Plan ID": "text", "Plan": "text"}
    kinds |= dict.fromkeys(["Billed before", "Levy now", "Adjustment"], "money")
    rows = [(p.plan_id, p.name, before, p.total, amount) for p, before, amount in adjusted[:most]]
    title = "Adjustments" if len(rows) == len(adjusted) else "Largest adjustments"
    return _sheet(title, year, kinds, rows)


def _with_change(
    label: str, before: Decimal, after: Decimal
) -> tuple[str, Decimal, Decimal, Decimal]:
    return label, before, after, EXACT.subtract(after, before)


def _sheet(
    title: str,
    year: Year,
    kinds: Mapping[str, Kind],
    rows: Iterable[Sequence[Any]],
    notes: Sequence[str] = (),
) -> Sheet:
    listed = list(rows)
    columns = {name: [row[position] for row in listed] for position, name in enumerate(kinds)}
    return Sheet(title, columns, kinds, year.design.currency, notes)

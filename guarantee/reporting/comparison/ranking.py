"""The tested ranking as a small table: a row for each assumption, the closest calls first."""

from collections.abc import Mapping, Sequence
from typing import Any

from guarantee.comparison.result import Compared
from guarantee.core.sheet import Sheet
from guarantee.reporting.comparison.words import lead_over_next, quoted, signed
from guarantee.reporting.kit.page import Section
from guarantee.reporting.solvency.words import listed

Case = Mapping[str, Any]

_MOST_ROWS = 4  # of assumptions; one that reverses the ranking always has its own
_GRADES = "credit.unrated_mix"


def ranking_section(found: Compared) -> Section | None:
    if (table := ranking_table(found)) is None:
        return None
    text = (
        "The designs are ranked again with each main assumption at the ends of its range. One "
        "moves at a time, so a ranking that holds here could still fall to several at once."
    )
    return Section("Whether the ranking holds", text, [table])


def ranking_table(found: Compared, title: str = "") -> Sheet | None:
    if not found.fairest or not found.fairest["cases"]:
        return None
    name, lost = found.fairest["name"], found.fairest["reversed_by"]
    assumed, *others = found.ranking
    by_assumption: dict[str, list[Case]] = {}
    for case in others:
        by_assumption.setdefault(case["assumption"], []).append(case)
    groups = sorted(by_assumption.values(), key=lambda g: min(lead_over_next(c, name) for c in g))
    own = max(_MOST_ROWS, sum(any(case["case"] in lost for case in group) for group in groups))
    own += len(groups) == own + 1

    def row(label: str, cases: Sequence[Case]) -> tuple[str, str, str]:
        winners: dict[str, list[str]] = {}
        for case in cases:
            if case["case"] in lost:
                winners.setdefault(case["first"], []).append(_setting(case))
        first = "; ".join(
            f"{winner} {listed(settings, 'or')}".strip() for winner, settings in winners.items()
        )
        leads = sorted(100 * lead_over_next(case, name) for case in cases)
        ends = dict.fromkeys(signed(f"{each:.1f}") for each in (leads[0], leads[-1]))
        return label, first, " to ".join(ends)

    rows = [
        row(f"As assumed, {quoted(name)} is first", [assumed]),
        *(row(_label(group), group) for group in groups[:own]),
    ]
    if rest := groups[own:]:
        rows.append(row(f"{len(rest)} other assumptions", [c for group in rest for c in group]))
    names = ("Assumption", "Overtaken by", "Lead, in points")
    columns = {heading: [each[at] for each in rows] for at, heading in enumerate(names)}
    if not lost:
        del columns["Overtaken by"]
    note = (
        f"The lead is how much less cross-subsidy {quoted(name)} has than the best of the others."
    )
    return Sheet(title, columns, {names[-1]: "number"}, notes=[note], verbatim=True)


def _label(cases: Sequence[Case]) -> str:
    if cases[0]["assumption"] == _GRADES:
        return "Stronger or weaker unrated sponsors"
    words, _, value = cases[0]["case"].partition(": ")
    values = [case["case"].partition(": ")[2] for case in cases]
    return f"{words}: {listed(values, 'or')}" if value else str(words)


def _setting(case: Case) -> str:
    """Which of its assumption's cases this is."""
    if case["assumption"] == _GRADES:
        return f"with {case['case'].lower()}"
    value = case["case"].partition(": ")[2]
    return f"at {value}" if value else ""

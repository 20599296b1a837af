"""What each design does to its sponsors, and through them to the fund."""

from collections.abc import Callable, Mapping
from typing import Any

from guarantee.comparison.result import Compared
from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet
from guarantee.reporting.comparison.words import any_year, deficit_chance, responds, signed
from guarantee.reporting.kit.page import Section
from guarantee.reporting.solvency.words import listed
from guarantee.risk.assumptions import MEANINGS

Row = Callable[[Mapping[str, Any]], str]

_RESPONSES = {
    "funding": "paying in more",
    "equity": "selling equities",
    "transfers": "shedding members",
    "exits": "leaving",
}
_STATUSES = {
    "fitted": "Fitted to filings",
    "published": "Published",
    "judgement": "Judgement, not measured",
    "given": "Given for this run",
}


def responses_section(found: Compared) -> Section | None:
    if not responds(found):
        return None
    text = (
        "Each design is run again on the same futures, with sponsors that act to lower their "
        "bills. Trust the differences between designs more than the levels."
    )
    return Section("How sponsors respond", text, [responses_table(found), _strengths(found)])


def responses_table(found: Compared, title: str = "") -> Sheet:
    assert found.settings
    money, years = Display(found.currency).compact, counted(found.settings.years, "year")

    def change(name: str, show: Callable[[float], str]) -> Row:
        return lambda d: signed(show(d["response"][name]))

    def both(row: Row) -> Row:
        return lambda d: f"{row(d['without_response'])} → {row(d)}"

    rows = {
        f"Contributions over {years}": change("contributions", money),
        "Assets in equities, in points": change("equity_share", lambda x: f"{100 * x:.1f}"),
        "Members at the end": change("participants", "{:,.0f}".format),
        "Plans at the end": change("plans", "{:,.1f}".format),
        f"Claims over {years}": both(lambda d: money(d["claims"]["mean"])),
        f"Premiums over {years}": both(lambda d: money(d["premiums"]["mean"])),
        "Net position at the end": both(lambda d: money(d["net_position"]["mean"])),
        f"Chance of a deficit {any_year(found)}": both(lambda d: deficit_chance(found, d)),
    }
    figures = {e.name: [row(e.figures) for row in rows.values()] for e in found.entries}
    notes = [
        "The first four rows are the mean changes that responses bring. The rest run from without "
        "responses to with them.",
        evidence(found),
    ]
    kinds = dict.fromkeys(figures, "number")
    return Sheet(title, {"": list(rows)} | figures, kinds, notes=notes, verbatim=True)  # type: ignore[arg-type]


def evidence(found: Compared) -> str:
    """Which responses are fitted, and which are judgement."""
    by_status: dict[str, list[str]] = {}
    for name, words in _RESPONSES.items():
        by_status.setdefault(found.assumptions.basis[f"response.{name}"].status, []).append(words)
    stated = [f"{_STATUSES[status]}: {listed(each)}." for status, each in by_status.items()]
    return " ".join(stated if "fitted" in by_status else [*stated, "No response is fitted."])


def _strengths(found: Compared) -> Sheet:
    keys = [f"response.{name}" for name in _RESPONSES]
    bases = [found.assumptions.basis[key] for key in keys]
    columns: dict[str, list[str]] = {
        "response": [words.capitalize() for words in _RESPONSES.values()],
        "meaning": [MEANINGS[key] for key in keys],
        "value": [f"{getattr(found.assumptions.response, name):g}" for name in _RESPONSES],
        "range": [" to ".join(f"{end:g}" for end in basis.range or ()) for basis in bases],
        "status": [basis.status for basis in bases],
    }
    return Sheet("What the responses rest on", columns, {"value": "number", "range": "number"})

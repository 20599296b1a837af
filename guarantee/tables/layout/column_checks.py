"""Account for every column of a table: its use, its rivals and its currency."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from guarantee.core.fields import Field
from guarantee.core.notes import Remedy, warning
from guarantee.core.provenance import Record, current
from guarantee.tables.cells import currencies
from guarantee.tables.cells.currencies import Mark, mark_of
from guarantee.tables.cells.units import folded, squeezed
from guarantee.tables.grid import cell_text, listed, shortened
from guarantee.tables.layout.finding import Layout
from guarantee.tables.layout.headings import Matcher, bare, column_letter, lookalikes
from guarantee.tables.source import TableSource


class ColumnCheck:
    def __init__(
        self,
        source: TableSource,
        layout: Layout,
        cells: Mapping[int, Sequence[object]],
        used: Sequence[tuple[Field, int]],
        absent: Sequence[Field],
        others: Sequence[Field],
    ) -> None:
        """`used` has each field that was read, with its column; `absent` those with none.

        A heading that names one of the `others` is no misspelling.
        """
        self._source, self._layout, self._cells, self._used = source, layout, cells, used
        self._places = {at for _, at in used}
        self._left = [h for at, h in enumerate(layout.headings) if h and at not in self._places]
        self.doubts: dict[str, Sequence[str]] = {}  # each with the left headings that it is about
        self.currencies: dict[str, set[currencies.Mark]] = {}  # by heading
        self._rivals()
        self._lookalikes(absent, others)
        self._meanings()
        self._currencies()
        self._record()

    def _record(self) -> None:
        data = self._source.data
        name = str(Path(data).expanduser()) if isinstance(data, str | os.PathLike) else None
        if name and (file := current().inputs.get(name)):
            file.used |= {self._layout.headings[at]: each.name for each, at in self._used}
            file.doubts |= self.doubts
            doubted = [heading for about in self.doubts.values() for heading in about]
            left = dict.fromkeys([*file.left, *doubted, *self._left])
            file.left = [each for each in left if each not in file.used]

    def _doubt(self, text: str, *headings: str, remedy: Remedy | None = None) -> None:
        self.doubts[warning(f"{self._layout.grid.name}: {text}", "column", remedy)] = headings

    def _rivals(self) -> None:
        headings, hidden = self._layout.headings, self._layout.grid.hidden_columns
        found = [(each, at) for each, at in self._used if each.name not in self._source.columns]
        claimed = {headings[at] for each in self._layout.claims.values() for _, at in each}
        free = [each for each in self._left if each not in claimed]
        revised = _versions(free, [each for each, _ in found]) if free else {}

        def named(at: int) -> str:
            heading = shortened(headings[at])
            return f"{heading} (hidden column {column_letter(at)})" if at in hidden else heading

        for each, place in found:
            others = [at for _, at in self._layout.claims[each.name] if at not in self._places]
            rivals = [*others, *map(headings.index, revised.get(each.name, ()))]
            if each.kind == "text":  # a second name or code changes no amount
                rivals = [at for at in rivals if at in hidden]
            if rivals or place in hidden:
                rest = f", not from {listed(list(map(named, rivals)), 4)}" if rivals else ""
                self._doubt(
                    f"{each.name} is read from {named(place)}{rest}.",
                    *(headings[at] for at in rivals),
                    remedy=Remedy("To settle that", "--column", f"{each.name}=HEADING"),
                )

    def _lookalikes(self, absent: Sequence[Field], others: Sequence[Field]) -> None:
        """A misspelt heading of an optional field would otherwise change a result in silence."""
        matched = {self._layout.headings[each[0][1]] for each in self._layout.claims.values()}
        free = [each for each in self._left if each not in matched]
        for heading, name in lookalikes(free, absent, others):
            self._doubt(
                f"the column {shortened(heading)} is not read.",
                heading,
                remedy=Remedy(f"If it holds {name}", "--column", f"{name}=HEADING"),
            )

    def _meanings(self) -> None:
        headings = self._layout.headings
        declined = {name for name, heading in self._source.columns.items() if not heading}
        for at, kind in watched(headings, self._places).items():
            if at not in self._cells or kind in declined:
                continue
            if kind == "currency":
                self.currencies[headings[at]] = _named_currencies(self._cells[at])
            elif doubt := _doubt_of(headings[at], kind, self._cells[at]):
                self._doubt(doubt, headings[at])

    def _currencies(self) -> None:
        for each, at in self._used:
            if each.kind == "money":
                heading = self._layout.headings[at]
                in_cells = currencies.cell_marks(self._cells[at])
                self.currencies[heading] = currencies.heading_marks(heading) | in_cells
        self.currencies = {heading: marks for heading, marks in self.currencies.items() if marks}
        marks = {mark for each in self.currencies.values() for mark in each}
        if currencies.disagree(marks):
            self._doubt(
                f"amounts are in {currencies.shown(marks)} ({listed(list(self.currencies), 4)}), "
                "and nothing is converted."
            )


def column_accounts(record: Record) -> list[str]:
    """For each file in which a heading was interpreted or doubted: what was used, and what not."""
    accounts = []
    for file in record.inputs.values():
        if (renamed := file.renamed()) or file.open_doubts():
            used = [f"{_brief(heading)} as {name}" for heading, name in renamed.items()]
            used += [_brief(heading) for heading in file.used if heading not in renamed]
            left = listed(list(map(_brief, file.left)), 5) or "none"
            accounts.append(
                f"Columns of {file.facts['name']}: used {listed(used, 12)}; left {left}."
            )
    return accounts


def _brief(heading: str) -> str:
    return shortened(" ".join(heading.split()), 40)


_KINDS = {
    "currency": r"(?:reporting|plan|scheme)?(?:currency|ccy)(?:code)?|통화(?:코드)?|화폐",
    "sign": r"sign|drcr|crdr|debitcredit|creditdebit|부호|차대구분|입출금구분",
    "status": r"(?:plan|scheme|member|employee|employment|record)?status"
    r"|(?:is)?(?:deleted|excluded?|terminated|woundup|cancell?ed)|상태|재직(?:구분|상태)|퇴직여부",
    "leaving date": r"(?:leaving|leave|exit|termination|windup|windingup|cessation)date"
    r"|dateof(?:leaving|exit|termination|death)|dateleft|lefton|(?:퇴직|퇴사|해지|폐지)일자?",
}
_KIND = [(kind, re.compile(pattern)) for kind, pattern in _KINDS.items()]
_BLANK = {"", "na", "null", "none"}
# Values that say that a row counts as it stands.
_ORDINARY = _BLANK | {"active", "open", "ongoing", "live", "current", "ok", "no", "n", "false", "0"}
_ORDINARY |= {"cr", "credit", "99991231", "재직", "정상", "유지"}
_VERSION = re.compile(
    r"(?<![a-z\d])(?:(?:fy)?(?:19|20)\d\d|v?\d|revised|restated|corrected|adjusted|amended|updated"
    r"|audited|final|latest|new|current|copy)(?![a-z\d])|수정|정정|조정|변경|최종"
)


def watched(headings: Sequence[str], used: Collection[int]) -> dict[int, str]:
    """The left columns whose cells must be looked at, each with what it seems to be."""
    names = {at: bare(heading) for at, heading in enumerate(headings) if at not in used}
    return {at: kind for at, name in names.items() for kind, it in _KIND if it.fullmatch(name)}


def _named_currencies(cells: Sequence[object]) -> set[Mark]:
    return {mark_of(text) for text in _distinct(cells) if re.fullmatch(r"[A-Za-z]{3}|[^-\d]", text)}


def _doubt_of(heading: str, kind: str, cells: Sequence[object]) -> str | None:
    """Nothing where every cell is blank or says that its row counts."""
    odd = [
        shortened(text, 20)
        for text in _distinct(cells)
        if squeezed(text) not in _ORDINARY or (kind == "sign" and text == "-")
    ]
    if not odd:
        return None
    return (
        f"the column {shortened(heading)} is not read, but looks like a {kind} ({listed(odd, 3)}). "
        "Every row counts as it stands, so correct or remove those that should not."
    )


def _versions(left: Sequence[str], fields: Sequence[Field]) -> Mapping[str, list[str]]:
    """For each field, the left headings that are another version of it: Assets 2024, revised."""
    plain = [_VERSION.sub(" ", folded(heading)).strip(" _-.") for heading in left]
    claims = Matcher(fields, {}).claims(plain)
    return {name: [left[at] for _, at in found] for name, found in claims.items()}


def _distinct(cells: Sequence[object]) -> list[str]:
    try:
        return sorted(set(map(cell_text, set(cells))))
    except TypeError:  # a data frame's cell may be a list
        return sorted(set(map(cell_text, cells)))

"""What a sheet shows that calamine does not tell, whatever the kind of workbook."""

import re
from dataclasses import dataclass, field
from typing import Any

from guarantee.tables.grid import BrokenCell, Merge, Percentage, exact, is_blank

Place = tuple[int, int]  # row and column, from 0

ERROR = "a spreadsheet error; mend the formula"
# LibreOffice keeps the stored values unless it is told to recalculate.
UNCALCULATED = (
    "a formula that was never calculated; open the workbook, recalculate it (Ctrl+Alt+F9 in "
    "Excel, Ctrl+Shift+F9 in LibreOffice) and save it again"
)
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_CODE = re.compile(r'((?:"[A-Za-z/-]*"|\\[A-Za-z/-])*)(0(?:0|\\?-|"-")*0)(?:;@)?')


@dataclass
class SheetFacts:
    height: int = 0
    width: int = 0
    broken: dict[Place, BrokenCell] = field(default_factory=dict)
    formats: dict[Place, str] = field(default_factory=dict)  # only those that `matter`
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Merge] = field(default_factory=list)

    def abridged_columns(self) -> set[int]:
        codes = set(filter(_is_abridged, set(self.formats.values())))
        return {column for (_, column), code in self.formats.items() if code in codes}

    def show(self, rows: list[list[Any]]) -> None:
        """Change the stored values into those that a reader of the sheet sees."""
        for (row, column), broken in self.broken.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = broken
        for (row, column), code in self.formats.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = _formatted(rows[row][column], code)
        for top, left, bottom, _ in self.merged:
            if top < len(rows) and left < len(rows[top]):
                for cells in rows[top + 1 : bottom + 1]:
                    # A row with nothing of its own is only the lower half of a tall one.
                    if left < len(cells) and not all(map(is_blank, cells)):
                        cells[left] = rows[top][left]


def matters(code: str) -> bool:
    """Whether a number format makes a percentage, thousands, or a code such as 000123."""
    return _is_percent(code) or _is_abridged(code) or bool(_CODE.fullmatch(code))


def _is_abridged(code: str) -> bool:
    """A comma after the last digit shows 9,000,000 as 9,000."""
    return bool(re.search(r"[0#],+(?![,0#?])", _LITERAL.sub("", code)))


def _is_percent(code: str) -> bool:
    # A quoted or escaped sign is decoration: it does not multiply by 100.
    return "%" in code and "%" in _LITERAL.sub("", code)


def _formatted(cell: Any, code: str) -> object:
    if type(cell) not in (int, float):
        return cell
    if _is_percent(code):
        return Percentage(exact(cell))
    found = _CODE.fullmatch(code)
    if not found or not 0 <= cell < 1e16 or cell != int(cell):
        return cell
    prefix, mask = (re.sub(r'["\\]', "", part) for part in found.groups())
    digits = list(str(int(cell)).zfill(mask.count("0")))
    shown = [digits.pop() if mark == "0" else mark for mark in reversed(mask)]
    return prefix + "".join([*digits, *reversed(shown)])

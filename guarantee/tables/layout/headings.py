"""Which column holds which field."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.tables.cells.units import folded, heading_power, split_heading, squeezed

# For each field, the columns that could hold it with their rank, best first. Rank 0 is certain.
Claims = dict[str, list[tuple[int, int]]]
_HIDDEN_RANK = 1_000_000


class Matcher:
    def __init__(self, fields: Sequence[Field], chosen: Mapping[str, str]) -> None:
        self._chosen = {each.name: chosen[each.name] for each in fields if each.name in chosen}
        self._names: dict[str, tuple[int, str]] = {}
        for each in fields:
            if each.name in chosen:
                continue
            for rank, spelling in enumerate((each.name, *each.synonyms, each.label)):
                key, claim = squeezed(spelling), (rank, each.name)
                self._names[key] = min(claim, self._names.get(key, claim))
        self._names.pop("", None)

    def claims(self, headings: Sequence[str]) -> Claims:
        claims: Claims = {}
        for name, wanted in self._chosen.items():
            if wanted and (columns := _find(wanted, headings)):
                claims[name] = [(0, column) for column in columns]
        taken = {column for found in claims.values() for _, column in found}
        for column, heading in enumerate(headings):
            claim = self._names.get(squeezed(heading)) or self._names.get(bare(heading))
            # A column that the user gave to one field serves another only under its own name.
            if claim and (column not in taken or claim[0] == 0):
                claims.setdefault(claim[1], []).append((claim[0], column))
        return {name: sorted(found) for name, found in claims.items()}


def visible_first(claims: Claims, hidden: Collection[int]) -> Claims:
    """What a workbook shows beats what it hides, whatever their headings."""
    return {
        name: sorted((rank + _HIDDEN_RANK if at in hidden else rank, at) for rank, at in found)
        for name, found in claims.items()
    }


def lookalikes(
    headings: Sequence[str], fields: Sequence[Field], others: Sequence[Field]
) -> list[tuple[str, str]]:
    """Headings that nearly spell one of these fields, or end in a long name of one."""
    common = Matcher(others, {}).claims(headings)
    known = {column for claims in common.values() for _, column in claims}
    free = {bare(each): each for column, each in enumerate(headings) if column not in known}
    found = []
    for field in fields:
        own, long = squeezed(field.name), [s for s in map(squeezed, field.synonyms) if len(s) > 15]
        near = get_close_matches(own, free, 1, 0.85) or [k for k in free if k.endswith(tuple(long))]
        found += [(free[key], field.name) for key in near[:1]]
    return found


def without_remarks(field: Field, heading: str) -> str:
    """The heading without the brackets that are not understood and hold no word of a unit."""

    def kept(bracket: re.Match[str]) -> str:
        try:
            heading_power(field, f"x {bracket[0]}")
        except InputError:
            words = re.findall(r"[^\s,:;/.()\[\]-]+", bracket[0])
            return bracket[0] if any(map(_is_unit, words)) else ""
        return bracket[0]

    return re.sub(r"[(\[][^()\[\]]*[)\]]", kept, folded(heading))


def _is_unit(word: str) -> bool:
    for field in (Field("x", "money", "x"), Field("x", "share", "x")):
        with suppress(InputError):
            if heading_power(field, f"x ({word})"):
                return True
    return False


def bare(heading: str) -> str:
    return squeezed(split_heading(heading)[0])


def _find(wanted: str, headings: Sequence[str]) -> list[int]:
    key = squeezed(wanted) or None
    return (
        [column for column, heading in enumerate(headings) if heading == wanted.strip()]
        or [column for column, heading in enumerate(headings) if squeezed(heading) == key]
        or [column for column, heading in enumerate(headings) if bare(heading) == key]
    )


def column_letter(column: int) -> str:
    """A spreadsheet's name for the column with this index."""
    before, letter = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + letter)

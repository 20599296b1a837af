"""What the text around a table says about the scale of its numbers."""

import re
from collections.abc import Sequence

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.notes import Note
from guarantee.tables.cells.units import PEOPLE, folded, stated_units
from guarantee.tables.grid import cell_text, listed, shortened
from guarantee.tables.layout.finding import Layout
from guarantee.tables.layout.summaries import adds_up

_SCALE = re.compile(
    r"thousand|[mb]illion|trillion|\blakh|\bcrore|tausend|\bmill?iers|milliard|\bmiles de|millones"
    r"|\b(?:mio|mln|mrd|tsd|mn|bn|hundreds|cents|pence|scaled?)\b|\bunits?\s*[:=]\s*\d"
    r"|(?<![\d,.])(?<!\d )000|[$£€(]\s*1[,. ]?000(?![,. ]?\d)|\b1[,. ]?000s"
    r"|[x×]\s*1[,. ]?000|10\^\d|\bin\s+1[,. ]?000|\b[kmt](?:usd|gbp|eur|chf)\b"
    r"|\b[kmt][$£€]|[$£€]\s*[kmb]\b|[천만억조]\s*[원명]|[千万億]\s*[円元]"
)
_FRACTION = re.compile(
    r"per ?cent|(?<![\d ]) ?%|in %|basis points|\bbps?\b|‰|\bper (?:mille|1[,0]+)"
)
# "Plans above $5 million" names an amount, not a unit.
_AMOUNT = re.compile(r"[$£€]\s*(?!1,?000\b)[1-9][\d,.]*\s*(?:thousand|[mb]illion|trillion|mn|bn)\b")


def margin_texts(layout: Layout, footers: Sequence[str]) -> list[str]:
    """Titles, footers, the sheet's name, and remarks in the columns beside the table."""
    texts = [*layout.titles, *footers, layout.grid.sheet or ""]
    headings, rows = layout.headings, layout.first_rows
    claimed = {at for claims in layout.claims.values() for _, at in claims}
    for at in set(range(max(map(len, (headings, *rows))))) - claimed:
        heading = headings[at] if at < len(headings) else ""
        cells = (text for row in rows if at < len(row) and (text := cell_text(row[at])))
        if not heading:
            texts += [text for text in cells if " " in text]
        elif not any(cells) and (heading[0] in "([" or re.match("(?i)all |in |단위", heading)):
            texts.append(heading)
    return [text for text in dict.fromkeys(texts) if text]


def margin_power(field: Field, own: int | None, texts: Sequence[str]) -> tuple[int, list[str]]:
    """The power of ten on a field whose heading gives `own`, and what to tell the user."""
    if field.kind != "money":
        if own is not None or (field.kind == "count" and not adds_up(field)):
            return own or 0, []
        if field.kind == "count":
            said = [t for t in texts if _might_scale(t) and PEOPLE.search(folded(t))]
            return 0, _doubts(said, "counts", "(thousands)")
        said = [text for text in texts if _FRACTION.search(folded(text))]
        return 0, _doubts(said if field.kind in ("share", "rate") else [], "rates", "(%)")
    stated = {power: words for text in texts for words, power in stated_units(text)}
    if own is not None:
        others = [repr(words) for power, words in stated.items() if power != own]
        note = f"a heading's own unit is used, not the {listed(others)} outside the table."
        return own, [note] if others and len(stated) == 1 else []
    if len(stated) > 1:
        raise InputError(
            f"the text around the table gives several units: {listed([*stated.values()])}. "
            "Put each amount's unit in its heading, such as ($000) or ($m)."
        )
    unclear = [text for text in texts if _might_scale(text) and not stated_units(text)]
    notes = _doubts(unclear, "amounts", "($000)")
    for power, words in stated.items():
        where = "the text around the table"
        return power, [
            Note(f"amounts are multiplied by {10**power:,}: {where} says {words!r}."),
            *notes,
        ]
    return 0, notes


def _might_scale(text: str) -> bool:
    return bool(_SCALE.search(_AMOUNT.sub("", folded(text))))


def _doubts(texts: Sequence[str], what: str, example: str) -> list[str]:
    return [
        f"{shortened(text, 100)!r} may state a unit, but was not applied to the {what}. "
        f"If it does, put the unit in their headings, such as {example}."
        for text in texts[:3]
    ]

"""What is particular to a Korean file: its legal liability, grades and business numbers."""

import re
from collections.abc import Iterable, Sequence

from guarantee.core.errors import InputError, counted
from guarantee.core.notes import Note, Remedy
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.grades import SHORT_TERM_MARK, bare_rating, is_short_term
from guarantee.tables.cells.units import folded
from guarantee.tables.draft import Draft
from guarantee.tables.layout.headings import bare

BASES = ("ongoing_liabilities", "termination_liabilities")


def derive_legal_liability(draft: Draft, in_korea: bool) -> None:
    """Korea's law applies where the caller says so, and to liabilities under Korean headings."""
    given = [name for name in BASES if draft.has_all([name]) and _is_common(draft, name)]
    headings = [draft.headings[name] for name in ("liabilities", *given) if name in draft.headings]
    if not given or not (in_korea or re.search("[가-힣]", folded("".join(headings)))):
        if draft.known["liabilities"].required and not draft.has_all(["liabilities"]):
            said = (
                f"{draft.name}: no column for liabilities. With a rule in won or the kr "
                "assumptions, the greater of the ongoing and the termination figure is used."
            )
            remedy = Remedy("To say which basis applies", "--column", "liabilities=HEADING")
            raise InputError(Note(said, "no_basis", remedy))
        return
    owed, raised = draft.columns["liabilities"], set[int]()
    for name in given:
        cells = draft.columns[name] if name in draft.columns else draft.read(name)
        for index, cell in enumerate(cells):
            amount = draft.defaults.get(name) if cell is None else cell
            if (index, name) in draft.faults:
                draft.explained.add((index, "liabilities"))
            elif amount is not None and (owed[index] is None or amount > owed[index]):
                if owed[index] is not None:
                    raised.add(index)
                owed[index] = amount
    draft.headings.setdefault("liabilities", " or ".join(headings or given))
    if raised:
        note = Note(
            f"{draft.name}: the liabilities are the greater of the ongoing and the termination "
            f"figure, as Korea's law has it. That raises them in {counted(len(raised), 'row')}."
        )
        draft.warnings.append(note)


def _is_common(draft: Draft, name: str) -> bool:
    """A pack may have a field of its own under the same name, and then decides what it means."""
    return set(PLAN_FIELDS[name].synonyms) <= set(draft.known[name].synonyms)


_MOODYS = re.compile(r"(?:AA|BAA|BA|B|CAA)[1-3]")
_NAMES_MOODYS = re.compile("moody|무디스", re.IGNORECASE)
_NAMES_SHORT_TERM = re.compile(r"단기|기업어음|\bCP\b", re.IGNORECASE)


def settle_scale(draft: Draft) -> None:
    """Marks the short-term grades, so that they keep their meaning once they are stored."""
    ratings, heading = draft.columns["rating"], draft.headings.get("rating", "")
    grades = set(filter(None, ratings))
    named = set(filter(_NAMES_MOODYS.search, grades))
    short = set(filter(is_short_term, grades))
    doubtful = {each for each in grades - named - short if bare_rating(each) in ("A1", "A2", "A3")}
    if not doubtful or _NAMES_MOODYS.search(heading):
        return
    moodys = named or any(_MOODYS.fullmatch(bare_rating(each)) for each in grades)
    indexes = [index for index, each in enumerate(ratings) if each in doubtful]
    if not _NAMES_SHORT_TERM.search(heading):
        if moodys and short:
            for index in indexes:
                grade = bare_rating(ratings[index])
                advice = f"write {grade}{SHORT_TERM_MARK} or {grade}(Moody's)"
                draft.reject(index, "rating", f"the column has both scales; {advice}", grade)
        if moodys or not (short or draft.has_korean):
            return
    for index in indexes:
        ratings[index] += SHORT_TERM_MARK
    draft.warnings.append(
        f"{draft.name}: in {counted(len(indexes), 'row')}, A1, A2 or A3 is read as a Korean "
        "short-term grade, like AA, A or BBB. If they are Moody's, add (Moody's) to the heading."
    )


BUSINESS_NUMBER_HEADINGS = ("사업자등록번호", "사업자번호")
_NUMBER = re.compile(r"(\d{3})[- ]?(\d\d)[- ]?(\d{5})(?:\.0)?", re.ASCII)
_HYPHENATED = re.compile(r"^\d{3}-\d\d-\d{5}$", re.ASCII | re.MULTILINE)


def holds_business_numbers(heading: str) -> bool:
    return bare(heading) in BUSINESS_NUMBER_HEADINGS


def spelt_alike(ids: Sequence[str | None]) -> list[str | None]:
    """A number that is somewhere written with hyphens is so everywhere. No other id changes."""
    return spelt_as(ids, _HYPHENATED.findall("\n".join(filter(None, ids))))


def spelt_as(ids: Sequence[str | None], known: Iterable[str]) -> list[str | None]:
    """Each id as it is spelt among `known`, if the same number is there."""
    exact = set(known)
    spellings = {number: each for each in sorted(exact) if (number := _digits(each))}
    if not spellings:
        return list(ids)
    return [e if e is None or e in exact else spellings.get(_digits(e), e) for e in ids]


def _digits(text: str) -> str:
    found = _NUMBER.fullmatch(text)
    return "".join(found.groups()) if found else ""

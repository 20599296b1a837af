"""Credit ratings in the agencies' spellings."""

import re
from functools import lru_cache

GRADES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
_OTHER_SPELLINGS = {"BAA": "BBB", "BA": "BB", "CAA": "CCC", "CA": "CCC", "CC": "CCC", "C": "CCC"}
_RATING = re.compile(r"([A-C]{1,3})\s*([+\-−–0-3]?)")
_REMARK = re.compile(
    r"\s*(?:\([^()]*\)|[↑↓]|[/ ]\s*(?:안정적|긍정적|부정적|유동적|STABLE|POSITIVE|NEGATIVE))"
)
_NOT_RATED = ("NR", "N/A", "-", "UNRATED", "NOT RATED", "무등급", "등급없음", "미평가", "없음")
SHORT_TERM_MARK = "(단기)"
# Korea's grades for commercial paper. The long-term grade that each stands for is a judgement.
_SHORT_TERM = {"A1": "AA", "A2": "A", "A3": "BBB"}


@lru_cache(maxsize=1024)
def bare_rating(rating: str | None) -> str:
    """In capitals, without an outlook or other remark: A- for A-(안정적)."""
    return _REMARK.sub("", (rating or "").upper()).strip()


def is_unrated(rating: str | None) -> bool:
    return not rating or bare_rating(rating) in _NOT_RATED


def is_short_term(rating: str) -> bool:
    """Moody's puts no sign after a digit. A plain A3 is Moody's unless it is marked."""
    bare = bare_rating(rating)
    is_marked = SHORT_TERM_MARK in rating and bare in _SHORT_TERM
    return is_marked or (bare[:2] in _SHORT_TERM and bare[2:] in ("+", "-", "−", "–"))


@lru_cache(maxsize=1024)
def long_term(rating: str | None) -> str:
    bare = bare_rating(rating)
    return _SHORT_TERM[bare[:2]] + bare[2:] if is_short_term(rating or "") else bare


def letter_grade(rating: str) -> str | None:
    """The grade without its notch: BBB for BBB-, Baa3 or the Korean BBB0. CC and C count as CCC."""
    match = _RATING.fullmatch(long_term(rating))
    grade = _OTHER_SPELLINGS.get(match[1], match[1]) if match else None
    return grade if grade in GRADES else None


def in_default(rating: str | None) -> bool:
    return bare_rating(rating) in ("D", "SD", "RD")


def notch(rating: str | None) -> int | None:
    """Steps down the scale: 1 for AAA, 2 for AA+, 10 for BBB-, 20 for CC and 22 for default."""
    if in_default(rating):
        return 22
    match = _RATING.fullmatch(long_term(rating))
    if match is None or (grade := letter_grade(match[0])) is None:
        return None
    if match[1] in ("CC", "CA", "C"):
        return 21 if match[1] == "C" else 20
    step = {"+": -1, "1": -1, "": 0, "0": 0, "2": 0}.get(match[2], 1)
    return 1 if grade == "AAA" else 3 * GRADES.index(grade) + step

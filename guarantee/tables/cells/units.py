"""What a heading says besides its name: a unit such as (£m), or a legend such as (1:남자)."""

import re
import unicodedata

from guarantee.core.errors import InputError
from guarantee.core.fields import NUMERIC_KINDS, Field

CURRENCY = r"us\$|usd|gbp|eur|krw|cad|aud|chf|jpy|[$£€₩¥원\\]"  # CP949 writes ₩ as a backslash
_SIGNS = {"$": "USD CAD AUD", "us$": "USD", "£": "GBP", "€": "EUR", "¥": "JPY"}
_SIGNS |= dict.fromkeys("₩원\\", "KRW")
_MULTIPLES = {
    word: power
    for power, words in {
        3: "k 000 000s thousand thousands 천",
        4: "만",
        6: "m mn mm mil mio million millions 백만",
        7: "천만",
        8: "억",
        9: "b bn billion billions 십억",
        12: "tn trillion trillions 조",
    }.items()
    for word in words.split()
}
_FRACTIONS = {
    **dict.fromkeys(("%", "percent", "percentage", "pct", "prcnt", "퍼센트"), -2),
    **dict.fromkeys(("bp", "bps"), -4),
}
_MULTIPLE = "|".join(sorted(_MULTIPLES, key=len, reverse=True))
_UNIT = re.compile(
    rf"(?:{CURRENCY})?['’]?(?:({_MULTIPLE}|{'|'.join(_FRACTIONS)})(?:{CURRENCY}|명)?)?"
)
# Words that qualify a column without changing its scale.
_REMARK = re.compile(
    r"in|of|at|as|on|per|the|total|market|fair|value|mv|net|gross|basis|s179|s143|section|179|ppf"
    r"|pbgc|vested|boy|eoy|start|end|actual|estimated?|optional|required|number|no|count|people"
    r"|persons|lives|headcount|years?|yrs?|annual|one|pa|decimal|fraction|dollars?|pounds?|euros?"
    r"|won|(?:fy)?(?:19|20)\d\d|\d\d?|jan\w*|feb\w*|mar\w*|apr\w*|may|ju[nl]\w*|aug\w*|sep\w*|oct\w*"
    r"|nov\w*|dec\w*|단위|명|인|년|세|건|개|배|시가|공정가치|기말|기초|\d+[년월일]말?|기준"
)
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.*[^\s_,/-])(?:[\s_,/-]+([^\s_,/-]+)|(%)|([$£€₩]\S*))")
_LEGEND = re.compile(r"(\w+)\s*[:=]\s*([^,;/:=]+?)(?=\s*(?:[,;/]|$)|\s+\w+\s*[:=])")
_MONEY = (
    r"(?:(?:u\.?s\.?|canadian|australian|korean) ?)?"
    r"(?:[$£€₩¥]|(?:usd|gbp|eur|krw|cad|aud|chf|jpy|dollars?|pounds?|euros?|won|sterling)\b)"
)
_LARGE = r"(?:thousand|million|billion|trillion)s?|000s?"
_STATED_UNITS = [
    re.compile(pattern)
    for pattern in (
        rf"\bin\s+(?:{_MONEY}\s*)?'?({_LARGE})\b(?!\s+of\b)",
        rf"(?<![\w,.])(?<!\d )(?<!of )(?<!ten )(?<!hundred )(?<!nearest )(?<!per )"
        rf"({_LARGE}|mn|mio|bn)\.?\s+(?:of\s+)?{_MONEY}",
        rf"(?<![a-z]){_MONEY}[\s,]*'?({_MULTIPLE})\b",
        rf"(?:^|[(\[]|units?\s*:)\s*'?({_LARGE})(?: omitted)?\s*(?:[)\]]|$)",
        r"(?<![\w,.])(?<!\d )(k|m)(?:[$£€]|(?:usd|gbp|eur|chf)\b)",
        r"(?:단위\W*|[(\[,/]\s*|^)(천만|백만|십억|천|만|억|조)\s*원(?!\s*[이미초])",
    )
]
PEOPLE = re.compile(
    r"(?:members|participants|persons|people|lives|counts|numbers?)\W+(?:are |shown )*\(?"
    r"(?:in )?'?(?:thousand|million|000)s?|s of (?:members|participants|persons|people)|[천만] ?명"
)
_MEASURE = re.compile(
    rf"{CURRENCY}|%|thousand|illion|000s|['’]000|per ?cent|years|number|dollars|명"
)


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip()


def squeezed(text: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", folded(text))


def split_heading(heading: str) -> tuple[str, list[str], list[str]]:
    """The name in a heading, the text in its brackets, and the units that trail it: Assets £m."""
    text = folded(heading)[:500]
    name, trailing = _BRACKET.sub(" ", text).strip(), list[str]()
    while split := _LAST_WORD.fullmatch(name):
        word = split[2] or split[3] or split[4]
        # A lone letter could be anything: "Assets B".
        if word == "b" or not (_UNIT.fullmatch(word) or (trailing and word == "in")):
            break
        name = split[1]
        trailing.append(word)
    return name, _BRACKET.findall(text), trailing


def heading_power(field: Field, heading: str) -> int | None:
    """The power of ten that the heading puts on its numbers, or None if it names no unit."""
    if field.kind not in NUMERIC_KINDS or heading == field.name:
        return None
    name, brackets, trailing = split_heading(heading)
    scales = _FRACTIONS if field.kind in ("share", "rate") else _MULTIPLES
    own = " ".join((field.name, field.label, *field.synonyms))
    own_words = set(re.split(r"[\W_]+", folded(own)))
    powers = []
    for note in brackets:
        if len(legend(f"({note})")) > 1:
            continue
        plain = re.sub(r"basis points?", "bp", note).replace("per cent", "%")
        plain = re.sub(rf"\b(\d\d?) +(?=(?:{_MULTIPLE})\b)", r"\1", plain)  # 10 million
        for word in re.findall(r"[^\s,:;/.-]+", re.sub(r"\b1?,?000(s?)\b", r"000\1", plain)):
            unit = None if word == "b" else _UNIT.fullmatch(word)  # (B) may be a column's label
            if unit and (unit[1] is None or unit[1] in scales):
                powers.append(scales[unit[1]] if unit[1] else 0)
            elif unit or not (_REMARK.fullmatch(word) or word in own_words):
                raise InputError(
                    f"({note}) is not a unit that is known for {field.name}. Convert the column "
                    "if it needs it, and take the brackets out of the heading."
                )
    for word in trailing:
        unit = _UNIT.fullmatch(word)
        # Outside money, a bare m is as likely to mean male.
        if word == "m" and field.kind != "money":
            continue
        if unit and (unit[1] is None or unit[1] in scales):
            powers.append(scales[unit[1]] if unit[1] else 0)
    if name.startswith("%") and scales is _FRACTIONS:
        powers.append(-2)
    if len(set(powers) - {0}) > 1 or powers.count(3) > 1:
        raise InputError("the heading has more than one unit. Keep one.")
    return max(powers, key=abs, default=None)


def heading_currencies(heading: str) -> set[str]:
    """The currencies that a heading's sign or code could mean."""
    _, brackets, trailing = split_heading(heading)
    signs = re.findall(CURRENCY, " ".join([*brackets, *trailing]))
    return {code for sign in signs for code in _SIGNS.get(sign, sign.upper()).split()}


def stated_units(text: str) -> list[tuple[str, int]]:
    """The units that a title or footer declares for amounts, such as (단위: 백만원)."""
    plain = re.sub(r"\b1,?000s\b|(?<=[$£€])1,?000(?=s?\))", "000s", folded(text)[:2000])
    plain = re.sub(r"(?<=000)'s", "s", plain.replace("’", "'"))
    plain = PEOPLE.sub(";", plain)
    found = (each for pattern in _STATED_UNITS for each in pattern.finditer(plain))
    return [(each[0].strip("([,/ ])"), _MULTIPLES[each[1]]) for each in found]


def title_unit(title: str) -> tuple[str, int] | None:
    return next(iter(stated_units(title)), None)


def is_unit(text: str) -> bool:
    """Whether a cell holds only a unit, such as $000, % or "number of people"."""
    words = re.findall(r"[^\s,:;/.()\[\]-]+", folded(text).replace("per cent", "%"))
    return not text.isdigit() and all(
        _UNIT.fullmatch(word)
        or word in ("unit", "units", "us", "text", "code", "date")
        or (_REMARK.fullmatch(word) and not word.isdigit())
        for word in words
    )


def names_a_measure(text: str) -> bool:
    return bool(_MEASURE.search(folded(text)))


def legend(heading: str) -> dict[str, str]:
    notes = _BRACKET.findall(folded(heading)[:500])
    return {code: meaning for note in notes for code, meaning in _LEGEND.findall(note)}

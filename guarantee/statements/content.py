"""What the template of a statement or a letter is given. docs/statements.md fixes its shape."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TypedDict

from guarantee.core.language import Language, translatable
from guarantee.levy.design import Design
from guarantee.reporting.letterhead import Letterhead

# Without the user's own name, the page must not pass for the agency's.
UNOFFICIAL = translatable("Calculated under this fund's rules. Not a document of the fund.")


class Row(TypedDict):
    label: str
    detail: str
    value: str
    reference: str
    strong: bool


class Fund(TypedDict):
    name: str
    address: list[str]
    contact: list[str]
    how_to_pay: list[str]
    logo: str


class Levy(TypedDict):
    title: str
    figures: list[Row]
    steps: list[Row]
    change: list[Row]
    saving: str
    notes: list[str]


class Content(TypedDict):
    language: str
    words: dict[str, str]
    title: str
    plan_id: str
    paper: str
    fund: Fund
    addressee: list[str]
    facts: list[Row]
    amount: Row
    due: Row
    notice: str
    paragraphs: list[str]
    summary: list[Row]
    schedule: list[Row]
    levies: list[Levy]


@dataclass(frozen=True)
class Statement:
    """The content, with what the index lists."""

    plan_id: str
    plan_name: str
    dated: date
    amount: Decimal
    due: date | None
    content: Content


def row(label: str, value: str, detail: str = "", reference: str = "", strong: bool = False) -> Row:
    return Row(
        label=one_line(label),
        detail=one_line(detail),
        value=one_line(value),
        reference=one_line(reference),
        strong=strong,
    )


def one_line(text: str) -> str:
    """Composed, as fonts expect, and without the controls that would move or reverse other text."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if text.isprintable():
        return text
    return "".join(
        character
        for character in text
        if unicodedata.category(character) not in ("Cc", "Cf", "Cs") or character in "\u200c\u200d"
    )


def lines_of(text: str) -> list[str]:
    return list(filter(None, map(one_line, text.splitlines())))


def fund_of(letterhead: Letterhead, design: Design | None, language: Language) -> Fund:
    settings, manifest = letterhead.settings, design.pack.manifest if design else None
    agency, title = (
        (manifest.fund, manifest.title) if manifest else ("", translatable("Levy office"))
    )
    address = lines_of(settings.address)
    return Fund(
        name=one_line(settings.name or language.say(agency or title)),
        address=address if settings.name or not agency else [language.say(UNOFFICIAL), *address],
        contact=lines_of(settings.contact),
        how_to_pay=lines_of(settings.how_to_pay),
        logo=letterhead.logo,
    )


def words_of(language: Language) -> dict[str, str]:
    """The template's own wording."""
    say = language.say
    return {
        "footer": say("{title} for plan {plan}"),
        "when_to_pay": say("When to pay"),
        "how_to_pay": say("How to pay"),
        "figures": say("Figures used"),
        "steps": say("How it is worked out"),
        "step": say("Step"),
        "working": say("Working"),
        "reference": say("Legal basis"),
        "amount": say("Amount"),
        "change": say("Why it differs from last year"),
        "saving": say("What an extra contribution would save"),
    }


def levy_named(title: str, language: Language) -> str:
    """`title` is a rule's title, a comma and the year, as the ledger names a levy."""
    rule, _, year = title.rpartition(", ")
    return language.say("{rule}, {year}", rule=language.say(rule), year=year)


def paper_of(letterhead: Letterhead, currency: str) -> str:
    return (letterhead.settings.paper or ("letter" if currency == "USD" else "a4")).lower()


def addressee_of(plan_id: str, contact: Mapping[str, str], language: Language) -> list[str]:
    name, sponsor = contact.get("plan_name", ""), contact.get("sponsor_name", "")
    names = [name or language.say("Plan {plan}", plan=plan_id)]
    if sponsor != name:
        names.append(sponsor)
    return [*filter(None, map(one_line, names)), *lines_of(contact.get("address", ""))]

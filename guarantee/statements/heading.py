"""What statements and letters share: who they are from and to, and their headings."""

from collections.abc import Mapping

from guarantee.core.language import Language, translatable
from guarantee.levy.design import Design
from guarantee.reporting.letterhead import Letterhead
from guarantee.statements.content import Fund, lines_of, one_line

# Without the user's own name, the page must not pass for the agency's.
UNOFFICIAL = translatable("Calculated under this fund's rules. Not a document of the fund.")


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

"""What a letter says. It has the keys of a statement, so that one template prints both."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from guarantee.billing.books.arrears_notices import Arrears
from guarantee.core.display import Display
from guarantee.core.language import Language, translatable
from guarantee.core.money import ZERO, exact_sum
from guarantee.levy.design import Design
from guarantee.reporting.letterhead import Letterhead
from guarantee.statements.content import (
    Content,
    Row,
    Statement,
    addressee_of,
    fund_of,
    levy_named,
    one_line,
    paper_of,
    row,
    words_of,
)
from guarantee.statements.issued_bills import Designs, levy_title

REMINDER = (
    translatable(
        "Our records on {date} show that the plan has not paid the amounts below, which are "
        "overdue."
    ),
    translatable("Please pay {amount} now, and quote the payment reference."),
)
DEMAND = (
    translatable(
        "We first gave the plan notice of its arrears on {first_notice}. On {date} the amounts "
        "below are still unpaid, and are overdue."
    ),
    translatable(
        "We require payment of {amount} at once. Quote the payment reference. If the plan does not "
        "pay, the fund may take steps to recover the debt."
    ),
)
IF_PAID = translatable(
    "If you have paid already, or think that an amount is wrong, please tell us the date, the "
    "amount and the reference of your payment, or what should be corrected."
)
NOT_FILED = (
    translatable(
        "We have no filing from the plan for {year}. Its last filing was for {last_year}."
    ),
    translatable(
        "Please send the filing for {year} now. If the plan has ended, merged or changed its ID, "
        "please tell us when, and which plan took its place."
    ),
)
CHARGED = translatable(
    "This counts payments received to {date}. Any penalty and interest shown are worked out to "
    "that day, and more may be charged."
)


@dataclass(frozen=True)
class LetterWriter:
    day: date
    letterhead: Letterhead
    designs: Designs
    contacts: Mapping[str, Mapping[str, str]]
    language: Language

    def arrears(self, owed: Arrears) -> Statement:
        say = self.language.say
        display, last = Display(owed.currency, self.language), owed.debts[-1]
        total = exact_sum(n for e in owed.debts for n in (e.overdue, e.penalty, e.interest))
        since = min((each.due for each in owed.debts if each.overdue and each.due), default=None)
        words = {"date": display.long_date(self.day), "amount": display.money(total)}
        words["first_notice"] = display.long_date(owed.first_notice or self.day)
        content = self._blank(owed.plan_id, self.designs.get((last.rule, last.year)), display)
        content["title"] = say("Demand for payment" if owed.is_demand else "Reminder")
        # A payment meets the bill that it names and then other arrears, so one reference serves.
        content["facts"].append(row(say("Payment reference"), owed.debts[0].reference))
        content["amount"] = row(say("Amount overdue"), display.money(total))
        content["due"] = (
            row(say("Overdue since"), display.long_date(since))
            if since
            else row(say("To be paid"), say("Now"))
        )
        content["notice"] = say(CHARGED, **words)
        body = (*(DEMAND if owed.is_demand else REMINDER), IF_PAID)
        content["paragraphs"] = [say(each, **words) for each in body]
        total_row = row(say("Amount overdue"), display.money(total), strong=True)
        content["summary"] = [*self._lines(owed, display), total_row]
        return Statement(owed.plan_id, self._name(owed.plan_id), self.day, total, since, content)

    def not_filed(self, plan_id: str, year: int, last_year: int) -> Statement:
        design = next(reversed(self.designs.values()), None)
        say, display = self.language.say, Display(design.currency if design else "", self.language)
        content = self._blank(plan_id, design, display)
        content["title"] = say("Request for a filing")
        content["fund"]["how_to_pay"] = []
        content["amount"] = row(say("No filing for"), str(year))
        content["due"] = row(say("Last filed for"), str(last_year))
        content["notice"] = say("The levy cannot be worked out without the plan's filing.")
        content["paragraphs"] = [say(each, year=year, last_year=last_year) for each in NOT_FILED]
        return Statement(plan_id, self._name(plan_id), self.day, ZERO, None, content)

    def _lines(self, owed: Arrears, display: Display) -> Iterator[Row]:
        for each in owed.debts:
            title = levy_named(levy_title(self.designs, each.rule, each.year), self.language)
            words = {"invoice": each.invoice, "date": each.due and display.long_date(each.due)}
            for amount, detail in (
                (each.overdue, translatable("Invoice {invoice}, overdue since {date}")),
                (each.penalty, translatable("Penalty on invoice {invoice}")),
                (each.interest, translatable("Interest on invoice {invoice}")),
            ):
                if amount:
                    yield row(title, display.money(amount), self.language.say(detail, **words))

    def _name(self, plan_id: str) -> str:
        return self.contacts.get(plan_id, {}).get("plan_name", "")

    def _blank(self, plan_id: str, design: Design | None, display: Display) -> Content:
        say = self.language.say
        return Content(
            language=self.language.base,
            words=words_of(self.language),
            title="",
            plan_id=one_line(plan_id),
            paper=paper_of(self.letterhead, display.currency),
            fund=fund_of(self.letterhead, design, self.language),
            addressee=addressee_of(plan_id, self.contacts.get(plan_id, {}), self.language),
            facts=[row(say("Plan ID"), plan_id), row(say("Date"), display.long_date(self.day))],
            amount=row("", ""),
            due=row("", ""),
            notice="",
            paragraphs=[],
            summary=[],
            schedule=[],
            levies=[],
        )

"""From billed levies to one statement for each plan."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from guarantee.core.display import Display
from guarantee.core.errors import InputError, counted
from guarantee.core.language import ENGLISH, Language, translatable
from guarantee.core.notes import warning
from guarantee.levy.billed import Billed
from guarantee.levy.contribution import Contribution
from guarantee.plans.addresses import CONTACT_FIELDS
from guarantee.reporting.letterhead import Letterhead
from guarantee.statements.account import Account, Charge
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
from guarantee.statements.levy_section import LevySections


class Composer:
    """Statements are made one at a time, so that a large registry's are never all in memory."""

    def __init__(
        self,
        billed: Sequence[Billed],
        letterhead: Letterhead,
        contribution: Contribution,
        plan: str | None = None,
        language: Language = ENGLISH,
    ) -> None:
        self.currency = one_currency([each.assessment.design.currency for each in billed])
        self._display = Display(self.currency, language)
        self._language = language
        self._letterhead = letterhead
        self._plans: dict[str, list[tuple[LevySections, int]]] = {}
        self.notes: list[str] = []
        for each in billed:
            ids = each.assessment.table.columns["plan_id"]
            indexes = [at for at, name in enumerate(ids) if plan is None or name == plan.strip()]
            sections = LevySections(each, [] if each.cancelled else indexes, contribution, language)
            for index in indexes:
                self._plans.setdefault(ids[index], []).append((sections, index))
            if sections.not_reproduced:
                self.notes.append(
                    warning(
                        f"The rule no longer gives the amounts of run {each.run} for "
                        f"{counted(sections.not_reproduced, 'plan')}. Their statements show what "
                        "was billed, without the change on last year or the saving from a "
                        "contribution."
                    )
                )
            if each.last_year and (new := sections.without_last_year):
                self.notes.append(f"Last year has no usable figures for {counted(new, 'plan')}.")
        if not self._plans:
            raise InputError(
                "No plan was billed." if plan is None else f"No plan {plan!r} was billed."
            )

    @property
    def plan_ids(self) -> list[str]:
        return list(self._plans)

    def names(self) -> Iterator[tuple[str, str]]:
        """Each plan's id with the text that came from its filing."""
        for plan_id in self._plans:
            contact = _contact(self._charges(plan_id))
            yield plan_id, one_line(" ".join([plan_id, *contact.values()]))

    def statement(self, plan_id: str) -> Statement:
        charges = self._charges(plan_id)
        dated, contact = _date(charges), _contact(charges)
        account = Account(charges, self._display, dated)
        language = self._language
        content = Content(
            language=language.base,
            words=words_of(language),
            title=language.say(_title(charges, account)),
            plan_id=one_line(plan_id),
            paper=paper_of(self._letterhead, self.currency),
            fund=fund_of(self._letterhead, charges[0].billed.assessment.design, language),
            addressee=addressee_of(plan_id, contact, language),
            facts=self._facts(plan_id, charges),
            amount=account.amount(),
            due=account.due(),
            notice=self._notice(charges, account),
            paragraphs=[],
            summary=account.summary(),
            schedule=account.schedule(),
            levies=[
                sections.section(index)
                for sections, index in self._plans[plan_id]
                if not sections.billed.cancelled
            ],
        )
        if account.balance <= 0 or not account.issued:
            content["fund"]["how_to_pay"] = []
        name = contact.get("plan_name", "")
        return Statement(plan_id, name, dated, account.balance, account.due_date, content)

    def _charges(self, plan_id: str) -> list[Charge]:
        return [Charge(sections.billed, index) for sections, index in self._plans[plan_id]]

    def _facts(self, plan_id: str, charges: Sequence[Charge]) -> list[Row]:
        say = self._language.say
        years = dict.fromkeys(each.billed.assessment.design.year_label for each in charges)
        facts = [row(say("Plan ID"), plan_id), row(say("Year"), ", ".join(years))]
        facts.append(row(say("Date"), self._display.long_date(_date(charges))))
        # No run's number is shown: it would tell of a run that was voided.
        for each in charges:
            if each.standing:
                facts.append(row(say("Invoice"), each.standing.invoice))
            if each.billed.run is not None:
                facts.append(row(say("Invoice date"), self._display.long_date(each.billed.dated)))
            if each.standing:
                facts.append(row(say("Payment reference"), each.standing.reference))
        return facts

    def _notice(self, charges: Sequence[Charge], account: Account) -> str:
        say = self._language.say
        unissued = [levy_named(e.title, self._language) for e in charges if e.billed.run is None]
        if len(unissued) == len(charges):
            return say("This is a calculation, not an invoice.")
        if unissued:
            levies = "; ".join(unissued)
            return one_line(
                say("This is a calculation, not an invoice, for: {levies}.", levies=levies)
            )
        sentences = []
        if 0 < account.overdue < account.balance:
            overdue = self._display.money(account.overdue)
            sentences.append(say("Of this amount, {amount} is overdue levy.", amount=overdue))
        sentences.append(
            say(
                "This counts payments received to {date}, less any that were refunded or moved to "
                "the plan's other bills."
                if account.cancelled
                else "This counts payments received to {date}.",
                date=self._display.long_date(_date(charges)),
            )
        )
        sentences.append(
            say(
                "It includes the charges for late payment posted so far, and more may follow."
                if account.late_charges
                else "Any penalty or interest for late payment is not included until it is posted."
            )
        )
        return " ".join(sentences)


def one_currency(currencies: Sequence[str]) -> str:
    found = sorted(set(currencies))
    if not found:
        raise InputError("There is nothing to write a statement for. Name a rule.")
    if len(found) > 1:
        raise InputError(
            f"A statement has one currency, and these rules are in {' and '.join(found)}. "
            "Write their statements separately."
        )
    return found[0]


def _contact(charges: Sequence[Charge]) -> Mapping[str, str]:
    if standing := next(filter(None, (each.standing for each in charges)), None):
        return standing.contact
    return {n: next(filter(None, (e.text(n) for e in charges)), "") for n in CONTACT_FIELDS}


def _date(charges: Sequence[Charge]) -> date:
    return max(each.billed.as_of or each.billed.dated for each in charges)


def _title(charges: Sequence[Charge], account: Account) -> str:
    if not account.issued:
        return translatable("Calculation")
    if account.cancelled:
        return translatable("Credit note")
    adjusted = any(each.billed_before is not None for each in charges)
    return translatable("Adjusted statement" if adjusted else "Statement")

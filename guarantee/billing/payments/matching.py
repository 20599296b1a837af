"""Whose money a line of a payments file is: by its plan, by its text, or no one's yet."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

import sqlalchemy as sa

from guarantee.billing.accounts import Debt
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import read_accounts
from guarantee.billing.journal import CASH, LEVY, Entry, exactly, total
from guarantee.billing.references import codes_in, debt_code
from guarantee.billing.stored_runs import find_runs
from guarantee.core.errors import FieldError, InputError
from guarantee.core.money import currency_code
from guarantee.core.years import parse_year
from guarantee.packs.catalogue import RulesDir
from guarantee.registry.entry_dates import payment_counts_on
from guarantee.registry.models import BILLS, ENTRIES
from guarantee.registry.plan_years import payer_of


class UnknownPlanError(FieldError):
    pass


class Standing(NamedTuple):
    balance: int
    paid: int
    first_year: int


class _Bill(NamedTuple):
    debt: Debt
    currency: str
    dues: str


class Matcher:
    """Reads a year's bills only when a line names that year."""

    def __init__(self, connection: sa.Connection, rules_dir: RulesDir) -> None:
        self._connection, self._rules_dir = connection, rules_dir
        self._runs = find_runs(connection)
        self._years = {run.year for run in self._runs}
        self._bills: dict[int, dict[str, list[_Bill]]] = {}
        self._codes: dict[int, dict[str, _Bill | None]] = {}
        self.accounts: dict[str, dict[str, Standing]] = defaultdict(dict)
        e = ENTRIES.c
        first_year = sa.func.min(sa.case((e.kind.in_(LEVY), e.year)))
        sums = sa.select(e.plan_id, e.currency, sa.func.sum(e.amount), total(CASH), first_year)
        sums = sums.where(e.plan_id.is_not(None)).group_by(e.plan_id, e.currency)
        for plan, currency, balance, cash, year in connection.execute(sums).all():
            if year:
                self.accounts[plan][currency] = Standing(int(balance), -int(cash), year)

    def entries(self, line: dict[str, Any]) -> list[Entry]:
        """Several if the text quotes several plans' references."""
        if (line["date"] - date.today()).days > 366:
            raise FieldError("date", "more than a year in the future")
        plan_id, currency = line["plan_id"], (line["currency"] or "").upper()
        quoted = self._quoted(line["text"] or "", line["reference"] or "")
        quoted = [each for each in quoted if currency in ("", each.currency)]
        if plan_id:
            quoted = [each for each in quoted if payer_of(each.debt[0]) == payer_of(plan_id)]
            if len(quoted) != 1 or line["year"] or line["rule"]:
                return [self._named(line, payer_of(plan_id), currency)]
        if not quoted or len({each.currency for each in quoted}) > 1:
            return [self._entry(line, None, currency or self._only_currency())]
        whole = self._entry(line, None, quoted[0].currency)
        if len(quoted) == 1:
            return [self._for_bill(whole, quoted[0])]
        return self._shared(whole, quoted) if whole.amount < 0 else [whole]

    def _named(self, line: dict[str, Any], plan_id: str, currency: str) -> Entry:
        if not (accounts := self.accounts.get(plan_id)):
            raise UnknownPlanError(
                "plan_id", "no bill has been issued to this plan; with a blank it goes to suspense"
            )
        try:
            year, rule = line["year"] and parse_year(line["year"]), line["rule"]
        except InputError as error:
            raise FieldError("year", str(error)) from error
        currencies, bills = set(accounts), []
        if year or rule:
            years = [year] if year else self._years
            bills = [bill for each in years for bill in self._bills_of(each).get(plan_id, [])]
            if not bills:
                raise FieldError("year" if year else "rule", "the plan has no such bill")
            if not (bills := [each for each in bills if rule in (None, each.debt[1])]):
                raise FieldError("rule", "the plan has no bill with this rule")
            currencies = {each.currency for each in bills}
        if currency and currency not in currencies:
            raise FieldError("currency", "the plan has no bill with this currency")
        currency, *others = [currency] if currency else sorted(currencies)
        if others:
            raise FieldError(
                "currency", f"needed: the plan is billed in {currency} and {others[0]}"
            )
        entry = self._entry(line, plan_id, currency)._replace(rule=rule, year=year or None)
        return self._dated(entry, [each.dues for each in bills if year])

    def _entry(self, line: dict[str, Any], plan_id: str | None, currency: str) -> Entry:
        if plan_id is None:
            try:
                currency = currency_code(currency)
            except (InputError, ValueError) as error:
                raise FieldError("currency", str(error)) from error
        units, day = exactly(line["amount"], currency), line["date"]
        kind = "payment" if units > 0 else "repayment"
        given = {"detail": line["text"], "reference": line["reference"]}
        return Entry(kind, plan_id, currency, -units, day, day, **given)

    def _for_bill(self, entry: Entry, bill: _Bill) -> Entry:
        key, rule, year = bill.debt
        named = entry._replace(plan_id=payer_of(key), rule=rule, year=year, filed_as=key)
        return self._dated(named, [bill.dues])

    def _dated(self, entry: Entry, dues: list[str]) -> Entry:
        first = self.accounts[entry.plan_id or ""][entry.currency].first_year
        if entry.dated.year < (year := entry.year or first) - 1:
            raise FieldError("date", f"years before the plan's bill for {year}; check the year")
        if entry.amount > 0:
            return entry
        named = bool(entry.rule or entry.year)
        return entry._replace(counts_on=payment_counts_on(entry.dated, named, dues))

    def _shared(self, whole: Entry, bills: list[_Bill]) -> list[Entry]:
        """Each bill gets what is unpaid of it. If the sums differ, a person must decide."""
        plans = {payer_of(each.debt[0]) for each in bills}
        law = LateLaw(self._connection, whole.dated, self._rules_dir)
        accounts = read_accounts(self._connection, law, plans, later_bills=True)
        levies = {debt: levy for each in accounts for debt, levy in each.levies.items()}
        for items in (["levy"], ["levy", "penalty", "interest"]):
            owing = [sum(map(levies[each.debt].owing, items)) for each in bills]
            if sum(owing) == -whole.amount:
                shares = zip(bills, owing, strict=True)
                return [self._for_bill(whole._replace(amount=-u), b) for b, u in shares if u]
        return [self._dated(whole._replace(plan_id=min(plans)), []) if len(plans) == 1 else whole]

    def _only_currency(self) -> str:
        currencies = {run.currency for run in self._runs}
        if len(currencies) != 1:
            raise FieldError("currency", "needed for cash that belongs to no known plan")
        return min(currencies)

    def _quoted(self, *texts: str) -> list[_Bill]:
        codes = dict.fromkeys(code for text in texts if len(text) > 13 for code in codes_in(text))
        found = (self._codes_of(int(code[:4])).get(code) for code in codes)
        return [each for each in found if each]

    def _codes_of(self, year: int) -> dict[str, _Bill | None]:
        if year not in self._codes:
            codes = self._codes[year] = {}
            for bill in (each for own in self._bills_of(year).values() for each in own):
                code = debt_code(*bill.debt)
                shared = code in codes and (not (old := codes[code]) or old.debt != bill.debt)
                codes[code] = None if shared else bill
        return self._codes[year]

    def _bills_of(self, year: int) -> dict[str, list[_Bill]]:
        if year not in self._bills:
            found = self._bills[year] = defaultdict(list)
            for run in (each for each in self._runs if each.year == year):
                query = sa.select(BILLS.c.plan_id, BILLS.c.dues).where(BILLS.c.run_id == run.id)
                rule, currency = run.rule, run.currency
                for key, dues in self._connection.execute(query).all():
                    found[payer_of(key)].append(_Bill((key, rule, year), currency, dues))
        return self._bills[year]

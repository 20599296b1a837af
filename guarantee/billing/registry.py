"""The registry as a program sees it."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from guarantee.billing.books import bookkeeping, corrections, listings, voiding
from guarantee.billing.books.arrears_notices import Notice, record_notices
from guarantee.billing.books.balances import Balances, aged, balances
from guarantee.billing.books.bookkeeping import Books, Posting, keep_books
from guarantee.billing.charges.interest import read_interest
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.payments.recording import PaymentReport, record_payments
from guarantee.billing.payments.table import read_payments
from guarantee.billing.runs.issuing import IssueOptions, IssueReport, issue
from guarantee.billing.runs.verification import Audit, Verification, audit
from guarantee.billing.stored_runs import find_runs, require_runs
from guarantee.core.errors import InputError, RowsError
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.core.years import parse_year
from guarantee.levy.design import load_design
from guarantee.levy.design_file import RuleOrFile, choice_of
from guarantee.packs.catalogue import RulesDir, known_fields
from guarantee.registry import importing, withdrawing
from guarantee.registry.database import Database
from guarantee.registry.filings import as_grid, filed_years, latest_filings, require_year
from guarantee.registry.log import Author, head
from guarantee.tables.cells.values import parse_day, parse_option
from guarantee.tables.grid import Grid
from guarantee.tables.source import Source, TableSource

if TYPE_CHECKING:
    import pandas as pd

Year = int | str
Day = date | str
Amount = Decimal | int | str


def optional_year(year: Year | None) -> int | None:
    return None if year is None else parse_year(year)


class Registry:
    """A SQLite file or a PostgreSQL URL. Each method is one transaction.

    `by` and `reason` go into the log; `by` is by default the login.
    """

    def __init__(self, db: str | os.PathLike[str], *, rules_dir: RulesDir = None) -> None:
        self._database = Database(db)
        self._rules_dir = rules_dir

    def __repr__(self) -> str:
        return f"<Registry {self._database.name}>"

    @job
    def import_plans(
        self,
        plans: Source,
        year: Year,
        *,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> importing.ImportReport:
        """Add the year's filings. The first import creates the registry."""
        number = parse_year(year)
        return importing.import_plans(
            self._database, plans, number, dry_run, self._rules_dir, Author(by, reason)
        )

    def withdraw(
        self,
        plan_id: str | Sequence[str],
        year: Year,
        *,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> None:
        """Take a filing out of the year. The next run credits what the plan was billed."""
        plans = [plan_id] if isinstance(plan_id, str) else list(plan_id)
        withdrawing.withdraw(self._database, plans, parse_year(year), Author(by, reason), dry_run)

    def void_import(
        self, number: int, *, reason: str, dry_run: bool = False, by: str | None = None
    ) -> Posting:
        """Put the filings back as they were before that import."""
        return _undo(self, by, reason, dry_run, lambda books: voiding.void_import(books, number))

    def log(self) -> "pd.DataFrame":
        """Who did what, when and why."""
        return listed_in(self, listings.log_sheet).to_frame()

    def years(self) -> list[int]:
        """The years that have filings, in order."""
        with self._database.reading() as connection:
            return filed_years(connection)

    def plans(
        self,
        year: Year | None = None,
        *,
        defaults: Mapping[str, object] | None = None,
        skip_invalid: bool = False,
    ) -> TableSource:
        """The year's filings, by default the latest year's, for any function that takes plans."""
        with self._database.reading() as connection:
            number = require_year(connection, self._database.name, optional_year(year))
            filings, seal = latest_filings(connection, number), head(connection)
        grid = as_grid(f"{self._database.name}, {number}", filings.values(), number)
        grid = replace(grid, log_head=seal)
        return TableSource(grid, defaults=defaults or {}, skip_invalid=skip_invalid, decimal=".")

    def export(self, year: Year) -> "pd.DataFrame":
        return export_sheet(self, year).to_frame()

    def history(self, plan_id: str) -> "pd.DataFrame":
        """Every version of the plan's filings."""
        return listed_in(self, listings.history_sheet, plan_id).to_frame()

    @job
    def issue(
        self,
        rule: RuleOrFile,
        year: Year | None = None,
        *,
        changes: Mapping[str, object] | None = None,
        defaults: Mapping[str, object] | None = None,
        skip_invalid: bool = False,
        accept_unconfirmed: bool = False,
        dated: Day | None = None,
        due: Day | None = None,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> IssueReport:
        """Bill the plans that have no bill yet, and adjust those whose amount has changed."""
        options = IssueOptions(
            parse_day(dated or date.today(), "--date"),
            None if due is None else parse_day(due, "--due"),
            defaults or {},
            skip_invalid,
            accept_unconfirmed,
            dry_run,
            not dated,
            Author(by, reason),
            self._rules_dir,
        )
        return issue(self._database, load_design(rule, year, changes, self._rules_dir), options)

    def runs(self, *, rule: str | None = None, year: Year | None = None) -> "pd.DataFrame":
        return listed_in(self, listings.runs_sheet, rule, optional_year(year)).to_frame()

    def bills(self, run: int | None = None) -> "pd.DataFrame":
        """The bills of one run, by default the latest."""
        with self._database.reading() as connection:
            runs = require_runs(connection, self._database.name, run, None, None)
            return listings.bills_sheet(connection, runs[-1:]).to_frame()

    def void_run(
        self, run: int, *, reason: str, dry_run: bool = False, by: str | None = None
    ) -> Posting:
        return _undo(self, by, reason, dry_run, lambda books: voiding.void_run(books, run))

    def void_action(
        self, action: int, *, reason: str, dry_run: bool = False, by: str | None = None
    ) -> Posting:
        """Undo any line of the log as a mistake, such as a payments file or a waiver."""
        return _undo(self, by, reason, dry_run, lambda books: voiding.void_action(books, action))

    def verify(
        self, run: int | None = None, *, rule: str | None = None, year: Year | None = None
    ) -> list[Verification]:
        """Recompute the runs that fit, by default all. Faults of the ledger follow, as run 0."""
        found = audit_of(self, run, rule, year)
        if found.faults:
            return [*found.runs, Verification(0, 0, found.faults, [])]
        for each in found.runs:
            if each.trouble:
                raise InputError(each.trouble)
        return found.runs

    def pay(
        self,
        plan_id: str,
        amount: Decimal | int | str,
        dated: Day | None = None,
        *,
        reference: str | None = None,
        rule: str | None = None,
        year: Year | None = None,
        currency: str | None = None,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> PaymentReport:
        """Record one payment. A negative amount is a refund or a reversal."""
        day = parse_day(dated or date.today(), "--date")
        names = ["plan_id", "amount", "date", "reference", "year", "rule", "currency"]
        grid = Grid("payment", [names, [plan_id, amount, day, reference, year, rule, currency]])
        try:
            source = TableSource(grid, decimal=".")
            return self.import_payments(source, dry_run=dry_run, by=by, reason=reason)
        except RowsError as error:
            faults = (f"{each.column} {each.value!r}: {each.cause}" for each in error.problems)
            raise InputError(f"The payment was not recorded: {'; '.join(faults)}.") from error

    @job
    def import_payments(
        self,
        source: Source,
        *,
        total: Amount | None = None,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> PaymentReport:
        """`total` is what the lines must add up to, by the bank's own statement."""
        table = read_payments(source)
        expected = None if total is None else _money(total, "--total", signed=True)
        with self._database.reading() if dry_run else self._database.writing() as connection:
            books = Books(connection, Author(by, reason), self._rules_dir)
            return record_payments(books, table, expected, dry_run)

    def payments(self, plan_id: str | None = None) -> "pd.DataFrame":
        return listed_in(self, listings.payments_sheet, plan_id).to_frame()

    def notice(
        self,
        plan_id: str,
        rule: str,
        year: Year,
        dated: Day,
        *,
        good_record: bool = False,
        bill: bool = False,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> Posting:
        """Record the first notice of arrears, in place of any earlier one, or a `bill` for them."""
        day, kind = parse_day(dated, "--date"), "bill" if bill else "notice"
        sent = [Notice(plan_id, rule, parse_year(year), day, kind, good_record)]
        return in_books(self, by, reason, dry_run, lambda b: record_notices(b, sent, not bill))

    def charge(
        self,
        as_of: Day,
        *,
        rates: Source | None = None,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> Posting:
        """Post penalties and interest up to that day. The `rates` are kept for later use."""
        day, table = parse_day(as_of, "--as-of"), read_interest(rates)
        return in_books(self, by, reason, dry_run, lambda b: bookkeeping.charge(b, day, table))

    def reverse(
        self,
        reference: str,
        dated: Day,
        *,
        reason: str,
        dry_run: bool = False,
        by: str | None = None,
    ) -> Posting:
        """That payment never arrived."""
        day = parse_day(dated, "--date")
        return _undo(self, by, reason, dry_run, lambda b: corrections.reverse(b, reference, day))

    def refund(
        self,
        plan_id: str,
        amount: Amount,
        dated: Day,
        *,
        currency: str | None = None,
        reference: str | None = None,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> Posting:
        """Pay back a credit."""
        terms = plan_id, _money(amount), parse_day(dated, "--date"), currency, reference
        return in_books(self, by, reason, dry_run, lambda b: corrections.refund(b, *terms))

    def move(
        self,
        reference: str,
        plan_id: str,
        *,
        amount: Amount | None = None,
        from_plan: str | None = None,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> Posting:
        """Give a payment, or a part of it, to this plan: from suspense, or from the wrong plan."""
        terms = reference, plan_id, None if amount is None else _money(amount), from_plan
        return in_books(self, by, reason, dry_run, lambda b: corrections.move(b, *terms))

    def waive(
        self,
        plan_id: str,
        amount: Amount,
        dated: Day,
        *,
        currency: str | None = None,
        reason: str,
        dry_run: bool = False,
        by: str | None = None,
    ) -> Posting:
        """Forgive penalties, then any interest that the law lets be waived, then the levy."""
        terms = "waiver", plan_id, _money(amount), parse_day(dated, "--date"), currency
        return _undo(self, by, reason, dry_run, lambda b: corrections.forgive(b, *terms))

    def write_off(
        self,
        plan_id: str,
        amount: Amount,
        dated: Day,
        *,
        currency: str | None = None,
        reason: str,
        dry_run: bool = False,
        by: str | None = None,
    ) -> Posting:
        """Give up collecting the levy, and then the charges."""
        terms = "write-off", plan_id, _money(amount), parse_day(dated, "--date"), currency
        return _undo(self, by, reason, dry_run, lambda b: corrections.forgive(b, *terms))

    def close(
        self,
        through: Day,
        *,
        dry_run: bool = False,
        by: str | None = None,
        reason: str | None = None,
    ) -> Posting:
        """From now on nothing can be booked on or before that day. This cannot be undone."""
        day = parse_day(through, "--through")
        return in_books(self, by, reason, dry_run, lambda books: bookkeeping.close(books, day))

    @job
    def balance(
        self, as_of: Day | None = None, *, rates: Source | None = None, plan: str | None = None
    ) -> Balances:
        """What each plan owes over all years. Interest is at `rates`, or those last charged."""
        day, interest = parse_day(as_of or date.today(), "--as-of"), read_interest(rates)
        with self._database.reading() as connection:
            return balances(connection, LateLaw(connection, day, self._rules_dir, interest), plan)

    @job
    def aged(self, as_of: Day | None = None, *, plan: str | None = None) -> Balances:
        """Each open balance, by the days since it fell due."""
        day = parse_day(as_of or date.today(), "--as-of")
        with self._database.reading() as connection:
            return aged(connection, LateLaw(connection, day, self._rules_dir), plan)

    def account(self, plan_id: str, as_of: Day | None = None) -> "pd.DataFrame":
        """Every entry, with a running balance."""
        day = parse_day(as_of or date.max, "--as-of")
        return listed_in(self, listings.account_sheet, plan_id, day).to_frame()

    def journal(self, since: Day | None = None, through: Day | None = None) -> "pd.DataFrame":
        """Debits and credits for the general ledger."""
        days = parse_day(since or date.min, "--from"), parse_day(through or date.max, "--through")
        return listed_in(self, listings.journal_sheet, *days).to_frame()


def _money(amount: Amount, option: str = "--amount", signed: bool = False) -> Decimal:
    text = str(amount).strip()
    negative = signed and text.startswith("-")
    value: Decimal = parse_option("money", text[1:] if negative else amount, option)
    if value < 0:
        raise InputError(f"{option} must be above zero.")
    return -value if negative else value


def in_books(
    registry: Registry,
    by: str | None,
    reason: str | None,
    dry_run: bool,
    work: Callable[[Books], Posting],
) -> Posting:
    return keep_books(registry._database, registry._rules_dir, Author(by, reason), dry_run, work)


def _undo(
    registry: Registry, by: str | None, reason: str, dry_run: bool, work: Callable[[Books], Posting]
) -> Posting:
    Author(by, reason).require_reason()
    return in_books(registry, by, reason, dry_run, work)


def audit_of(
    registry: Registry,
    run: int | None,
    rule: str | None,
    year: Year | None,
    head: str | None = None,
) -> Audit:
    with registry._database.reading() as connection:
        chosen = run, rule, optional_year(year)
        everything = chosen == (None, None, None)
        name = registry._database.name
        runs = find_runs(connection) if everything else require_runs(connection, name, *chosen)
        return audit(connection, runs, registry._rules_dir, head)


def listed_in(registry: Registry, listing: Callable[..., Sheet], *terms: object) -> Sheet:
    with registry._database.reading() as connection:
        return listing(connection, *terms)


def database_of(registry: Registry) -> Database:
    return registry._database


def rules_dir_of(registry: Registry) -> RulesDir:
    return registry._rules_dir


def has_runs(registry: Registry, rules: Iterable[str], year: Year) -> bool:
    with database_of(registry).reading() as connection:
        choices = (choice_of(rule, year) for rule in rules)
        return any(find_runs(connection, rule=each.rule, year=each.year) for each in choices)


def export_sheet(registry: Registry, year: Year) -> Sheet:
    database = database_of(registry)
    with database.reading() as connection:
        filings = latest_filings(
            connection, require_year(connection, database.name, parse_year(year))
        )
    return listings.filings_sheet(filings.values(), known_fields(rules_dir_of(registry)))

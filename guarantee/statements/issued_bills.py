"""The bills that stand in a registry, each with its plan's arrears, credit and address."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

import sqlalchemy as sa

from guarantee.billing.accounts import Account, Debt, Levy, debt_of
from guarantee.billing.books.plan_facts import contacts
from guarantee.billing.charges.late_law import LateLaw
from guarantee.billing.charges.positions import read_accounts
from guarantee.billing.journal import CHARGES, LEVY, from_minor, holdings
from guarantee.billing.references import invoice_number, payment_reference
from guarantee.billing.registry import Registry, database_of, rules_dir_of
from guarantee.billing.runs.reading import RunReader
from guarantee.billing.stored_runs import find_runs, require_runs, restore
from guarantee.core.errors import InputError, counted
from guarantee.core.notes import warning
from guarantee.levy.billed import Billed, Carried, Standing
from guarantee.levy.design import Design
from guarantee.packs.catalogue import RulesDir
from guarantee.registry.plan_years import payer_of

Designs = dict[tuple[str, int], Design]


def billed_designs(connection: sa.Connection, rules_dir: RulesDir) -> Designs:
    """The latest design of each rule and year, in the order first billed."""
    latest = {(run.rule, run.year): run for run in find_runs(connection)}
    return {key: restore(run, rules_dir).design for key, run in latest.items()}


def levy_title(designs: Designs, rule: str, year: int) -> str:
    design = designs.get((rule, year))  # a run voided after a close is still in the old accounts
    return f"{design.pack.manifest.title}, {design.year_label}" if design else f"{rule}, {year}"


def with_accounts(registry: Registry, billed: Sequence[Billed], plan: str | None) -> list[Billed]:
    """`billed` are one year's issued bills, for one day's statements."""
    shown: dict[str, dict[Debt, Billed]] = defaultdict(dict)
    for each in billed:
        design = each.assessment.design
        for key in each.assessment.table.columns["plan_id"]:
            shown[payer_of(key)][key, design.pack.name, design.year] = each
    found: dict[str, dict[str, Standing]] = defaultdict(dict)
    paid: dict[str, dict[str, Decimal]] = defaultdict(dict)
    rules_dir, day = rules_dir_of(registry), billed[0].as_of or billed[0].dated
    with database_of(registry).reading() as connection:
        designs, known = billed_designs(connection, rules_dir), contacts(connection, plan)
        law, plans = LateLaw(connection, day, rules_dir), None if plan is None else list(shown)
        for account in read_accounts(connection, law, plans, later_bills=True):
            own = {d: e for d, e in shown[account.plan_id].items() if d in account.levies}
            money, cash = partial(from_minor, currency=account.currency), account.paid_towards()
            for debt, each in own.items():
                levy, (key, rule, _) = account.levies[debt], debt
                paid[rule][key] = money(cash.get(debt, 0))
                found[rule][key] = Standing(
                    known.get(account.plan_id, {}),
                    invoice_number(*debt, _bills_up_to(account, debt, each.run or 0)),
                    payment_reference(*debt),
                    money(_credit_before(account, levy, cash.get(debt, 0))),
                    money(levy.forgiven.get("levy", 0)),
                    [
                        item
                        for other in (*_earlier(account, debt, list(own)), levy)
                        for item in _carried(account, other, designs, other is not levy)
                    ],
                )
    rules = (each.assessment.design.pack.name for each in billed)
    return [replace(e, paid=paid[r], accounts=found[r]) for e, r in zip(billed, rules, strict=True)]


def _bills_up_to(account: Account, debt: Debt, run: int) -> int:
    bills = (each for each in account.entries if each.kind in LEVY and debt_of(each) == debt)
    return sum((each.run_id or 0) <= run for each in bills)


def _credit_before(account: Account, levy: Levy, paid: int) -> int:
    """The part of `paid` that was on the account, from earlier years, when the bill was issued."""
    if all(each.year >= levy.year for each in account.levies.values()):
        return 0
    met = sum(n for each in levy.obligations for n, day in each.payments if day < levy.billed_on)
    since = sum(max(-e.amount, 0) for e in holdings(account.entries) if e.dated >= levy.billed_on)
    return max(min(max(met, paid - since), paid), 0)


def _earlier(account: Account, debt: Debt, shown: Sequence[Debt]) -> Iterator[Levy]:
    """The earlier years that this bill brings forward, so that no debt is asked for twice.

    Each goes with the plan's first bill of this year under its rule, or else under any rule.
    """
    year = debt[2]
    current = sorted(
        each for each, levy in account.levies.items() if each[2] == year and levy.bills
    )
    for levy in sorted(account.levies.values(), key=lambda each: each.year):
        carriers = [each for each in current if each[1] == levy.rule] or sorted(shown)
        if levy.year < year and carriers[0] == debt:
            yield levy


def _carried(account: Account, levy: Levy, designs: Designs, earlier: bool) -> Iterator[Carried]:
    title, money = levy_title(designs, levy.rule, levy.year), account.currency
    for each in levy.obligations if earlier else ():
        if each.unpaid:
            yield Carried(title, "levy", from_minor(each.unpaid, money), each.due)
    for item in CHARGES:
        met = levy.paid.get(item, 0) + levy.forgiven.get(item, 0)
        if (units := min(levy.posted.get(item, 0) - met, levy.owing(item))) > 0:
            yield Carried(title, item, from_minor(units, money), None)


def issued(
    registry: Registry, rules: Sequence[str], year: int, run: int | None, plan: str | None
) -> list[Billed]:
    """Each plan's standing bills under these rules, or those of one run, as of today."""
    with database_of(registry).reading() as connection:
        billed = _issued(connection, registry, rules, year, run, plan, date.today(), False)
    return with_accounts(registry, billed, plan)


def for_statements(
    registry: Registry,
    rules: Sequence[str],
    year: int,
    run: int | None,
    plan: str | None,
    as_of: date,
) -> tuple[list[Billed], list[str]]:
    """The bills, cancelled ones too, and what the officer should know before sending them."""
    with database_of(registry).reading() as connection:
        billed = _issued(connection, registry, rules, year, run, plan, as_of, True)
        reader = RunReader(connection, rules_dir_of(registry), plan)
        unissued = {rule: reader.unissued(rule, year) for rule in rules}
    shown = {name for each in billed for name in each.assessment.table.columns["plan_id"]}
    notes = []
    for rule, (amended, unbilled) in unissued.items():
        advice = f"Run: guarantee billing issue --rule {rule} --year {year}"
        if count := len(amended & shown):
            notes.append(
                f"The filing is newer than the bill for {counted(count, 'plan')}, and may change "
                f"the amount. The statements show what was issued. {advice}"
            )
        if unbilled and run is None:
            notes.append(
                f"There is a filing but no bill for {counted(len(unbilled), 'plan')}. {advice}"
            )
    if later := sorted({each.run for each in billed if each.run and each.dated > as_of}):
        notes.append(
            warning(
                f"The statements are dated {as_of} but include bills of a later date, from run "
                f"{', '.join(map(str, later))}. Choose an earlier --run or a later --date."
            )
        )
    return with_accounts(registry, billed, plan), notes


def _issued(
    connection: sa.Connection,
    registry: Registry,
    rules: Sequence[str],
    year: int,
    run: int | None,
    plan: str | None,
    as_of: date,
    with_cancelled: bool,
) -> list[Billed]:
    name = database_of(registry).name
    found = {rule: require_runs(connection, name, run, rule, year) for rule in rules}
    reader = RunReader(connection, rules_dir_of(registry), plan)
    billed = [
        replace(part, as_of=as_of)
        for runs in found.values()
        for part in reader.position(runs[-1], run is not None, with_cancelled)
        if len(part.assessment.table)
    ]
    if not billed:
        whom = f"plan {plan!r}" if plan else "any plan"
        raise InputError(
            f"Run {run} has no bill for {whom}."
            if run
            else f"No bill for {year} stands for {whom}."
        )
    return billed

"""Plan A owes $9,600 for 2023, due on 2023-10-16, and $10,100 for 2024. Interest is 8%."""

from datetime import date
from decimal import Decimal

import pytest

import guarantee
from guarantee import InputError
from guarantee.billing.books.arrears_notices import Notice, record_notices
from guarantee.billing.books.plan_facts import cash_collected, contacts, debtors, plan_debts
from guarantee.billing.charges.late_law import LateLaw, notices_sent
from guarantee.billing.references import creditor_reference, payment_reference
from guarantee.billing.registry import database_of, in_books
from tests.support import csv_rows, plans_of, run, tutorial_pack

A = {"plan_id": "A", "participants": 100, "assets": 1, "liabilities": 1}
B = A | {"plan_id": "B"}
WHY = {"reason": "a mistake"}


def bill(registry, year, *plans, dated=None):
    registry.import_plans(plans_of(*plans or [A]), year)
    return registry.issue("pbgc", year, dated=dated or f"{year}-08-01", accept_unconfirmed=True)


def row(registry, day="2024-12-31", plan="A", **options):
    return registry.balance(day, plan=plan, **options).sheet.records()[0]


def asked(registry, folder, year, day):
    written = guarantee.write_statements(registry, "pbgc", year, folder, format="html", dated=day)
    return csv_rows(written.index.read_text("utf-8-sig"))[0]["amount_due"]


def reports(registry, day="2024-12-31"):
    return (
        registry.balance(day).sheet.records(),
        registry.aged(day).sheet.records(),
        registry.account("A", day).to_csv(),
        registry.journal(through=day).to_csv(),
    )


@pytest.fixture
def rates(write):
    return write("from,rate\n2023-01-01,8%\n", "rates.csv")


@pytest.fixture
def fund(registry):
    bill(registry, 2023, A, B)
    return registry


@pytest.fixture
def late(fund, rates):
    """A paid six months late: a penalty of 288.00, and 381.29 of interest."""
    fund.pay("A", 9600, "2024-04-10", reference="LATE")
    fund.pay("B", 9600, "2023-10-01", reference="PROMPT")
    assert fund.charge("2024-04-30", rates=rates).totals == {"USD": Decimal("669.29")}
    return fund


def test_paid_charges_are_no_credit_against_next_year(late, tmp_path):
    late.pay("A", "669.29", "2024-05-01")
    bill(late, 2024)
    assert asked(late, tmp_path / "post", 2024, "2024-09-01") == "10100.00"
    assert late.account("A").balance.tolist()[-2:] == [0, 10_100]
    assert late.charge("2024-09-01").totals == {}


def test_unpaid_charges_do_not_make_next_years_payment_short(late):
    bill(late, 2024)
    late.pay("A", 10_100, "2024-10-01")
    found = row(late)
    assert (found["arrears"], found["penalty"], found["balance"]) == (0, 288, Decimal("669.29"))


@pytest.mark.parametrize("negative_payment", [False, True])
def test_a_refund_makes_no_one_late(fund, rates, negative_payment):
    bill(fund, 2024)
    fund.pay("A", 9600, "2023-10-01")
    fund.pay("A", 19_700, "2024-10-01")
    if negative_payment:
        fund.pay("A", -9600, "2024-11-01")
    else:
        fund.refund("A", 9600, "2024-11-01")
    assert row(fund, rates=rates)["total_owed"] == 0
    for day in ("2024-10-15", "2024-11-02"):
        with pytest.raises(InputError, match=r"a credit of \$0.00"):
            fund.refund("A", 1, day)


def test_a_returned_cheque_was_never_paid(fund, rates):
    fund.pay("A", 9600, "2023-10-10", reference="CHEQUE")
    fund.pay("A", 9600, "2023-11-20", reference="WIRE")
    fund.reverse("CHEQUE", "2023-11-22", **WHY)
    assert row(fund, rates=rates)["total_owed"] == Decimal("172.04")
    assert row(fund, "2023-11-21")["total_owed"] == -9600
    with pytest.raises(InputError, match="already reversed"):
        fund.reverse("CHEQUE", "2023-11-23", **WHY)


def test_a_corrected_plan_year_moves_the_due_date(fund):
    assert bill(fund, 2023, A | {"plan_year_start": "2023-07-01"}).adjustments == {"A": 0}
    assert fund.bills().loc[0, ["kind", "due_date"]].tolist() == ["due date", date(2024, 4, 15)]
    assert [row(fund, day)["arrears"] for day in ("2024-04-15", "2024-04-16")] == [0, 9600]
    assert not any(each.differences for each in fund.verify())


def test_a_forgotten_due_date_can_be_given_later(registry):
    bill(registry, 2005)
    assert registry.issue("pbgc", 2005, dated="2005-08-02", due="2005-10-17").run == 2
    assert registry.issue("pbgc", 2005).run is None
    assert row(registry)["overdue_since"] == date(2005, 10, 17)


def test_two_plan_years_in_one_year(registry):
    bill(registry, 2023, A | {"plan_year_start": "2023-01-01", "months": 6})
    second = A | {"plan_year_start": "2023-07-01"}
    bill(registry, 2023, second)
    assert (row(registry)["billed"], row(registry, "2023-12-31")["arrears"]) == (14_400, 4800)
    bill(registry, 2023, second | {"participants": 101})
    assert registry.balance().totals["USD"]["billed"] == 14_496
    assert registry.import_plans(plans_of(A), 2024).missing == []


def test_as_of_counts_only_what_had_taken_effect(fund, db, rates):
    bill(fund, 2024)
    assert row(fund, "2023-12-31")["billed"] == 9600
    assert row(fund, "9999-12-31")["penalty"] == 19_700 / 4
    options = ("--as-of", "9999-12-31", "--db", db)
    assert "nearer" in run("billing", "balance", *options, "--rates", rates, code=2).stderr
    assert "$29,300.00" in run("billing", "aged", *options).stdout


def test_a_named_payment_does_not_hide_an_earlier_years_lateness(fund):
    bill(fund, 2024, dated="2023-09-01")
    fund.pay("A", 10_100, "2023-10-01", year=2024)
    fund.pay("A", 9600, "2024-04-10")
    assert row(fund)["penalty"] == 288


def test_mistyped_dates_are_refused(fund):
    with pytest.raises(InputError, match="in the future"):
        fund.issue("pbgc", 2023, dated="2052-09-01")
    with pytest.raises(InputError, match="years before the plan's bill for 2023"):
        fund.pay("A", 9600, "2003-12-01")


MISTAKES = {
    "payment": lambda fund: fund.pay("A", 5000, "2023-10-01"),
    "reversal": lambda fund: fund.reverse("PROMPT", "2024-05-01", **WHY),
    "move": lambda fund: fund.move("PROMPT", "A"),
    "waiver": lambda fund: fund.waive("A", 100, "2024-06-01", **WHY),
    "write-off": lambda fund: fund.write_off("A", "669.29", "2024-06-01", **WHY),
    "notice": lambda fund: fund.notice("A", "pbgc", 2023, "2023-11-01"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_and_its_void_leave_no_trace_but_in_the_log(late, mistake):
    before, action = reports(late), MISTAKES[mistake](late).action
    assert reports(late) != before
    late.void_action(action, by="auditor", **WHY)
    assert reports(late)[:2] == before[:2]
    assert mistake == "notice" or reports(late) == before
    assert late.log().set_index("action").voided_by[action] == action + 1
    with pytest.raises(InputError, match="already voided, by auditor"):
        late.void_action(action, **WHY)
    assert not any(each.differences for each in late.verify())


def test_a_wrong_import_and_its_run_are_voided(late, db, tmp_path):
    def everything():
        exports = late.export(2023).to_csv(), late.history("A").to_csv(), late.runs().to_csv()
        return reports(late), exports, late.years(), asked(late, tmp_path / "s", 2023, "2024-06-01")

    before = everything()
    bill(late, 2023, A | {"plan_type": "multiemployer"}, A | {"plan_id": "C"}, dated="2024-05-02")
    late.import_plans(plans_of(A), 2022)
    assert row(late)["charged"] == row(late)["penalty"] + row(late)["interest"] < 300
    assert "--reason" in run("registry", "void", "--import", 2, "--db", db, code=2).stderr
    with pytest.raises(InputError, match="Void them first, in this order: 2"):
        late.void_run(1, **WHY)
    for number in (3, 2):
        run("registry", "void", "--import", number, "--reason", "wrong file", "--db", db)
    run("billing", "void", "--run", 2, "--reason", "wrong file", "--db", db)
    assert everything() == before
    assert "wrong file" in run("registry", "log", "--db", db).stdout


def test_a_voided_import_that_was_billed_is_credited_by_the_next_run(fund):
    assert "Run 1 billed" in fund.void_import(1, **WHY).notes[0]
    assert fund.issue("pbgc", 2023).adjustments == {"A": -9600, "B": -9600}


def test_withdraw_takes_several_plans(fund, db):
    run("registry", "withdraw", "--plan", "A", "--plan", "B", "--year", 2023, "--db", db)
    assert fund.export(2023).empty


def test_a_waiver_stops_at_what_is_owed_and_at_pbgcs_interest(late):
    with pytest.raises(InputError, match=r"owes \$288.00.*\$381.29 of interest that cannot"):
        late.waive("A", 289, "2024-05-01", **WHY)
    assert late.waive("A", 288, "2024-05-01", dry_run=True, **WHY).action is None
    late.waive("A", 288, "2024-05-01", **WHY)
    with pytest.raises(InputError, match="more than is owed"):
        late.write_off("A", 382, "2024-04-30", **WHY)
    late.write_off("A", "381.29", "2024-05-02", **WHY)
    assert (row(late)["balance"], row(late)["total_owed"]) == (0, 0)
    # Once the plan proves not to have been late, what was forgiven is no credit.
    bill(late, 2023, A | {"plan_year_start": "2023-07-01"}, dated="2024-06-01")
    assert [row(late)[name] for name in ("balance", "charged", "forgiven")] == [0, 0, 0]


def test_a_closed_period_never_changes(late):
    late.close("2024-04-30")
    before = reports(late, "2024-04-30")
    for refused in (
        lambda: late.pay("A", 1, "2024-04-30"),
        lambda: late.notice("A", "pbgc", 2023, "2024-01-01"),
        lambda: late.waive("A", 1, "2024-04-30", **WHY),
        lambda: late.charge("2024-04-30"),
        lambda: late.issue("pbgc", 2023, dated="2024-04-01"),
        lambda: late.close("2024-03-31"),
    ):
        with pytest.raises(InputError, match="closed through 2024-04-30"):
            refused()
    late.move("PROMPT", "A")
    late.void_run(1, **WHY)
    assert reports(late, "2024-04-30") == before
    assert (row(late)["balance"], row(late)["total_owed"]) == (-19_200, -19_200)
    lines = late.journal()
    assert (lines.groupby("entry").debit.sum() == lines.groupby("entry").credit.sum()).all()
    assert lines[lines.account == "assets:bank"].debit.sum() == 19_200


def test_check_digits_are_those_of_iso_11649s_example():
    assert creditor_reference("539007547034") == "RF18539007547034"


def test_a_bank_file_is_matched_by_its_text(fund, db, write):
    a, b = (payment_reference(plan, "pbgc", 2023) for plan in "AB")
    wrong = f"RF{(int(a[2:4]) + 1) % 100:02}{a[4:]}"
    file = write(
        "amount,date,reference,currency,text\n"
        f"19200,2023-10-02,W1,USD,premiums {a.lower()} and {b.replace(' ', '')}\n"
        f"70,2023-10-03,W2,USD,{wrong}\n"
        f"30,2023-10-03,W3,USD,invoice {fund.account('B').invoice[0]}\n"
        "-5,2023-10-04,,USD,bank fee\n"
    )
    assert "19,295" in run("billing", "pay", file, "--total", 1, "--db", db, code=2).stderr
    said = run("billing", "pay", file, "--total", 19_295, "--db", db)
    assert "$19,300.00 in and $5.00 out" in said.stdout
    assert "In suspense: $65.00" in said.stderr
    run("billing", "move", "--reference", "W2", "--plan", "A", "--amount", 50, "--db", db)
    assert fund.import_payments(file).already_recorded == 4
    assert fund.balance().to_frame().paid.tolist() == [9650, 9630]
    held = csv_rows(run("billing", "suspense", "--db", db, "--format", "csv").stdout)
    assert [each["amount"] for each in held] == ["20.00", "-5.00"]
    fund.import_payments(write("amount,date,reference,text\n-30,2023-10-09,R1,returned W3\n"))
    assert fund.account("B").kind.tolist()[-1] == "reversal"
    with database_of(fund).reading() as connection:
        assert cash_collected(connection) == {"USD": 19_265}


def test_one_wire_over_several_plans_is_reversed_whole(fund, write):
    file = write("plan_id,amount,date,reference\nA,9600,2023-10-02,W\nB,600,2023-10-02,W\n")
    assert [fund.import_payments(file).recorded for _ in range(2)] == [2, 0]
    assert fund.reverse("W", "2023-10-05", **WHY).totals == {"USD": 10_200}


def test_both_notices_are_kept_and_a_letter_never_moves_the_first(fund, sql):
    for day in ("2023-11-01", "2023-11-11"):
        fund.notice("A", "pbgc", 2023, day)
    letters = [Notice(plan, "pbgc", 2023, date(2023, 12, 1), "bill") for plan in "AB"]
    for _ in range(2):
        in_books(fund, None, None, False, lambda books: record_notices(books, letters))
    assert sql("SELECT count(*) FROM notice") == [(4,)]
    with database_of(fund).reading() as connection:
        sent = notices_sent(connection, date.max)["A", "pbgc", 2023]
    assert (sent.notice, sent.bills) == (date(2023, 11, 11), [date(2023, 12, 1)])


def test_the_facts_that_a_statement_needs(fund):
    fund.import_plans(plans_of(A | {"plan_name": "Old", "address": "1 Quay"}), 2023)
    bill(fund, 2024, A | {"plan_name": "New"})
    fund.pay("B", 9600, "2023-10-01")
    with database_of(fund).reading() as connection:
        law = LateLaw(connection, date(2024, 9, 1), None)
        assert contacts(connection, "A") == {"A": {"plan_name": "New", "address": "1 Quay"}}
        (found,) = plan_debts(connection, law, ["A"])
        earlier = found.debts[0]
        assert (earlier.year, earlier.unpaid, earlier.penalty) == (2023, 9600, 11 * 48)
        assert earlier.interest == Decimal("700.41")  # 322 days at 8%
        assert debtors(connection, law) == [found]
    aged = fund.aged("2024-09-01").sheet.records()
    assert [(e["not_yet_due"], e["days_91_365"], e["total"]) for e in aged] == [
        (10_100, 9600, 19_700)
    ]


def test_refused_rows_stay_on_record_until_mended(fund, db):
    def outstanding():
        listed = run("registry", "outstanding", "--year", 2024, "--db", db, "--format", "csv")
        return {each["plan_id"]: each["status"] for each in csv_rows(listed.stdout)}

    c, d = A | {"plan_id": "C", "plan_year_end": "2020-01-01"}, A | {"plan_id": "D"}
    source = guarantee.TableSource(plans_of(A | {"assets": "x"}, c, d).data, skip_invalid=True)
    fund.import_plans(source, 2024)
    fund.issue("pbgc", 2024, skip_invalid=True)
    assert outstanding() == {"A": "refused at import", "C": "refused by pbgc", "B": "not filed"}
    bill(fund, 2024, A, B, c | {"plan_year_end": ""}, dated=date.today())
    assert outstanding() == {}


def test_a_run_keeps_its_rule(db, tmp_path):
    registry = guarantee.Registry(db, rules_dir=tutorial_pack(tmp_path))
    registry.import_plans(plans_of(A), 2026)
    registry.issue("harbour", 2026, accept_unconfirmed=True)
    assert "billing source --run 1" in run("billing", "verify", "--db", db, code=2).stderr
    run("billing", "source", "--run", 1, "--out", tmp_path / "kept", "--db", db)
    said = run("billing", "verify", "--db", db, "--rules-dir", tmp_path / "kept")
    assert "1 plan recomputed, all as recorded" in said.stdout
    assert "changed" not in said.stderr


@pytest.mark.parametrize("how", ["payment", "dues", "author", "tail"])
def test_tampering_shows(late, db, sql, how):
    head, on = late.log().hash.iloc[-1], " ON {}" if "://" in db else ""
    run("billing", "verify", "--db", db, "--head", head)
    if how == "payment" and on:
        sql("TRUNCATE entry")
    elif how == "payment":
        sql("CREATE TABLE copy AS SELECT * FROM entry WHERE reference = 'LATE'")
        sql("UPDATE copy SET dated = '2023-10-01'")
        sql("REPLACE INTO entry SELECT * FROM copy")
    elif how == "dues":
        sql("DROP TRIGGER bill_no_update" + on.format("bill"))
        sql("UPDATE bill SET dues = replace(dues, '960000', '100')")
    elif how == "author":
        sql("DROP TRIGGER action_no_update" + on.format("action"))
        sql("UPDATE action SET recorded_by = 'another'")
    else:
        for table, column in (("action", "id"), ("entry", "action_id")):
            sql(f"DROP TRIGGER {table}_no_delete" + on.format(table))
            sql(f"DELETE FROM {table} WHERE {column} = 5")
    run("billing", "verify", "--db", db, *(["--head", head] if how == "tail" else []), code=1)


def test_a_banks_own_statement_is_paid_in(fund, db, write):
    file = write(
        ":20:S1\n:25:123456\n:28C:1\n:60F:C231001USD0,00\n"
        ":61:2310021002C9600,00NTRFNONREF//B1\n"
        f":86:{payment_reference('B', 'pbgc', 2023)}\n:62F:C231002USD9600,00\n",
        "statement.sta",
    )
    assert "closing balance 9,600.00" in run("billing", "pay", file, "--db", db).stderr
    assert fund.import_payments(file).already_recorded == 1
    assert fund.balance().to_frame().paid.tolist() == [0, 9600]

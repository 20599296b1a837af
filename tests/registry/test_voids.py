"""Each kind of mistake, then its void, against a twin fund that never made it."""

import shutil
from decimal import Decimal
from itertools import count

import pytest

import guarantee
from guarantee.tables.grid import Grid
from tests.support import plans_of

A = {"plan_id": "A", "plan_name": "Anchor", "participants": 100, "assets": 1, "liabilities": 1}
B, C = (A | {"plan_id": name} for name in "BC")
WHY = {"reason": "a mistake"}
DAY = "2024-05-10"


def table(*rows):
    return guarantee.TableSource(Grid("table", [row.split(",") for row in rows]))


def rates(rate):
    return table("from,rate", f"2023-01-01,{rate}")


def rebill(fund, year, *plans):
    fund.import_plans(plans_of(*plans), year)
    fund.issue("pbgc", year, dated=DAY)


MISTAKES = {
    "import": lambda f: f.import_plans(plans_of(A | {"plan_name": "X", "address": "Y"}), 2023),
    "import to another year": lambda f: f.import_plans(plans_of(A | {"plan_name": "X"}), 2025),
    "withdrawal": lambda f: (f.withdraw("A", 2023), f.issue("pbgc", 2023, dated=DAY)),
    "correction": lambda f: rebill(f, 2023, A | {"participants": 7}, B | {"participants": 700}),
    "due date": lambda f: rebill(f, 2023, A | {"plan_year_start": "2023-07-01"}),
    "run": lambda f: rebill(f, 2024, A, A | {"plan_id": "D"}),
    "run with a wrong rate": lambda f: f.issue("pbgc", 2023, changes={"flat_rate": 9}, dated=DAY),
    "payments": lambda f: f.import_payments(
        table("plan_id,amount,date,reference", "A,500,2023-10-01,NEXT", ",7,2024-05-10,STRAY")
    ),
    "negative payment": lambda f: f.pay("B", -9600, DAY),
    "reversal": lambda f: f.reverse("PROMPT", DAY, **WHY),
    "refund": lambda f: f.refund("C", 400, DAY),
    "move": lambda f: f.move("PROMPT", "A", amount=5000),
    "notice": lambda f: f.notice("A", "pbgc", 2023, "2023-11-01"),
    "charge": lambda f: f.charge(DAY, rates=rates("80%")),
    "waiver": lambda f: f.waive("A", 100, DAY, **WHY),
    "write-off": lambda f: f.write_off("A", 5000, DAY, **WHY),
}


def carry_on(fund, folder):
    """All that the fund shows after more business, in which the mistake might come back."""
    fund.pay("A", 1000, "2024-05-20", reference="NEXT")
    fund.charge("2024-06-30")
    fund.import_plans(plans_of(A, B), 2024)
    fund.issue("pbgc", 2024, dated="2024-08-01")
    frames = [fund.journal(), fund.payments(), fund.export(2023), fund.export(2024)]
    for day in (DAY, "2024-12-31"):
        frames += [fund.balance(day).to_frame(), fund.aged(day).to_frame()]
    frames += [fund.account(plan) for plan in "ABC"]
    guarantee.write_statements(fund, "pbgc", 2023, folder, format="html", dated="2024-09-01")
    statements = {path.name: path.read_text("utf-8") for path in folder.iterdir()}
    assert len(statements) == 4
    assert not any(each.differences for each in fund.verify())
    return [each.to_csv() for each in frames], statements, fund.years()


@pytest.fixture(scope="module")
def copy_of_fund(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("funds"), count()
    fund = guarantee.Registry(folder / "fund.db")
    fund.import_plans(plans_of(A, B, C), 2023)
    fund.issue("pbgc", 2023, dated="2023-08-01")
    fund.pay("A", 4800, "2024-04-10", reference="LATE")
    fund.pay("B", 9600, "2023-10-01", reference="PROMPT")
    fund.pay("C", 10_000, "2023-10-01", reference="OVER")
    fund.charge("2024-04-30", rates=rates("8%"))

    def copy():
        (own := folder / str(next(numbers))).mkdir()
        return guarantee.Registry(shutil.copy(folder / "fund.db", own)), own / "post"

    return copy


@pytest.fixture(scope="module")
def without_mistake(copy_of_fund):
    return carry_on(*copy_of_fund())


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_and_its_void_are_as_no_mistake(copy_of_fund, without_mistake, mistake):
    fund, folder = copy_of_fund()
    sound = len(fund.log())
    MISTAKES[mistake](fund)
    made = fund.log().action.tolist()[sound:]
    assert made
    for action in reversed(made):
        fund.void_action(action, **WHY)
    assert carry_on(fund, folder) == without_mistake


def test_a_voided_waiver_leaves_no_charges_posted_to_its_day(copy_of_fund):
    fund, _ = copy_of_fund()
    mistake = fund.waive("A", 100, "2025-05-10", **WHY).action
    fund.pay("A", 1000, "2024-05-01")
    fund.void_action(mistake, **WHY)
    assert fund.balance().totals["USD"]["charged"] == fund.balance(DAY).totals["USD"]["charged"]


def test_a_waiver_is_no_credit_when_the_charge_that_it_met_is_voided(copy_of_fund):
    fund, _ = copy_of_fund()
    charge = fund.log().action.max()
    fund.waive("A", 100, "2024-04-30", **WHY)
    fund.void_action(int(charge), **WHY)
    (row,) = fund.balance("2024-04-30", plan="A").sheet.records()
    interest = Decimal("403.15")  # at 8%, on 4,800 for 178 days and 4,800 for 198
    assert row["balance"] == row["total_owed"] == 4800 + 6 * 24 + 7 * 24 - 100 + interest


def test_a_write_off_holds_when_its_run_is_voided_and_issued_again(copy_of_fund):
    fund, _ = copy_of_fund()
    rebill(fund, 2024, B)
    fund.write_off("B", 100, DAY, **WHY)
    fund.void_run(2, **WHY)
    fund.issue("pbgc", 2024, dated=DAY)
    (row,) = fund.balance(DAY, plan="B").sheet.records()
    assert row["balance"] == row["total_owed"] == 10_000

"""Results at the prompt and in a notebook."""

import inspect
from decimal import Decimal
from pathlib import Path
from typing import get_args

import pytest

import guarantee
from guarantee.billing.runs.issuing import IssueReport
from guarantee.core.notebook import Shown
from tests.support import ROOT, SAMPLES, plans_of

PLAN = {"participants": 100, "assets": 2_000_000, "liabilities": 1_000_000}


def test_every_public_result_shows_itself():
    public = [getattr(guarantee, name) for name in guarantee.__all__]
    public += [each for name, each in vars(guarantee.Registry).items() if name[0] != "_"]
    returned = {each.__annotations__["return"] for each in filter(inspect.isfunction, public)}
    classes = {each for kind in returned for each in get_args(kind) or [kind]}
    results = set(filter(inspect.isclass, classes)) - {int, Path, guarantee.TableSource}
    assert len(results) > 20
    assert [each for each in results if each.__repr__ is not Shown.__repr__] == []


def test_the_main_figure_is_shown():
    levies = guarantee.compute_levies(plans_of(PLAN), "pbgc", 2024)  # 100 members at $101
    assert "total: 10,100" in repr(levies)
    assert "total</th><td>10,100</td>" in levies._repr_html_()


def test_users_text_stays_text():
    plans = plans_of(PLAN | {"plan_id": "<b>", "plan_name": "<script>A & B"})
    page = guarantee.explain_levy(plans, "<b>", "pbgc", 2024)._repr_html_()
    assert "&lt;script&gt;A &amp; B" in page
    assert "<script>" not in page and "<b>" not in page


def test_a_large_result_stays_short():
    bills = {f"P{n}": Decimal(1) for n in range(5000)}
    report = IssueReport(1, "pbgc", 2024, "USD", False, bills, notes=["<i>"] * 5000)
    assert "bills: 5000" in repr(report) and len(repr(report)) < 200
    assert "<i>" not in report._repr_html_() and len(report._repr_html_()) < 1500


def sample(name):
    return ROOT / "data" / f"synthetic-{name}.csv"


@pytest.mark.parametrize(
    ("words", "calculate"),
    [
        ("put_value", lambda: guarantee.price_guarantee(SAMPLES["uk"])),
        ("last.year", lambda: guarantee.ias19_accounts(sample("ias19"))),
        ("last.year: 2013", lambda: guarantee.project_system(assume={"last_year": 2013})),
        ("target_return", lambda: guarantee.plan_alm(scenarios=20, resamples=2)),
        ("liability", lambda: guarantee.value_cash_flows(sample("cash-flows"), discount_rate=0.03)),
        ("rows.members", lambda: guarantee.compute_benefits(sample("members-uk"), "ppf", 2019)),
        ("exposure", lambda: guarantee.watch_plans(SAMPLES["uk"], year=2024)),
    ],
)
def test_a_result_of_the_samples(words, calculate):
    assert words in repr(calculate())

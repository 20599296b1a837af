import guarantee
from tests.support import plans_of


def test_a_priority_is_never_more_than_the_exposure():
    failing = {"liabilities": 1000, "termination_status": "bankruptcy"}
    plans = plans_of(
        failing | {"assets": 500},  # critical, serious and a notice: 100% + 30% + 1%
        failing | {"assets": 9400, "liabilities": 10_000},  # critical and a notice
        {"assets": 700, "liabilities": 1000},  # a warning and a notice: 10% + 1%
    )
    whole = {"claim.guaranteed_share": 1, "claim.termination_load": 1}
    found = guarantee.watch_plans(plans, year=2024, countries=["us"], assume=whole).to_frame()
    assert list(zip(found.plan_id, found.priority, strict=True)) == [
        ("P2", 600),
        ("P1", 500),
        ("P3", 33),
    ]

from decimal import Decimal

import pytest

import guarantee
from tests.support import plans_of


def test_a_payment_meets_the_interest_before_the_penalty(tmp_path):
    """It shows in what is left to waive, as PBGC may forgive a penalty but not interest."""
    registry = guarantee.Registry(tmp_path / "registry.db")
    plan = {"plan_id": "A", "participants": 10_000, "assets": 1, "liabilities": 1}
    registry.import_plans(plans_of(plan), 2024)
    registry.issue("pbgc", 2024, dated="2024-08-01")
    # $101 a head was due on 15 October. It is paid 76 days later, and after a notice.
    registry.notice("A", "pbgc", 2024, "2024-12-02", bill=False)
    registry.pay("A", 1_010_000, "2024-12-30")
    interest = Decimal(f"{1_010_000 * ((1 + 0.08 / 366) ** 76 - 1):.2f}")
    penalty = 1_010_000 * Decimal("0.025") * 3
    registry.charge("2025-01-10")
    registry.pay("A", 20_000, "2025-01-15")

    left = penalty - (20_000 - interest)
    with pytest.raises(guarantee.InputError):
        registry.waive("A", left + Decimal("0.01"), "2025-01-20", reason="Agreed")
    registry.waive("A", left, "2025-01-20", reason="Agreed")
    (row,) = registry.balance("2025-01-31").to_frame().to_dict("records")
    assert (row["balance"], row["total_owed"]) == (0, 0)

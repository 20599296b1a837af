import numpy as np
import pytest

import guarantee
from tests.support import STILL, plans_of


def test_assets_lost_in_distress_add_to_the_claim():
    """Nothing moves, so a failure costs the deficit, and a fifth of the assets if there is one."""
    members, assets = np.array([100, 300, 200]), np.array([900_000, 400_000, 1_500_000])
    common = {"liabilities": 1_000_000, "insolvency_probability": "0.01"}
    plans = [
        common | {"participants": n, "assets": a} for n, a in zip(members, assets, strict=True)
    ]
    found = guarantee.compare_designs(
        plans_of(*plans),
        ["pbgc:2024", "flat:2024"],
        revenue=100_000,
        solvency=False,
        assume=STILL | {"claim.distress_loss": 0.2},
    )
    (case,) = found.to_frame("ranking").query("case.str.contains('20% of')").to_dict("records")

    claims = np.array([100_000 + 180_000, 600_000 + 80_000, 0])
    bills = {
        "flat:2024": np.ones(3),  # a rate on liabilities, which are equal
        "pbgc:2024": 101 * members + 52 * np.array([100, 600, 0]),
    }
    for design, bill in bills.items():
        moved = np.abs(bill / bill.sum() - claims / claims.sum()).sum() / 2
        assert case[f"under {design}"] == pytest.approx(moved, abs=1e-5)

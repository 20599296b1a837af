from decimal import Decimal

import pytest

from guarantee.core.display import Display


@pytest.mark.parametrize(
    ("currency", "kind", "value", "shown"),
    [
        ("USD", "money", Decimal("1234.5"), "$1,234.50"),
        ("GBP", "money", Decimal("9.805"), "£9.805"),
        ("GBP", "money", Decimal("-3"), "−£3.00"),
        ("KRW", "money", Decimal("1500000"), "₩1,500,000"),
        ("CHF", "money", -0.001, "CHF\N{NO-BREAK SPACE}0.00"),
        ("", "share", Decimal("0.003033"), "0.3033%"),
        ("", "rate", 1.234, "123.4%"),
        ("", "count", Decimal("1E+3"), "1,000"),
    ],
)
def test_show(currency, kind, value, shown):
    assert Display(currency).show(kind, value) == shown


@pytest.mark.parametrize(
    ("amount", "shown"),
    [
        (4_772_979_024, "$4.77bn"),
        (1_115_000, "$1.12m"),
        (-10_250.0, "−$10.3k"),
        (999_800, "$1.00m"),
        (-25_300, "−$25.3k"),
        (1234, "$1,234"),
        (83.9, "$83.90"),
        (0.5, "$0.50"),
        (0, "$0"),
    ],
)
def test_compact(amount, shown):
    assert Display("USD").compact(amount) == shown

"""What every format is read into, and the check that it adds up."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from guarantee.core.errors import InputError
from guarantee.core.money import exact_sum

_PLACEHOLDERS = {"NONREF", "NOTPROVIDED", "NOT PROVIDED", "NONE", "N/A"}


@dataclass(frozen=True)
class Transaction:
    amount: Decimal  # negative where money left the account
    booked: date
    reference: str  # the bank's; it may be blank or repeated
    text: str


@dataclass(frozen=True)
class Statement:
    """One account's booked entries. A balance or total that the bank did not state is None."""

    number: str
    account: str
    currency: str
    opening: Decimal | None
    closing: Decimal | None
    entries: tuple[Transaction, ...]
    stated_credits: Decimal | None = None
    stated_debits: Decimal | None = None

    def __str__(self) -> str:
        return f"statement {self.number} of account {self.account}"

    @property
    def credits(self) -> Decimal:
        return exact_sum(each.amount for each in self.entries if each.amount > 0)

    @property
    def debits(self) -> Decimal:
        return exact_sum(each.amount.copy_abs() for each in self.entries if each.amount < 0)

    def check(self) -> None:
        sums = [
            ("total credits", self.stated_credits, self.credits),
            ("total debits", self.stated_debits, self.debits),
        ]
        if self.opening is not None:
            reached = exact_sum([self.opening, *(each.amount for each in self.entries)])
            sums.insert(0, ("a closing balance", self.closing, reached))
        for what, stated, found in sums:
            if stated is not None and stated != found:
                raise InputError(
                    f"{self} does not add up: it states {what} of {stated:,f} {self.currency}, "
                    f"but its entries give {found:,f}"
                )


def words(*parts: str | None) -> str:
    """One line, without repeats, or what banks write in place of a missing reference."""
    tidy = dict.fromkeys(" ".join(each.split()) for each in parts if each)
    return " ".join(each for each in tidy if each.strip("0") and each.upper() not in _PLACEHOLDERS)

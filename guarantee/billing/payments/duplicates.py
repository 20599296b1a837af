"""Never the same payment twice."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from guarantee.billing.journal import STANDING, Entry, among, from_minor, holdings, select_entries
from guarantee.core.errors import FieldError
from guarantee.registry.models import ENTRIES

_BANKED = ENTRIES.c.kind.in_(("payment", "repayment", "refund", "reversal"))
_WORDS = re.compile(r"[^\s,;:()]+")


def fill_references(columns: dict[str, list[Any]]) -> None:
    """Cash for no plan needs a reference to be moved by. The same file gives the same ones."""
    seen: Counter[str] = Counter()
    for at, (plan, reference) in enumerate(
        zip(columns["plan_id"], columns["reference"], strict=True)
    ):
        if not plan and not reference:
            day, amount, text = (columns[name][at] for name in ("date", "amount", "text"))
            seen[line := f"{day} {amount.normalize()} {text}"] += 1
            digest = hashlib.sha256(f"{line} {seen[line]}".encode()).hexdigest()
            columns["reference"][at] = f"X-{digest[:12].upper()}"


def _details(entry: Entry) -> tuple[str | None, date, int, str]:
    return entry.plan_id, entry.dated, entry.amount, entry.currency


def _unpadded(entry: Entry) -> tuple[object, ...]:
    return (entry.reference or "").lstrip("0"), *_details(entry)


class KnownPayments:
    """A payment is known by its reference or, where either side has none, by its details."""

    def __init__(self, connection: sa.Connection, columns: dict[str, list[Any]]) -> None:
        self._connection, self.lookalikes = connection, 0
        self._by_reference: dict[str | None, list[Entry]] = defaultdict(list)
        for chosen in among(ENTRIES.c.reference, set(filter(None, columns["reference"]))):
            for each in select_entries(connection, chosen, _BANKED, STANDING):
                if each.undoes is None:
                    self._by_reference[each.reference].append(each)
        # A reversal carries its payment's reference, and not that of its own line at the bank.
        bare = sa.or_(ENTRIES.c.reference.is_(None), ENTRIES.c.kind == "reversal")
        days = ENTRIES.c.dated.between(min(columns["date"]), max(columns["date"]))
        wanted = [days, _BANKED, STANDING, *([bare] if all(columns["reference"]) else [])]
        near = select_entries(connection, *wanted)
        self._recorded = set(map(_details, near))
        unreferenced = [each for each in near if not each.reference or each.undoes]
        self._unreferenced = Counter(map(_details, unreferenced))
        # A bank's line for a refund, or for a payment reversed by hand, names no plan.
        self._unreferenced.update((None, *_details(e)[1:]) for e in unreferenced if e.amount > 0)
        # A spreadsheet drops the zeros that a number begins with.
        self._spelt: dict[object, str] = {}
        numbers = {each.lstrip("0") for each in columns["reference"] if each and each.isdigit()}
        for chosen in among(sa.func.ltrim(ENTRIES.c.reference, "0"), numbers):
            for each in select_entries(connection, chosen, days, _BANKED, STANDING):
                self._spelt[_unpadded(each)] = each.reference or ""
        self._seen: dict[object, tuple[int, date, set[str | None]]] = {}

    def has(self, line: Entry, row: int) -> bool:
        """`line` has the line's whole amount, and the plan only if there is just one."""
        reference, details = line.reference, _details(line)
        first, day, plans = self._seen.setdefault(reference or details, (row, line.dated, set()))
        if line.plan_id in plans or day != line.dated:  # or else it is one wire for several plans
            raise FieldError("reference", f"repeats row {first}; each payment needs its own")
        plans.add(line.plan_id)
        if earlier := self._by_reference.get(reference):
            return self._is_among(line, earlier)
        if reference and (other := self._spelt.setdefault(_unpadded(line), reference)) != reference:
            cause = (
                f"a payment of this date and amount has the reference {other}. If this is that "
                "one, remove the line; if not, give it another reference"
            )
            raise FieldError("reference", cause)
        found = self._unreferenced[details] > 0 if reference else details in self._recorded
        self._unreferenced[details] -= found
        self.lookalikes += found
        return found

    def _is_among(self, line: Entry, earlier: Sequence[Entry]) -> bool:
        first, whole = earlier[0], sum(each.amount for each in earlier)
        same_cash = (line.dated, line.currency) == (first.dated, first.currency)
        parts = [(each.plan_id, each.amount) for each in earlier]
        if same_cash and (
            (line.plan_id, line.amount) in parts
            or (None, line.amount) in parts
            or (line.amount == whole and (line.plan_id is None or line.detail))
        ):
            return True
        amount, payer = from_minor(-whole, first.currency), first.plan_id or "an unknown payer"
        what = f"{amount} from {payer} on {first.dated}"
        raise FieldError("reference", f"already belongs to a payment of {what}")

    def returned(self, line: Entry) -> list[Entry]:
        """The payment whose reference a debit's text quotes, if the debit is for all of it."""
        words = set(_WORDS.findall(line.detail or ""))
        for chosen in among(ENTRIES.c.reference, words):
            held = holdings(select_entries(self._connection, chosen, STANDING))
            if (
                len({(each.reference, each.currency) for each in held}) == 1
                and (held[0].currency, -sum(e.amount for e in held)) == (line.currency, line.amount)
                and all(each.effective_on <= line.dated for each in held)
                and line.plan_id in (None, held[0].plan_id)
            ):
                return held
        return []

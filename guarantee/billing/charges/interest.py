"""Simple or compound interest from a table of yearly rates."""

import calendar
import json
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

import sqlalchemy as sa

from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field
from guarantee.core.notes import warning
from guarantee.core.shipped import shipped
from guarantee.packs.pack import RulePack
from guarantee.packs.parameters import Value
from guarantee.packs.statutes import load_statute
from guarantee.registry.log import VOIDED
from guarantee.registry.models import ACTIONS
from guarantee.tables.reader import read_table
from guarantee.tables.source import Source

_FIELDS = (
    Field(
        "from",
        "date",
        "From",
        synonyms=("date", "start", "start date", "from date", "effective date", "적용일", "시작일"),
        required=True,
    ),
    Field(
        "rate", "share", "Rate", synonyms=("interest rate", "annual rate", "이자율"), required=True
    ),
)


_QUARTER = timedelta(days=92)


class InterestTable:
    """Each rate holds from its date until the next one; the last holds on."""

    def __init__(self, source: str, rates: Iterable[tuple[date, Decimal]]) -> None:
        self.source, self.rows = source, sorted(rates)
        self.as_json = json.dumps(self.rows, default=str)


class Accrual:
    """Interest on a pack's terms. It remembers what it had to take on trust."""

    def __init__(self, pack: RulePack, given: InterestTable | None) -> None:
        terms = pack.manifest.interest
        self._margin = terms.margin if terms else Decimal(0)
        self._compound = terms.compound if terms else True
        self.notes: dict[str, None] = {}
        if given:
            self._source = given.source
            self._values = [Value(rate, "given", given.source, day) for day, rate in given.rows]
            self._known_to = min(given.rows[-1][0], date.max - _QUARTER) + _QUARTER
            if self._margin:
                added = f"The {pack.name} rule adds {self._margin:.2%} to the interest rates given."
                self.notes[added] = None
        else:
            assert terms is not None
            self._source, self._values = terms.rate, _published(pack, terms.rate)
            self._known_to = self._values[-1].end
        self._starts = [each.start.toordinal() for each in self._values]
        self.growth = cache(self._growth)

    def _growth(self, start: date, end: date) -> Decimal:
        """The interest on 1 for the days after `start`, up to and including `end`."""
        if end.year > date.today().year + 100:
            raise InputError(f"Interest cannot be worked out to {end}. Give a nearer --as-of.")
        spans = list(self._spans(start, end))
        if spans and end > self._known_to:
            last = self._values[-1]
            self.notes[
                warning(
                    f"The last interest rate, from {last.start}, was carried on past "
                    f"{self._known_to} ({self._source}). Give later rates with --rates FILE."
                )
            ] = None
        if not self._compound:
            return sum((rate * days for rate, days, _ in spans), Decimal(0)) / 365
        factor = Decimal(1)
        for rate, days, year in spans:
            factor *= (1 + rate / (365 + calendar.isleap(year))) ** days
        return factor - 1

    def _spans(self, start: date, end: date) -> Iterator[tuple[Decimal, int, int]]:
        """Each yearly rate, the days for which it ran, and their calendar year."""
        day = start.toordinal() + 1
        while day <= end.toordinal():
            position = bisect_right(self._starts, day)
            today = date.fromordinal(day)
            if not position:
                raise InputError(f"{self._source}: there is no interest rate for {today}.")
            value = self._values[position - 1]
            if value.status == "unconfirmed":
                self.notes[warning(f"Unconfirmed interest rates were used: {self._source}.")] = None
            new_year = date(today.year + 1, 1, 1).toordinal()
            until = min(end.toordinal() + 1, new_year, *self._starts[position : position + 1])
            yield value.value + self._margin, until - day, today.year
            day = until


def _published(pack: RulePack, name: str) -> list[Value]:
    series = {**load_statute(shipped("rules") / "interest").history, **pack.history}
    if not series.get(name):
        raise InputError(
            f"{pack.folder / 'rule.toml'}: interest.rate: there are no values of {name}. "
            + suggestion(name, series)
        )
    return list(series[name])


def read_interest(source: Source | None) -> InterestTable | None:
    if source is None:
        return None
    table = read_table(source, _FIELDS, key="from").checked()
    rows = zip(table.columns["from"], table.columns["rate"], strict=True)
    return InterestTable(table.source, rows)


def last_charged_rates(connection: sa.Connection, by: date) -> InterestTable | None:
    """Those that `charge` was last given for a day up to this one."""
    query = sa.select(ACTIONS.c.day, ACTIONS.c.details).where(
        ACTIONS.c.command == "charge",
        ACTIONS.c.details.is_not(None),
        ACTIONS.c.day <= by,
        ACTIONS.c.id.not_in(VOIDED),
    )
    if found := connection.execute(query.order_by(ACTIONS.c.id.desc())).first():
        rows = ((date.fromisoformat(day), Decimal(rate)) for day, rate in json.loads(found.details))
        return InterestTable(f"The rates charged to {found.day}", rows)
    return None

"""A fund's limits on one day: a folder of rules/benefits/, applied to a member."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal, localcontext
from typing import Any, Literal

from guarantee.core.errors import FieldError, InputError, suggestion
from guarantee.core.fields import Field, simple_field
from guarantee.core.money import EXACT
from guarantee.core.notes import warning
from guarantee.core.shipped import shipped
from guarantee.core.toml_files import Strict, read_toml, validated
from guarantee.core.years import parse_year
from guarantee.formula import round_cents
from guarantee.formula.working import Amounts, Working
from guarantee.levy.notes import ParameterLine, parameter_lines
from guarantee.packs.code import load_module
from guarantee.packs.manifest import Input, Name
from guarantee.packs.pack import input_field
from guarantee.packs.parameters import year_start
from guarantee.packs.statutes import Statute, load_statute
from guarantee.packs.traced_rates import CHANGED, TracedRates, values_read
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.tables.cells.values import parse_day, parse_value

# A bare "benefit" or "pension" is no synonym: it would not say whether of a month or a year.
BENEFITS = (
    simple_field("monthly_benefit", "money", "monthly pension, benefit monthly, 월연금액"),
    simple_field(
        "annual_benefit", "money", "annual pension, yearly pension, benefit annual, 연연금액"
    ),
)
MEMBER_ID = simple_field(
    "member_id",
    "text",
    "participant id, employee id, member number, member no, 가입자번호, 사번, member, id",
)
PLAN_ID = replace(
    PLAN_FIELDS["plan_id"],
    synonyms=(
        *(name for name in PLAN_FIELDS["plan_id"].synonyms if name != "id"),
        "plan",
        "scheme",
    ),
)
LIABILITY = simple_field("liability", "money", "liabilities, present value, 부채")


class Manifest(Strict):
    fund: str
    title: str
    currency: str
    period: Literal["monthly", "annual"]  # of the law's amounts
    first_year: int
    last_year: int
    later_years: str  # what to do about one
    year_starts: str = "01-01"
    taken_on: str = "01-01"  # the day whose law stands for the year
    amounts: tuple[Name, ...]
    share_note: str = ""
    inputs: dict[Name, Input]

    def year_label(self, year: int) -> str:
        return str(year) if self.year_starts == "01-01" else f"{year}/{(year + 1) % 100:02}"


class Member:
    """A member's fields as attributes. It remembers which blanks took the law's defaults."""

    def __init__(self, given: Mapping[str, Any], defaults: Mapping[str, Any]) -> None:
        vars(self).update((name, each) for name, each in given.items() if each is not None)
        self._defaults = defaults
        self.assumed: dict[str, Any] = {}

    def __getattr__(self, name: str) -> Any:
        if (value := self._defaults[name]) is not None:
            self.assumed[name] = value
        return value


@dataclass(frozen=True)
class Outcome:
    amounts: Amounts
    work: Working
    assumed: dict[str, Any]


@dataclass(frozen=True)
class Law:
    manifest: Manifest
    statute: Statute
    year: int
    day: date
    day_given: bool
    changes: Mapping[str, object]
    fields: dict[str, Field]
    defaults: dict[str, Any]  # of every attribute of a member; mostly None
    formula: Callable[[Member, TracedRates, Working], Amounts]

    @property
    def title(self) -> str:
        return f"{self.manifest.title}, {self.manifest.year_label(self.year)}"

    def rates(self) -> TracedRates:
        return self.statute.rates(self.day, self.changes)

    def apply(self, given: Mapping[str, Any], rates: TracedRates) -> Outcome:
        """Raises FieldError for a member who cannot be assessed."""
        with localcontext(EXACT):
            benefit = self._benefit(given)
            when = {"date": self.day, "date_given": self.day_given}
            member, work = Member({**given, **when, "benefit": benefit}, self.defaults), Working()
            found = self.formula(member, rates, work) | {f"benefit_{self.manifest.period}": benefit}
            amounts = {name: found.get(name) for name in self.manifest.amounts}
            in_cents = {n: x if x is None else round_cents(x) for n, x in amounts.items()}
        return Outcome(in_cents, work, member.assumed)

    def _benefit(self, given: Mapping[str, Any]) -> Decimal | None:
        monthly, annual = (given.get(field.name) for field in BENEFITS)
        if monthly is not None and annual is not None and abs(monthly * 12 - annual) > 12:
            raise FieldError("annual_benefit", "not twelve times the monthly benefit; give one")
        if self.manifest.period == "monthly":
            amount = annual / 12 if monthly is None and annual is not None else monthly
        else:
            amount = monthly * 12 if annual is None and monthly is not None else annual
        return None if amount is None else round_cents(amount)

    def used(self, rates: TracedRates) -> list[ParameterLine]:
        read = values_read(rates).items()
        return parameter_lines(self.statute.parameters, read, self.manifest.currency)

    def notes(self, rates: TracedRates) -> list[str]:
        lines, read = self.used(rates), values_read(rates)
        notes = [
            f"{words}: {listed}."
            for status, words in (
                (CHANGED, "Changed from the law's own values"),
                ("derived", "Derived, not published"),
                ("unconfirmed", "Unconfirmed values were used"),
            )
            if (listed := ", ".join(f"{x.name} = {x.shown}" for x in lines if x.status == status))
        ]
        if idle := [name for name in self.changes if name.partition(".")[0] not in read]:
            notes.append(warning(f"No amount depends on {', '.join(idle)}."))
        following = year_start(self.year + 1, self.manifest.year_starts)
        ends = [each.end for each in read.values() if each.end < following - timedelta(days=1)]
        if ends and not self.day_given:
            notes.append(
                f"The law changed on {min(ends) + timedelta(days=1)}, and is taken as on "
                f"{self.day}. For another day, give --date."
            )
        return notes


def load_law(fund: str, year: int | str, day: object, changes: Mapping[str, object] | None) -> Law:
    paths = sorted(shipped("rules").glob("benefits/*/benefit.toml"))
    found = ((validated(Manifest, read_toml(path), path), path.parent) for path in paths)
    funds = {manifest.fund: (manifest, folder) for manifest, folder in found}
    if (name := fund.strip().lower()) not in funds:
        raise InputError(f"There are no limits for the fund {fund!r}. {suggestion(name, funds)}")
    manifest, folder = funds[name]
    number = parse_year(year)
    is_later = number > manifest.last_year
    if number < manifest.first_year or (is_later and not changes):
        first, last = map(manifest.year_label, (manifest.first_year, manifest.last_year))
        advice = f" {manifest.later_years}" if is_later else ""
        raise InputError(
            f"The {name} limits cover {first} to {last}, not {manifest.year_label(number)}.{advice}"
        )
    fields = {field.name: field for field in BENEFITS} | {
        name: replace(input_field(name, declared), required=False)
        for name, declared in manifest.inputs.items()
    }
    defaults = dict.fromkeys([*fields, "benefit"]) | {
        name: parse_value(fields[name], declared.default)
        for name, declared in manifest.inputs.items()
        if declared.default is not None
    }
    return Law(
        manifest,
        load_statute(folder, manifest.year_starts),
        number,
        _day_in(number, day, manifest),
        day is not None,
        dict(changes or {}),
        fields,
        defaults,
        load_module(folder / "formula.py").formula,
    )


def _day_in(year: int, given: object, manifest: Manifest) -> date:
    if given is None:
        return year_start(year, manifest.taken_on)
    day = parse_day(given, "--date")
    first, following = (year_start(each, manifest.year_starts) for each in (year, year + 1))
    if not first <= day < following:
        label = manifest.year_label(year)
        raise InputError(f"--date {day} is not in the year {label}, which begins on {first}.")
    return day

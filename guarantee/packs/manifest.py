"""The shape of a pack's rule.toml."""

import math
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field as Constraint
from pydantic import StringConstraints, field_validator, model_validator

from guarantee.core.errors import InputError
from guarantee.core.fields import Kind
from guarantee.core.money import currency_code
from guarantee.core.notes import Note, Remedy
from guarantee.core.toml_files import Strict

Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_]*$")]


class Input(Strict):
    """A field that a formula reads. A common plan field needs no kind or label."""

    kind: Kind | None = None
    label: str = ""
    description: str = ""
    synonyms: tuple[str, ...] = ()
    choices: dict[str, tuple[str, ...]] = Constraint(default_factory=dict)
    minimum: Decimal | None = None
    maximum: Decimal | None = None
    default: Any = None
    optional: bool = False  # blank reaches `prepare` as None
    lenient: bool = False  # a bad cell of an optional input is taken as blank, with a warning

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional


class Step(Strict):
    """One line of the working. A step without a label is not shown."""

    label: str = ""
    kind: Kind = "money"
    working: str = ""
    working_if: dict[str, str] = Constraint(default_factory=dict)
    reference: str = ""
    when: str = ""
    caps: str = ""  # the step that this one is an upper limit on
    floors: str = ""  # the step that this one is a lower limit on


class Movement(Strict):
    """How the numbers that `formula` is given move in a simulation. Others stay fixed."""

    with_assets: tuple[Name, ...] = ()
    with_liabilities: tuple[Name, ...] = ()
    with_participants: tuple[Name, ...] = ()
    set_by_credit: tuple[Name, ...] = ()  # inputs, such as a band, that a probability stands for
    after_first_year: dict[Name, Decimal | Literal["none"]] = Constraint(default_factory=dict)

    def later_value(self, name: str) -> float:
        value = self.after_first_year[name]
        return math.inf if value == "none" else float(value)


class FormulaSpec(Strict):
    file: str = "formula.py"
    first_year: int = 0
    title: str = ""
    components: tuple[Name, ...] = ()  # the steps that add up to the total
    split: dict[Name, Decimal] = Constraint(default_factory=dict)  # their shares, in setting rates
    asset_values: tuple[Name, ...] = ()  # inputs that a contribution raises with the assets
    inputs: dict[Name, Input]
    steps: dict[Name, Step]
    simulation: Movement = Constraint(default_factory=Movement)

    @model_validator(mode="after")
    def _names_known_steps(self) -> "FormulaSpec":
        limited = [step.caps or step.floors for step in self.steps.values()]
        for name in ["total", *self.components, *filter(None, limited)]:
            if name not in self.steps:
                raise ValueError(f"there is no step named {name}")
        for name in self.asset_values:
            if name not in self.inputs:
                raise ValueError(f"there is no input named {name}")
        return self


class LaterYears(Strict):
    """How a year after the last published one can still be billed."""

    needs: tuple[Name, ...]  # the parameters that lapse after the last year
    advice: str
    after: int | None = None  # the last published year, if the pack derives some that it covers
    file: str = ""  # has later_rates(year, rates), which derives them


class WageIndex(Strict):
    """What an amount that a design sets is raised by, where the law indexes it."""

    table: Name  # a parameter with the columns year and index
    lag: int = 0  # a year's rates use the index of this many years before


class Interest(Strict):
    """How interest runs on a late payment."""

    rate: Name  # a dated parameter: the pack's own, or one of rules/interest/
    margin: Annotated[Decimal, Constraint(ge=0, lt=1)] = Decimal(0)
    compound: bool = True  # daily, over 365 or 366 days; simple interest is over 365


class Manifest(Strict):
    title: str
    fund: str = ""
    description: str = ""
    currency: str
    first_year: int
    last_year: int
    year_starts: Annotated[str, StringConstraints(pattern=r"^\d\d-\d\d$")] = "01-01"
    rates_dated_by: Name | None = None  # a date input that picks among a year's values
    proposal: bool = False  # not law anywhere, and open to any currency
    yearly: bool = True  # false for a charge on an event, such as a termination
    rise_limit: Decimal | None = None  # on the levy estimate, from one year to the next
    rise_limit_of: Name | None = None  # a parameter that the limit is a share of, where it is set
    # What `liabilities` means where the filed figure is restated; COUNTRY is in rules/bases/.
    premium_basis: Annotated[str, StringConstraints(pattern=r"^(termination|\w+-premium)?$")] = ""
    interest: Interest | None = None
    interest_waivable: bool = True  # false where the law lets no one waive late interest
    years_note: str = ""
    notes: tuple[str, ...] = ()
    later_years: LaterYears | None = None
    wage_index: WageIndex | None = None
    formulas: Annotated[tuple[FormulaSpec, ...], Constraint(alias="formula", min_length=1)]

    @field_validator("currency")
    @classmethod
    def _is_currency(cls, code: str) -> str:
        return currency_code(code)

    def require_yearly(self, remedy: Remedy | None = None) -> None:
        """For whatever bills live plans year after year."""
        if not self.yearly:
            said = (
                f"{self.title} is not a yearly premium, so it cannot be billed to live plans "
                "year after year."
            )
            advice = "" if remedy else " Bill it with guarantee levy."
            raise InputError(Note(said + advice, "not_yearly", remedy))

    def year_label(self, year: int) -> str:
        return str(year) if self.year_starts == "01-01" else f"{year}/{(year + 1) % 100:02}"

    @property
    def last_published_year(self) -> int:
        return (self.later_years and self.later_years.after) or self.last_year

    @property
    def years_covered(self) -> str:
        return f"{self.year_label(self.first_year)} to {self.year_label(self.last_year)}"

    def formula_for(self, year: int) -> FormulaSpec:
        begun = [spec for spec in self.formulas if spec.first_year <= year]
        return max(begun, key=lambda spec: spec.first_year, default=self.formulas[0])

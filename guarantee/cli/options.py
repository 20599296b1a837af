"""Options that mean the same in every command."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.core.errors import InputError
from guarantee.core.notes import warning
from guarantee.core.provenance import current
from guarantee.core.years import parse_year

if TYPE_CHECKING:
    from guarantee.billing.registry import Registry
    from guarantee.core.sheet import Sheet
    from guarantee.tables.source import TableSource


DB_VARIABLE = "GUARANTEE_DB"
_FILE_HELP = "A CSV, TSV, xlsx, xls, ods or Parquet file."


def option(
    names: str, metavar: str | None, text: str, panel: str | None = None, **more: Any
) -> Any:
    return typer.Option(*names.split(), metavar=metavar, help=text, rich_help_panel=panel, **more)


_reading = partial(option, panel="Reading the file")

PlansFile = Annotated[Path, typer.Argument(metavar="PLANS", help=_FILE_HELP)]
SettingsFile = Annotated[
    Path | None,
    option("--settings", "FILE", "The fund's letterhead, in TOML.", envvar="GUARANTEE_SETTINGS"),
]
Db = Annotated[
    str | None,
    typer.Option("--db", metavar="DB", help=f"A SQLite file or a database URL; or {DB_VARIABLE}."),
]
PlanId = Annotated[str, typer.Option("--plan", metavar="ID", help="The plan's id.")]
OnePlan = Annotated[str | None, typer.Option("--plan", metavar="ID", help="Only this plan.")]
RunNumber = Annotated[int | None, typer.Option("--run", metavar="N", help="The billing run.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say what would happen; change nothing.")]
_RULE = typer.Option("--rule", metavar="RULE", help="See: guarantee rules")
_YEAR = typer.Option(
    "--year", metavar="YEAR", help="The year in which the levy year begins; 2006/07 is 2006."
)
Rule = Annotated[str, _RULE]
Year = Annotated[str, _YEAR]
OptionalYear = Annotated[str | None, _YEAR]
RulesDirs = Annotated[
    list[Path] | None, typer.Option("--rules-dir", metavar="DIR", help="More rule packs.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change one of the rule's parameters."),
]
LiabilityBasis = Annotated[
    str,
    typer.Option(
        "--liability-basis",
        metavar="BASIS",
        help="What the file's liabilities are valued on: as-given, us-funding (Schedule SB) or a "
        "rate such as 5.2%. All but the first restate them, and give an estimate.",
    ),
]
# For the commands that bill, so that they can say why they refuse it.
RefusedBasis = Annotated[str | None, typer.Option("--liability-basis", hidden=True)]


def pairs(items: list[str] | None, option: str, may_be_empty: bool = False) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and (value or may_be_empty)):
            raise InputError(f"{option} takes NAME=VALUE, not {item!r}.")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} twice: {found[name]} and {value}.")
    return found


Defaults = Annotated[
    list[str] | None,
    _reading("--default", "FIELD=VALUE", "Use this where the field is blank or absent."),
]
Sponsors = Annotated[
    Path | None,
    _reading("--sponsors", "FILE", "A probability, rating or score for each sponsor_id."),
]
SkipInvalid = Annotated[
    bool, _reading("--skip-invalid", None, "Go on without the bad rows, and list them.")
]


@dataclass(frozen=True)
class Reading:
    column: Annotated[
        list[str] | None, _reading("--column", "FIELD=HEADING", "This heading holds that field.")
    ] = None
    default: Defaults = None
    skip_invalid: SkipInvalid = False
    sheet: Annotated[str | None, _reading("--sheet", "NAME", "The workbook's sheet.")] = None
    encoding: Annotated[str | None, _reading("--encoding", "NAME", "Such as cp949.")] = None
    decimal: Annotated[str | None, _reading("--decimal", "MARK", "A point or a comma.")] = None
    date_order: Annotated[str | None, _reading("--date-order", "ORDER", "dmy, mdy or ymd.")] = None
    unit: Annotated[
        list[str] | None,
        _reading("--unit", "[FIELD=]UNIT", "Of all amounts, such as thousands, or of one field."),
    ] = None

    def source(self, data: Any) -> "TableSource":
        from guarantee.tables.source import TableSource

        return TableSource(
            data,
            columns=pairs(self.column, "--column", may_be_empty=True),
            defaults=pairs(self.default, "--default"),
            skip_invalid=self.skip_invalid,
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
            date_order=self.date_order,
            unit=",".join(self.unit) if self.unit else None,
        )


@dataclass(frozen=True)
class Plans(Reading):
    """A plans file, or the registry in its place."""

    plans: Annotated[
        Path | None, typer.Argument(metavar="[PLANS]", help=f"{_FILE_HELP} Or give --db.")
    ] = None
    db: Db = None
    sponsors: Sponsors = None

    def chosen(self, year: str | None) -> "TableSource":
        return replace(self._filed(year), sponsors=self.sponsors)

    def _filed(self, year: str | None) -> "TableSource":
        if not self.in_registry():
            return self.source(self.plans)
        if self.unit:
            raise InputError("--unit is for a file. Import the file again with it.")
        defaults = pairs(self.default, "--default")
        return open_registry(self.db).plans(year, defaults=defaults, skip_invalid=self.skip_invalid)

    def in_registry(self) -> bool:
        if self.plans is not None and self.db is not None:
            raise InputError("Give a plans file or --db, not both.")
        if self.plans is None and not (self.db or os.environ.get(DB_VARIABLE)):
            raise InputError("Give a plans file, or a registry with --db.")
        return self.plans is None


def open_registry(db: str | None, rules_dir: list[Path] | None = None) -> "Registry":
    if not (address := db or os.environ.get(DB_VARIABLE)):
        raise InputError(f"Name the registry with --db, or in {DB_VARIABLE}.")
    from guarantee.billing.registry import Registry

    return Registry(address, rules_dir=rules_dir)


def looked_up(db: str | None, listing: "Callable[..., Sheet]", *terms: object) -> "Sheet":
    from guarantee.billing.registry import listed_in

    return listed_in(open_registry(db), listing, *terms)


DesignFile = Annotated[
    str | None,
    typer.Option("--design", metavar="FILE", help="A design file, in place of --rule and --year."),
]


@dataclass(frozen=True)
class RuleChoice:
    rule: Annotated[str | None, _RULE] = None
    year: OptionalYear = None
    design: DesignFile = None
    changes: Changes = None
    rules_dir: RulesDirs = None

    def arguments(self) -> dict[str, Any]:
        """As the Python functions take them."""
        if (self.rule is None) == (self.design is None):
            raise InputError("Give --rule and --year, or else --design. See: guarantee rules")
        return {
            "rule": self.rule or self.design,
            "year": self.year,
            "changes": pairs(self.changes, "--set"),
            "rules_dir": self.rules_dir,
        }

    def on(self, plans: Plans) -> dict[str, Any]:
        """With the plans too. A design may be tried on another year's filings in a registry."""
        from guarantee.levy.design_file import choice_of

        arguments = self.arguments()
        if self.design is None or not plans.in_registry():
            return {"plans": plans.chosen(self.levy_year()), **arguments}
        own, filed = choice_of(self.design).year, open_registry(plans.db).years()
        year = (
            parse_year(self.year) if self.year else own if own in filed else max(filed, default=own)
        )
        billed = max(year, own)
        if year not in filed and year >= own:
            year = max(filed, default=year)
        source = plans.chosen(str(year))
        if year != billed:
            source = self._undated(source, year, billed)
        return {"plans": source, **arguments, "year": billed}

    def _undated(self, source: "TableSource", filed: int, billed: int) -> "TableSource":
        from guarantee.levy.design_file import choice_of
        from guarantee.packs.catalogue import find_pack

        said = (
            f"This is an estimate: the filings of {filed} are billed at the rates of {billed}, as "
            "full years and without their own dates."
        )
        current().notes.append(warning(said, "other_year"))
        pack = find_pack(choice_of(self.arguments()["rule"], billed).rule, self.rules_dir)
        dates = (each.name for each in pack.formula_for(billed).fields if each.kind == "date")
        return replace(source, columns=dict.fromkeys(dates, ""))

    def levy_year(self) -> str:
        from guarantee.levy.design_file import choice_of

        return str(choice_of(self.arguments()["rule"], self.year).year)


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


@dataclass(frozen=True)
class Assuming:
    assumptions: Annotated[
        list[str] | None,
        typer.Option(
            "--assumptions",
            metavar="FILE",
            help="A TOML file, or us, uk, kr, kr-priority, pbgc, pbgc-2023 or still. "
            "Later ones lie on top.",
            rich_help_panel="Assumptions",
        ),
    ] = None
    assume: Annotated[
        list[str] | None,
        typer.Option(
            "--assume",
            metavar="KEY=VALUE",
            help="Change one. See: guarantee assumptions",
            rich_help_panel="Assumptions",
        ),
    ] = None

    def arguments(self) -> dict[str, Any]:
        """As the Python functions take them."""
        return {"assumptions": self.assumptions, "assume": pairs(self.assume, "--assume")}

"""What a comparison found, and its tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from guarantee.comparison import measures
from guarantee.comparison.currencies import Exchange
from guarantee.comparison.measures import Fairness
from guarantee.core.errors import Problem
from guarantee.core.fields import Kind
from guarantee.core.money import EXACT, exact_sum, minor_unit
from guarantee.core.sheet import Sheet
from guarantee.formula import round_to
from guarantee.levy.assessment import Assessment
from guarantee.levy.notes import show_parameter
from guarantee.result import Result, Tables
from guarantee.risk.assumptions import assumptions_sheet
from guarantee.risk.exposure import Exposure, Floats, levies_by_grade, levies_of
from guarantee.risk.sections import Assumptions
from guarantee.simulation.futures import Settings
from guarantee.simulation.model import Paths

_MONEY = (
    "revenue",
    "premiums",
    "net_position",
    "levy_per_member",
    "winners_save",
    "losers_pay",
    "claims",
    "contributions",
)
_SHARES = (
    "cross_subsidy",
    "deficit_probability",
    "levy_over",
    "weakest",
    "saved_by",
    "any_deficit",
    "equity_share",
)


@dataclass(frozen=True)
class ComparedDesign:
    name: str
    assessment: Assessment
    levy: Floats  # in the comparison's currency, as is the next
    by_grade: Floats  # see risk/unrated.py
    figures: dict[str, Any]


def compared_design(
    assessment: Assessment, exchange: Exchange, fairness: Fairness
) -> ComparedDesign:
    design, rate = assessment.design, exchange.rate(assessment.design)
    levy, by_grade = levies_of(assessment) * float(rate), levies_by_grade(assessment) * float(rate)
    revenue = EXACT.multiply(exact_sum(assessment.steps["total"]), rate)
    figures = {
        "name": design.name,
        "rule": design.pack.name,
        "year": design.year,
        "revenue": round_to(revenue, minor_unit(exchange.currency)),
        "cross_subsidy": fairness.cross_subsidy(by_grade).value,
        "plans_at_cap": measures.plans_at_cap(assessment, fairness.unrated),
        "changed": {
            n: "none" if x == Decimal("Infinity") else x for n, x in design.changes.items()
        },
        "unconfirmed": assessment.unconfirmed,
    }
    return ComparedDesign(design.name, assessment, levy, by_grade, figures)


@dataclass(frozen=True)
class Compared:
    currency: str
    exposure: Exposure
    assumptions: Assumptions
    fairness: Fairness
    groups: dict[str, dict[str, Any]]  # see measures.groupings
    entries: list[ComparedDesign]
    swept: str
    variants: list[ComparedDesign]
    revenue: Decimal | None
    settings: Settings | None
    paths: list[Paths] | None  # for each entry and variant, with that design alone
    notes: list[str]
    model: str = "exchange"
    match: str = "first-year"
    fairest: dict[str, Any] | None = None  # see ranking.py, as for the next
    ranking: Sequence[dict[str, Any]] = ()

    @property
    def fair(self) -> Floats:
        return self.fairness.premiums


class Comparison(Result):
    """Designs side by side. `designs` has each one's measures, as the JSON output does."""

    def __init__(self, compared: Compared) -> None:
        self._compared = compared
        self.currency: str = compared.currency
        self.designs: list[dict[str, Any]] = [entry.figures for entry in compared.entries]
        self.fairest: dict[str, Any] | None = compared.fairest
        self.notes: list[str] = compared.notes
        self.left_out: list[Problem] = compared.exposure.table.rejected

    def _tables(self) -> Tables:
        return _tables(self._compared)

    def _document(self) -> dict[str, Any]:
        return _document(self._compared)

    def _overview(self) -> dict[str, object]:
        figures = ("revenue", "cross_subsidy")
        designs = {each["name"]: {name: each[name] for name in figures} for each in self.designs}
        return {**super()._overview(), "designs": designs}


def compared_of(comparison: Comparison) -> Compared:
    return comparison._compared


def _document(found: Compared) -> dict[str, Any]:
    simulated = ("scenarios", "years", "seed") if found.settings else ()
    return {
        "currency": found.currency,
        "plans": len(found.fair),
        "fair_premiums": float(found.fair.sum()),
        **{name: getattr(found.settings, name) for name in simulated},
        "model": found.model,
        "match": found.match,
        "fairest": found.fairest,
        "designs": [entry.figures for entry in found.entries],
        "ranking": list(found.ranking),
        "groups": groups_sheet(found).records(),
        "sweep": [entry.figures for entry in found.variants],
        "assumptions": found.assumptions.model_dump(),
    }


def _tables(found: Compared) -> dict[str, Sheet]:
    tables = {
        "designs": _figures_sheet("Designs", found.entries, found),
        "ranking": ranking_sheet(found),
        "groups": groups_sheet(found),
        "plans": _plans_sheet(found),
        "rates": rates_sheet(found.entries),
        "assumptions": assumptions_sheet(found.assumptions),
    }
    if found.variants:
        tables["sweep"] = _figures_sheet("Sweep", found.variants, found)
    return tables


def _figures_sheet(title: str, entries: Sequence[ComparedDesign], found: Compared) -> Sheet:
    rows = [_flat(entry.figures) for entry in entries]
    kinds: dict[str, Kind] = {}
    for name in rows[0]:
        own = name.removeprefix("without_").removeprefix("response_")
        if own.startswith(_SHARES):
            kinds[name] = "share"
        elif own.startswith(_MONEY) and not own.startswith(("revenue_over", "revenue_reached")):
            kinds[name] = "money"
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    return Sheet(
        title, columns, kinds | {"worst_years_revenue": "money"}, found.currency, found.notes
    )


def _flat(figures: Mapping[str, Any]) -> dict[str, Any]:
    flat = {}
    for name, value in figures.items():
        if isinstance(value, list) or name == "changed":
            flat[name] = " ".join(value)
        elif isinstance(value, dict):
            flat |= {f"{name}_{part}": each for part, each in _flat(value).items()}
        else:
            flat[name] = value
    return flat


def ranking_sheet(found: Compared) -> Sheet:
    names = list(found.ranking[0]["cross_subsidy"]) if found.ranking else []
    shares = {f"under {n}": [row["cross_subsidy"][n] for row in found.ranking] for n in names}
    columns = {name: [row[name] for row in found.ranking] for name in ("case", "first")}
    return Sheet("Ranking", columns | shares, dict.fromkeys(shares, "share"))


def groups_sheet(found: Compared) -> Sheet:
    """A group's subsidy is what it pays above its fair share of the design's own revenue."""
    base = found.entries[0].levy
    given = {entry.name: measures.subsidies(entry.levy, found.fair) for entry in found.entries}
    rows = [
        {
            "by": way,
            "group": label,
            "design": entry.name,
            "plans": len(at),
            "levy": float(entry.levy[at].sum()),
            "fair_premium": float(found.fair[at].sum()),
            "paid_above_fair_share": float(given[entry.name][at].sum()),
            "change": float((entry.levy[at] - base[at]).sum()),
        }
        for way, groups in found.groups.items()
        for label, at in groups.items()
        for entry in found.entries
    ]
    money = ("levy", "fair_premium", "paid_above_fair_share", "change")
    columns = {
        name: [row[name] for row in rows] for name in ("by", "group", "design", "plans", *money)
    }
    return Sheet(
        "Groups", columns, {"plans": "count", **dict.fromkeys(money, "money")}, found.currency
    )


def _plans_sheet(found: Compared) -> Sheet:
    money = {"fair_premium": found.fair.tolist()}
    money |= {f"levy under {entry.name}": entry.levy.tolist() for entry in found.entries}
    names = {name: found.exposure.table.columns[name] for name in ("plan_id", "plan_name")}
    return Sheet("Plans", names | money, dict.fromkeys(money, "money"), found.currency)


def rates_sheet(entries: Sequence[ComparedDesign]) -> Sheet:
    """The rates that each design used and that set its level."""
    rows = [
        (entry.name, name, show_parameter(parameter, value.value, design.currency), value.status)
        for entry in entries
        for design in [entry.assessment.design]
        for name, value in entry.assessment.used
        if (parameter := design.pack.parameters[name]).scalable
        or parameter.limit
        or name in design.changes
    ]
    names = ("design", "parameter", "value", "status")
    return Sheet("Rates", {name: [row[at] for row in rows] for at, name in enumerate(names)})

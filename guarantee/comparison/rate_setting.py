"""Set a year's rates from a levy estimate, as the PPF does."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal, localcontext
from pathlib import Path
from typing import Any, TypeAlias

from guarantee.comparison.scaling import scale_to
from guarantee.core.display import Display
from guarantee.core.errors import InputError, Problem, suggestion
from guarantee.core.money import EXACT, ZERO, minor_unit, plain
from guarantee.core.notes import without_codes
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet
from guarantee.formula import round_to
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import Design, load_design
from guarantee.levy.design_file import RuleOrFile, choice_of, write_design
from guarantee.levy.estimates import assess_on_basis, is_estimate
from guarantee.levy.law import periods_of
from guarantee.levy.levies import Levies, assessment_of
from guarantee.levy.notes import result_notes
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.packs.catalogue import RulesDir, find_pack
from guarantee.packs.pack import RulePack
from guarantee.result import Result, Tables
from guarantee.tables.cells.values import parse_mapping, parse_option, parse_whole
from guarantee.tables.source import Source

Amount: TypeAlias = Decimal | int | float | str


@dataclass(frozen=True)
class Solution(Result):
    estimate: Decimal  # after any deficit is added and any limit applied
    parameters: dict[str, Any]  # those that were solved for
    levies: Levies
    notes: list[str]
    left_out: list[Problem]
    _before: Design = field(repr=False)
    _design: Design = field(repr=False)

    def _tables(self) -> Tables:
        before = self._before.periods[0].values
        columns = {
            "parameter": list(self.parameters),
            "was": [_written(before[name].value) for name in self.parameters],
            "solved": [_written(value) for value in self.parameters.values()],
        }
        return {"rates": Sheet("Rates", columns)}

    def _document(self) -> dict[str, Any]:
        totals = self.levies.totals
        return {"estimate": self.estimate, "parameters": self.parameters, "totals": totals}

    def save(self, path: str | Path) -> None:  # type: ignore[override]
        """Write the design file that `levy` and `billing issue` take."""
        money = Display(self._design.currency).money
        about = f"Solved to raise {money(self.estimate)} from {len(self.levies):,} plans."
        if is_estimate(assessment_of(self.levies)):
            about += " Their liabilities were restated, so that is an estimate."
        write_design(path, replace(self._design.as_choice(), name=Path(path).stem), [about])


def _written(value: Any) -> str:
    return f"[{', '.join(map(_written, value))}]" if isinstance(value, tuple) else plain(value)


@job
def solve_rates(
    plans: Source,
    rule: RuleOrFile,
    year: int | str | None = None,
    *,
    estimate: Amount,
    split: Mapping[str, Amount] | None = None,
    deficit: Amount = 0,
    recovery_years: int | str = 10,
    last_estimate: Amount | None = None,
    rise_limit: Amount | None = None,
    ceiling: Amount | None = None,
    changes: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    liability_basis: LiabilityBasis = None,
) -> Solution:
    """Find the rates at which these plans' bills add up to the estimate."""
    changes = parse_mapping(changes, "changes")
    choice = choice_of(rule, year)
    restart = _last_rates(find_pack(choice.rule, rules_dir), choice.year)
    restart = {
        name: rate for name, rate in restart.items() if name not in {*changes, *choice.changes}
    }
    design = load_design(rule, year, {**restart, **changes}, rules_dir)
    design.require_plain("Solving for a revenue")
    years = parse_whole(recovery_years, "--recovery-years")
    split = parse_mapping(split, "split")
    with localcontext(EXACT):
        target, notes = _target(
            design, estimate, deficit, years, last_estimate, rise_limit, ceiling
        )
        aims = {part: target * share for part, share in _split(design, split).items()}
    if restart:
        last = ", ".join(f"{name} = {plain(rate)}" for name, rate in restart.items())
        notes.append(f"The levy restarts from the last rates that were not zero: {last}.")
    found = assess_on_basis(plans, design, liability_basis)
    design = found.design
    for part, aim in aims.items():
        found = _reached(found, aim, part)
    if abs(Levies(found).total - target) > len(found.table) * len(aims) * minor_unit(
        design.currency
    ):
        found = _reached(found, target, "total")
        notes.append(
            "The parts depend on each other, so the total is met and the split only nearly."
        )
    values = found.design.periods[0].values
    solved = {n: e.value for n, e in values.items() if e is not design.periods[0].values.get(n)}
    notes += without_codes(result_notes(found), "changed", "idle")
    return Solution(
        target, solved, Levies(found), notes, found.table.rejected, design, found.design
    )


def _last_rates(pack: RulePack, year: int) -> dict[str, Decimal]:
    """Where the rule charges nothing at all, the rates at which it last did."""
    if year < pack.manifest.first_year:
        return {}
    period = periods_of(pack, min(year, pack.manifest.last_year))[0]
    names = [name for name in period.values if pack.parameters[name].scalable]
    if any(period.values[name].value for name in names):
        return {}
    return {
        name: each.value
        for name in names
        for each in pack.history[name]
        if each.value and each.start < period.start
    }


def _target(
    design: Design,
    estimate: Amount,
    deficit: Amount,
    recovery_years: int,
    last_estimate: Amount | None,
    rise_limit: Amount | None,
    ceiling: Amount | None,
) -> tuple[Decimal, list[str]]:
    money, unit = Display(design.currency).money, minor_unit(design.currency)
    if recovery_years < 1:
        raise InputError("--recovery-years must be at least 1.")
    target, notes = parse_option("money", estimate, "--estimate"), []
    if share := round_to(parse_option("money", deficit, "--deficit") / recovery_years, unit):
        target += share
        notes.append(f"{money(share)} is added, to recover the deficit in {recovery_years} years.")
    limits = {}
    if ceiling is not None:
        limits["the ceiling"] = parse_option("money", ceiling, "--ceiling")
    if last_estimate is not None:
        rise = design.pack.manifest.rise_limit
        if rise_limit is not None:
            rise = parse_option("rate", rise_limit, "--rise-limit")
        if rise is None:
            raise InputError(f"The {design.pack.name} rule limits no rise. Give --rise-limit.")
        last = parse_option("money", last_estimate, "--last-estimate")
        name = design.pack.manifest.rise_limit_of if rise_limit is None else None
        base = design.periods[0].values.get(name or "")
        limits["the limit on a yearly rise"] = last + rise * (base.value if base else last)
        if base:
            notes.append(
                f"The estimate may rise by {rise:%} of {name}, {money(base.value)} ({base.status})."
            )
    elif rise_limit is not None:
        raise InputError("--rise-limit needs --last-estimate.")
    for name, limit in limits.items():
        if limit < target:
            notes.append(f"The estimate of {money(target)} is held to {money(limit)} by {name}.")
            target = limit
    return round_to(target, unit), notes


def _split(design: Design, given: Mapping[str, Amount] | None) -> dict[str, Decimal]:
    spec = design.formula.spec
    if not given:
        return spec.split or {"total": Decimal(1)}
    for name in given:
        if name not in spec.components:
            raise InputError(
                f"--split: {name} is not a part of this levy. {suggestion(name, spec.components)}"
            )
    shares = {name: parse_option("share", raw, f"--split {name}") for name, raw in given.items()}
    rest, left = (
        [name for name in spec.components if name not in shares],
        1 - sum(shares.values(), ZERO),
    )
    if len(rest) == 1 and left >= 0:
        return shares | {rest[0]: left}
    if rest or left:
        raise InputError(f"--split must share 100% among {', '.join(spec.components)}.")
    return shares


def _reached(start: Assessment, aim: Decimal, part: str) -> Assessment:
    scaled = scale_to(start, aim, part)
    if scaled.reached:
        return scaled.assessment
    money, label = Display(start.design.currency).money, start.design.formula.spec.steps[part].label
    why = "the caps, or rates of zero, allow at most" if scaled.raised < aim else "it is at least"
    raise InputError(
        f"The estimate is unreachable: {label.lower() or part} would have to raise {money(aim)}, "
        f"and {why} {money(scaled.raised)}. Change the estimate, the split, or a limit with --set."
    )

"""Score designs against a baseline: each year's change in premiums, and who bears it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from guarantee.comparison.currencies import Exchange
from guarantee.comparison.rate_setting import Amount
from guarantee.comparison.responses import response_note
from guarantee.comparison.score.futures import Window, scored_futures
from guarantee.comparison.score.result import Score, Scoring
from guarantee.comparison.score.streams import fiscal_start, streams_of
from guarantee.comparison.side_by_side import named_apart
from guarantee.core.display import Display
from guarantee.core.errors import InputError
from guarantee.core.money import NO_CURRENCY, exact_sum
from guarantee.core.notes import prefixed, warning
from guarantee.core.provenance import job
from guarantee.levy.assessment import Assessment
from guarantee.levy.design import Design, load_design
from guarantee.levy.design_file import RuleOrFile
from guarantee.liabilities.choice import LiabilityBasis
from guarantee.packs.catalogue import RulesDir
from guarantee.plans.any_columns import cells_beside
from guarantee.plans.groups import NOT_STATED, size_band
from guarantee.risk.assumptions import AssumptionFiles, assuming, with_values
from guarantee.risk.inputs import Inputs, load_inputs
from guarantee.simulation.futures import SIMULATION_FIELDS, settings_of
from guarantee.simulation.premium_program import unfollowed_notes
from guarantee.simulation.runner import Progress
from guarantee.simulation.stresses import Stresses
from guarantee.tables.cells.values import parse_option
from guarantee.tables.source import Source

_MOST_SIZES = 20  # beyond it, plans are grouped in bands of participants


@job
def score_designs(
    plans: Source,
    baseline: RuleOrFile,
    designs: Sequence[RuleOrFile] | RuleOrFile,
    *,
    years: int = 10,
    fiscal_year: str | None = None,
    group_by: str | None = None,
    baseline_revenue: Amount | None = None,
    respond: bool = False,
    scenarios: int = 10_000,
    seed: int = 0,
    assumptions: AssumptionFiles = None,
    assume: Mapping[str, object] | None = None,
    rules_dir: RulesDir = None,
    stress: Stresses = None,
    economy: Source | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    liability_basis: LiabilityBasis = None,
) -> Score:
    """Each design, like the baseline, is a design file, a dictionary of one, or `RULE:YEAR`."""
    given: Any = [designs] if isinstance(designs, str | Path | Mapping) else designs
    if not given:
        raise InputError("Give at least one --design: a file, or RULE:YEAR.")
    settings = settings_of(scenarios, years, seed, stress, economy, workers, scheduler, progress)
    settings.check(2 * len(given) + 2)
    start = fiscal_start(fiscal_year)
    loaded, notes = _comparable(
        [load_design(each, rules_dir=rules_dir) for each in (baseline, *given)]
    )
    assumed = assuming(assumptions, assume)
    if assumed.values.fund.recovery_years:
        notes.append(
            warning(
                "The fund's levy policy is turned off, since it would undo any change of rates."
            )
        )
        assumed = replace(
            assumed, values=with_values(assumed.values, {"fund.recovery_years": 0}, "score")
        )
    exchange = Exchange(loaded[0].currency, {}, [])  # its view drops the dates of another year
    inputs = load_inputs(
        plans,
        assumed,
        loaded,
        liability_basis=liability_basis,
        extra=SIMULATION_FIELDS,
        view=exchange.view,
        seed=settings.seed,
    )
    exposure = inputs.exposure
    groups = _groups(plans, inputs, group_by)
    scale, scaled = _scale(exposure.assessments[0], baseline_revenue)
    streams = [streams_of(each, start) for each in exposure.assessments]
    window = Window(min(stream.lag for own in streams for stream in own), settings.years)
    found, remarks = scored_futures(exposure, streams, settings, window, scale, respond)
    for each in exposure.assessments:
        unfollowed = unfollowed_notes(each, settings.years, due_dates=start is not None)
        notes += [prefixed(f"{each.design.name}: ", note) for note in unfollowed]
    if start:
        notes.append(
            "Premiums count in the fiscal year in which they fall due, named for the year in which "
            f"it ends. Later years keep the due dates of {loaded[0].year_label}, and earlier "
            "years' bills are not counted. Claims and the net position start with levy year "
            f"{loaded[0].year_label}."
        )
    notes += [response_note(exposure.assumptions)] if respond else []
    notes = [*inputs.notes(), *notes, *scaled, *remarks]
    first = loaded[0].year + window.first
    return Score(
        Scoring(exposure, found, first, start is not None, group_by or "", groups, scale, settings),
        notes,
    )


def _comparable(designs: Sequence[Design]) -> tuple[list[Design], list[str]]:
    base, notes = designs[0], list[str]()
    currencies = {each.currency for each in designs} - {NO_CURRENCY}
    if len(currencies) > 1:
        raise InputError(
            f"These designs bill in {' and '.join(sorted(currencies))}, and a score needs one "
            "currency. To set them side by side, use guarantee compare."
        )
    for each in designs:
        each.pack.manifest.require_yearly()
        said = f"{each.name} is for {each.year_label}, and the baseline for {base.year_label}."
        if each.year != base.year and (each.reform or base.reform):
            raise InputError(f"{said} Give both the same year, so that their steps line up.")
        if _follows_later_law(each) != _follows_later_law(base):
            notes.append(
                warning(
                    f"Only one of {each.name} and the baseline has later_law, so the score counts "
                    "any later change in the law as part of the reform. Give it to both or neither."
                )
            )
        if each.year != base.year:
            notes.append(
                warning(f"{said} Its rates are scored as if they began in {base.year_label}.")
            )
    for code in currencies:
        designs = [e.in_currency(code) if e.currency == NO_CURRENCY else e for e in designs]
    return named_apart(designs), notes


def _follows_later_law(design: Design) -> bool:
    return bool(design.reform and design.reform.later_law)


def _groups(plans: Source, inputs: Inputs, column: str | None) -> list[str]:
    if not column:
        return []
    filed = inputs.table.without(inputs.exposure.table.rejected)
    cells = cells_beside(plans, filed, column, "--group-by")
    if column == "participants" and len(set(cells)) > _MOST_SIZES:
        return list(map(size_band, cells))
    names, spelt = [NOT_STATED if each is None else str(each) for each in cells], dict[str, str]()
    return [spelt.setdefault(name.casefold(), name) for name in names]


def _scale(baseline: Assessment, revenue: Amount | None) -> tuple[float, list[str]]:
    if revenue is None:
        return 1.0, []
    raised, wanted = (
        exact_sum(baseline.steps["total"]),
        parse_option("money", revenue, "--baseline-revenue"),
    )
    if not (raised and wanted):
        raise InputError("--baseline-revenue must be above zero, and so must the baseline's bills.")
    money, scale = Display(baseline.design.currency).compact, float(wanted / raised)
    said = (
        f"The baseline raises {money(raised)} from these plans in its first year, so their "
        f"premiums and claims are multiplied by {scale:.4g} to give {money(wanted)}."
    )
    return scale, [said if 0.1 < scale < 10 else warning(f"{said} Check its unit.")]

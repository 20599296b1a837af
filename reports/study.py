"""What the studies share: an opening that leads with the plausible range, and a fingerprint."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import guarantee
from guarantee.comparison.result import Compared, compared_of
from guarantee.core.display import percent
from guarantee.core.sheet import Sheet
from guarantee.reporting.comparison import words
from guarantee.reporting.comparison.report import comparison_report
from guarantee.reporting.kit.page import Block, Preformatted, Report, Section
from guarantee.risk.assumptions import MEANINGS
from guarantee.tables.source import Source
from reports.plausible import HOLDS, Findings, Spread, with_rating_errors

Show = Callable[[float], str]

_FEW = 8  # scenarios: they estimate nothing, but a change to the model moves their mean
_MIX = "credit.unrated_mix"
_EVIDENCE = {  # by assumption, or else by its section
    "claim.ending_share": "A count of failed sponsors of underfunded plans, and of how many handed "
    "them over, before and since the funding reform of 2006",
    "claim.distress_loss": "Each failed plan's last filings, beside its assets when taken over",
    "claim.guaranteed_share": "The law's limit on the guarantee, applied to members' benefits",
    "claim.missed_contributions": "What failed sponsors paid in during their last year",
    "claim.recovery": "Recoveries from failed sponsors, case by case",
    "claim": "The fund's valuations of plans at takeover, beside their last filings",
    _MIX: "Ratings or credit scores matched to the filings",
    "credit": "Failures and changes of grade among sponsors, year by year",
    "plan.duration": "Plans' projected payments",
    "plan": "More years of plans' accounts",
    "fund": "None is needed, as the fund chooses it",
    "pricing": "Listed sponsors' share prices, beside their plans' funding",
}
_FORECAST = "Little would: it is a view of future markets and pay"
FAIRNESS = (
    "Fairness is judged against each plan's fair premium: what a year of its cover is worth, given "
    "its employer's chance of failing and the shortfall that it might leave. A design is perfectly "
    "fair if every plan pays the same multiple of that. The cross-subsidy is the share of the "
    "revenue that would have to move between plans to make it so, and a point is 1% of the revenue."
)


def cases_for(scenarios: int) -> int:
    """A draft has fewer cases too."""
    return min(max(scenarios // 10, 5), 100)


def whole(share: float) -> str:
    return percent(share, 0)


def points(share: float) -> str:
    return f"{100 * share:z.1f}".replace("-", "−")


def by_name(found: Compared) -> dict[str, dict[str, Any]]:
    return {entry.name: entry.figures for entry in found.entries}


def subsidy(design: str) -> str:
    return f"cross-subsidy, {design}"


def gain(spread: Spread, design: str, over: str) -> Spread:
    return spread.gap(subsidy(over), subsidy(design))


def is_fairer(spread: Spread, design: str, over: str) -> bool:
    """By a point or more, in nearly every case."""
    return bool((gain(spread, design, over).cases.gap >= words.LEAST_GAP).mean() >= HOLDS)


def steps(spread: Spread, pairs: Iterable[tuple[str, str]]) -> Sheet:
    """What is gained in fairness by going from the first design of each pair to the second."""
    rows = [
        (f"From “{old}” to “{new}”", found.span("gap", points), f"{won.sum()} of {len(won)}")
        for old, new in pairs
        for found in [gain(spread, new, old)]
        for won in [found.cases.gap > 0]
    ]
    return table(("Change", "Gain, in points", "Cases with a gain"), rows, slice(1, None))


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], numbers: slice) -> Sheet:
    columns = dict(zip(headings, zip(*rows, strict=True), strict=True))
    return Sheet("", columns, dict.fromkeys(headings[numbers], "number"), verbatim=True)


def range_table(spread: Spread, rows: Mapping[str, tuple[str, Show]]) -> Sheet:
    cells = [
        (label, spread.span(figure, show), show(spread.central[figure]))
        for label, (figure, show) in rows.items()
    ]
    return table(("Figure", "Plausible range", "As assumed"), cells, slice(1, None))


def subsidy_rows(designs: Sequence[str]) -> dict[str, tuple[str, Show]]:
    return {f"Cross-subsidy under “{name}”": (subsidy(name), whole) for name in designs}


def unknowns(spread: Spread, figure: str, heading: str, show: Show, count: int = 4) -> Sheet:
    """The assumptions that move a figure most, each alone across its own range."""
    rows = []
    for key, ends in spread.drivers(figure, count).iterrows():
        low, high = spread.assumptions.basis[key].range or (0, 0)
        span = "stronger to weaker" if key == _MIX else f"{low:g}\u00a0to\u00a0{high:g}"
        evidence = _EVIDENCE.get(key) or _EVIDENCE.get(key.partition(".")[0], _FORECAST)
        rows.append((f"{MEANINGS[key]} ({span})", " to ".join(map(show, ends)), evidence))
    return table(("Unknown", heading, "Evidence that would settle it"), rows, slice(1, 2))


def rating_errors(found: Compared, design: str, over: str) -> str:
    half, one = (x[over] - x[design] for x in (with_rating_errors(found, by) for by in (2, 4)))
    exact = by_name(found)[over]["cross_subsidy"] - by_name(found)[design]["cross_subsidy"]
    return (
        "Ratings are taken to be exact, which flatters any levy that uses them. As assumed, "
        f"“{design}” gains {points(exact)} points on “{over}”. If true chances of failing were "
        f"typically twice or half the rated ones it would gain {points(half)}, and at four times "
        f"or a quarter, about a whole letter grade, {points(one)}. Testing the proposed scores "
        "against sponsors' past failures would settle this."
    )


def opening(
    spread: Spread, holds: Sequence[Block], turns: Sequence[Block], outside: Sequence[Block]
) -> list[Section]:
    method = (
        f"Every assumption that has a stated range was drawn at once, {len(spread.cases)} times. "
        "The plausible range runs from the 10th to the 90th percentile of those cases, so one in "
        "ten lies beyond each end. Many of the stated ranges are judgements, and with so few cases "
        "the ends are rough."
    )
    alone = "Here one assumption at a time goes from the low end of its own range to the high end."
    return [
        Section("What holds across the range", method, holds),
        Section("What turns on which unknown", alone, turns),
        Section("What the range leaves out", "", outside),
    ]


def command(name: str, path: Path | None) -> Preformatted:
    line = f"python -m reports.remake {name} {path.name if path else ''}"
    return Preformatted(line.strip(), "To run it again")


def comparison_study(
    findings: Findings, name: str, title: str, answer: str, first: Sequence[Section]
) -> Report:
    """The usual report, as assumed, behind the study's own opening."""
    usual = comparison_report(replace(findings.found, fairest=None))  # the range tests the ranking
    detail, *rest, last = usual.sections
    detail = replace(detail, text="From here on, the figures are for the central assumptions.")
    last = replace(last, blocks=[command(name, findings.path), *last.blocks])
    sections = [*first, detail, *rest, last]
    return replace(usual, title=title, lead=answer, sections=sections, notes=findings.notes)


def fingerprint_of(plans: Source, designs: Sequence[Any], **options: Any) -> dict[str, Any]:
    """A digest of the assumptions, and figures that take seconds and move with the model."""
    found = compared_of(guarantee.compare_designs(plans, designs, scenarios=_FEW, **options))
    ranges = {key: basis.range for key, basis in found.assumptions.basis.items()}
    values = json.dumps([found.assumptions.model_dump(exclude={"basis"}), ranges], sort_keys=True)
    figures = {"plans": len(found.fair), "fair premiums": found.fair.sum()}
    for name, each in by_name(found).items():
        figures |= {f"{key}, {name}": each[key] for key in ("revenue", "cross_subsidy")}
        figures |= {f"{key}, {name}": each[key]["mean"] for key in ("premiums", "net_position")}
    return {
        "assumptions": hashlib.sha256(values.encode()).hexdigest()[:16],
        "figures": {name: float(f"{value:.6g}") for name, value in figures.items()},
    }

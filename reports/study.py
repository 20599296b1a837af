"""What the studies share: an opening that gives the answer first, and a fingerprint."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import guarantee
from guarantee.comparison.result import Compared, compared_of
from guarantee.core.display import percent
from guarantee.reporting.comparison import words
from guarantee.reporting.comparison.report import comparison_report
from guarantee.reporting.kit.page import Report, Section
from guarantee.risk.exposure import Floats
from guarantee.simulation.futures import net_position
from guarantee.simulation.model import Paths
from guarantee.tables.source import Source

_FEW = 8  # scenarios: they estimate nothing, but a change to the model moves their mean
FAIRNESS = (
    "Fairness is judged against each plan's fair premium: what a year of its cover is worth, given "
    "its employer's chance of failing and the shortfall that it might leave. A design is perfectly "
    "fair if every plan pays the same multiple of that. The cross-subsidy is the share of the "
    "revenue that would have to move between plans to make it so, and a point is 1% of the revenue."
)


def cases_for(scenarios: int) -> int:
    """A draft has fewer cases too."""
    return min(max(scenarios // 10, 5), 100)


def opening(sure: Sequence[str], changed_by: Sequence[str]) -> list[Section]:
    return [
        Section("How sure this is", "", list(filter(None, sure))),
        Section("What would change it", "", list(filter(None, changed_by))),
    ]


def comparison_study(
    found: Compared, command: str, title: str, answer: str, first: Sequence[Section]
) -> Report:
    """The usual report, behind the study's own opening."""
    usual = comparison_report(found)
    detail, *rest = usual.sections
    detail = replace(detail, text=usual.lead, blocks=[*usual.warnings, *detail.blocks])
    return replace(usual, title=title, lead=answer, warnings=(), sections=[*first, detail, *rest])


def by_name(found: Compared) -> dict[str, dict[str, Any]]:
    return {entry.name: entry.figures for entry in found.entries}


def cases_won(found: Compared, name: str, over: str) -> tuple[int, int]:
    """In how many of the tested ranking's other cases one design is fairer, and of how many."""
    shares = [row["cross_subsidy"] for row in found.ranking[1:]]
    return sum(each[name] < each[over] for each in shares), len(shares)


def is_fairer(found: Compared, name: str, over: str) -> bool:
    """By the thresholds of the comparison's own headline, for any pair of its designs."""
    shares, (won, cases) = found.ranking[0]["cross_subsidy"], cases_won(found, name, over)
    return shares[over] - shares[name] >= words.LEAST_GAP and won >= words.LEAST_HOLDING * cases


def is_safer(figures: Mapping[str, Any]) -> bool:
    """Than the first design, beyond the simulation's error."""
    key = "any_deficit_probability_difference"
    return bool(-figures[key] > 2 * figures[f"{key}_standard_error"])


def growth_of(paths: Paths) -> Floats:
    """By year and scenario, what 1 that the fund held at the start has grown to."""
    saved = paths.saved[0]
    invested = paths.premiums[0] + np.vstack([0 * saved[:1], saved[:-1]])
    return np.cumprod(saved / invested, axis=0)


def opening_capital(paths: Paths, confidence: float) -> float:
    """The least extra assets at the start with which no year ends in deficit, with this chance."""
    needs = np.maximum(-net_position(paths, 0), 0) / growth_of(paths)
    return float(np.quantile(needs.max(axis=0), confidence, method="inverted_cdf"))


def whole(share: float) -> str:
    return percent(share, 0)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def fingerprint_of(plans: Source, designs: Sequence[Any], **options: Any) -> dict[str, Any]:
    """A digest of the assumptions, and figures that take seconds and move with the model."""
    found = compared_of(guarantee.compare_designs(plans, designs, scenarios=_FEW, **options))
    values = json.dumps(found.assumptions.model_dump(exclude={"basis"}), sort_keys=True)
    figures = {"plans": len(found.fair), "fair premiums": found.fair.sum()}
    for name, each in by_name(found).items():
        figures |= {f"{key}, {name}": each[key] for key in ("revenue", "cross_subsidy")}
        figures |= {f"{key}, {name}": each[key]["mean"] for key in ("premiums", "net_position")}
    return {
        "assumptions": hashlib.sha256(values.encode()).hexdigest()[:16],
        "figures": {name: float(f"{value:.6g}") for name, value in figures.items()},
    }

"""Read a history of firms: their ratios, and whether each failed within the year."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from guarantee.calibration.results import reading_notes
from guarantee.core.errors import InputError
from guarantee.core.notes import warning
from guarantee.core.table import Table
from guarantee.plans.any_columns import Columns, column, look_at
from guarantee.risk.exposure import Floats, floats
from guarantee.tables.cells.units import folded
from guarantee.tables.grid import listed
from guarantee.tables.source import Source

_FAILURE = re.compile(r"1|y|yes|true|fail(ed|ure)?|bankrupt|default(ed)?|insolvent|부도|도산|파산")


@dataclass(frozen=True)
class Firms:
    table: Table
    target: str
    failed_value: str
    names: list[str]
    ratios: Floats  # firms by names; NaN for a blank
    failed: Floats  # 1 or 0
    notes: list[str]


def matrix(table: Table, headings: Sequence[str]) -> Floats:
    """Rows by columns, with NaN for a blank."""
    return np.column_stack([floats(table, heading) for heading in headings])


def read_firms(
    source: Source,
    target: str | None,
    failed: object,
    ratios: Sequence[str],
    ignore: Sequence[str],
) -> Firms:
    columns = look_at(source)
    chosen = [columns.find(each, "--ratio") for each in ratios]
    ignored = [columns.find(each, "--ignore") for each in ignore]
    target = columns.find(target, "--target") if target else _target(columns, chosen + ignored)
    others = [each for each in columns.texts if each != target and each not in ignored]
    numeric = [each for each in others if columns.are_numbers(each) and not columns.is_label(each)]
    names = [each for each in others if each in (chosen or numeric)]
    if not names:
        raise InputError(f"{columns.name}: there is no column of ratios beside {target}.")
    outcomes = _outcomes(columns, target)
    value = _failed_value(outcomes, failed, f"{columns.name}: column {target}")

    table = columns.read([column(target, "text", required=True), *map(column, names)])
    cause = f"must be {' or '.join(sorted(outcomes))}, as in the other rows"
    table = table.without(
        table.problem(at, target, cause)
        for at, cell in enumerate(table.columns[target])
        if _plain(cell) not in outcomes
    ).checked()
    has_failed = np.array([_plain(cell) == value for cell in table.columns[target]], dtype=float)

    notes = reading_notes(table)
    if not columns.source.has_headings:
        notes.append(f"The file has no headings, so its columns are x1 to x{len(columns.texts)}.")
    if not chosen and (unused := [each for each in others if each not in names]):
        notes.append(f"Not taken as ratios: {listed(unused)}. To choose, use --ratio.")
    notes.append(f"{target} = {value} is taken as failure. To change that, use --failed VALUE.")
    if failed is None and 3 * has_failed.sum() > len(table):
        (other,) = outcomes.keys() - {value}
        notes.append(
            warning(
                f"Check that: {has_failed.mean():.0%} of the firms would have failed. If {other} "
                "marks failure, every sign and probability here is reversed; pass --failed "
                f"{other}."
            )
        )
    return Firms(table, target, value, names, matrix(table, names), has_failed, notes)


def _plain(cell: object) -> str:
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", folded(str(cell)))


def _target(columns: Columns, excluded: Sequence[str]) -> str:
    binary = [
        heading
        for heading, cells in columns.texts.items()
        if heading not in excluded and _has_two_values(cells)
    ]
    if len(binary) != 1:
        found = f"{listed(binary)} each have" if binary else "no column has"
        raise InputError(
            f"{columns.name}: {found} just two values. Name the one that says whether a firm "
            "failed, with --target COLUMN."
        )
    return binary[0]


def _has_two_values(cells: Sequence[str]) -> bool:
    distinct = set(cells)
    return len(distinct) < 20 and len(set(map(_plain, distinct))) == 2


def _outcomes(columns: Columns, target: str) -> dict[str, int]:
    """The two usual values with their counts. Any other is a bad row."""
    counts = Counter(map(_plain, columns.texts[target]))
    usual = dict(counts.most_common(2))
    if len(usual) < 2 or sum(usual.values()) < 0.9 * counts.total():
        raise InputError(
            f"{columns.name}: column {target} must have two values, for failure and survival. "
            f"It has: {listed(list(counts), 5) or 'none'}."
        )
    return usual


def _failed_value(outcomes: dict[str, int], given: object, place: str) -> str:
    both = " and ".join(f"{value} ({count:,} firms)" for value, count in sorted(outcomes.items()))
    if given is not None:
        if _plain(given) not in outcomes:
            raise InputError(f"{place} has {both}, but not {given} (--failed).")
        return _plain(given)
    likely = [value for value in outcomes if _FAILURE.fullmatch(value)]
    # Where most firms have the value 1, it more likely marks survival.
    if len(likely) != 1 or outcomes[likely[0]] > min(outcomes.values()):
        raise InputError(f"{place} has {both}. Say which marks failure, with --failed VALUE.")
    return likely[0]

"""A design's bills, split by component and by the fiscal year in which they fall due."""

import re
from collections import defaultdict
from datetime import date
from typing import NamedTuple

from guarantee.core.errors import InputError
from guarantee.levy.assessment import Assessment
from guarantee.simulation.premium_program import Part


class Stream(NamedTuple):
    part: Part
    lag: int  # from the levy year to the year in which it counts


def fiscal_start(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    try:
        month, day = map(int, re.findall(r"^(\d\d?)-(\d\d?)$", str(text).strip())[0])
        date(2001, month, day)
    except (IndexError, ValueError):
        raise InputError(
            f"--fiscal-year takes its first day as MM-DD, such as 10-01, not {text!r}."
        ) from None
    return month, day


def streams_of(assessment: Assessment, start: tuple[int, int] | None) -> list[Stream]:
    """A fiscal year is named for the calendar year in which it ends."""
    design = assessment.design
    components = design.formula.spec.components or ("total",)
    if start is None:
        return [Stream(Part(name, None), 0) for name in components]
    if not all(assessment.dues):
        raise InputError(
            f"The {design.pack.name} rule gives no due dates for {design.year_label}, so "
            "--fiscal-year cannot place its premiums."
        )
    marks: dict[tuple[str, int], list[bool]] = defaultdict(lambda: [False] * len(assessment.dues))
    for index, dues in enumerate(assessment.dues):
        for due in dues:
            lag = due.on.year + ((1, 1) < start <= (due.on.month, due.on.day)) - design.year
            for step in components if due.step == "total" else [due.step]:
                marks[step, lag][index] = True
    return [Stream(Part(step, None if all(m) else m), lag) for (step, lag), m in marks.items()]

"""A table by age may mean another thing than it seems to: five years' deaths, or pay rises."""

from math import exp, log
from statistics import fmean

from guarantee.core.errors import InputError
from guarantee.core.notes import warning
from guarantee.plans.plausibility import bounds

Bands = list[tuple[int, int, float]]  # each row's first age, last age and value, in order of age
_WIDE = (5, 10)  # years in a band of an abridged life table


def yearly_mortality(bands: Bands, meaning: str | None, source: str) -> tuple[Bands, list[str]]:
    ends = [*(first for first, _, _ in bands[1:]), bands[-1][1] + 1]
    rows = [(*band, end - band[0]) for band, end in zip(bands, ends, strict=True)]
    if meaning == "per-band":
        first, last, rate, width = rows[-1]
        if width == 1 and len(rows) > 1:  # given by its first age alone, as the others are
            rows[-1] = first, last, rate, rows[-2][3] if rows[-2][0] == rows[-2][1] else 1
        yearly = [(first, last, 1 - (1 - q) ** (1 / width)) for first, last, q, width in rows]
        return yearly, [f"{source}: each band's chance of dying was spread over its years."]
    wide = [(first + width / 2, q) for first, _, q, width in rows if width in _WIDE and 0 < q < 1]
    is_banded = len(wide) > 1 or any(last - first + 1 in _WIDE for first, last, _ in bands)
    if meaning or not (wide and is_banded) or 2 * len(wide) < len(rows) - 1:
        return bands, []
    usual = {name: float(value) for name, value in bounds()["mortality"].items()}
    ratios = [q / (usual["base"] + usual["level"] * exp(usual["slope"] * age)) for age, q in wide]
    advice = (
        "If each is the chance of dying over the whole band, as in an abridged life table, add "
        "--unit mortality=per-band; if it is for one year, --unit mortality=yearly."
    )
    if exp(fmean(map(log, ratios))) > usual["most"]:
        raise InputError(f"{source}: the rates by band of age are high for one year. {advice}")
    return bands, [f"{source}: the rates by band of age are taken as yearly. {advice}"]


def salary_index(bands: Bands, meaning: str | None, source: str) -> tuple[Bands, list[str]]:
    if meaning == "rises":
        ends = [*(first for first, _, _ in bands[1:]), bands[-1][1] + 1]
        index, level = [], 1.0
        for (first, _, rise), end in zip(bands, ends, strict=True):
            for age in range(first, end):
                index.append((age, age, level))
                level *= 1 + rise
        note = f"{source}: the scale's rises come on top of --salary-growth."
        return [*index, (ends[-1], ends[-1], level)], [note]
    values = [value for _, _, value in bands]
    is_small = max(values) < bounds()["least_salary_index"]
    if meaning or not (is_small or values[-1] / values[0] < bounds()["least_salary_growth"]):
        return bands, []
    percent = "" if is_small else " --unit salary_scale=percent"
    return bands, [
        warning(
            f"{source}: the salary scale runs from {values[0]:g} to {values[-1]:g}, and is read as "
            f"an index of pay. If these are yearly rises, add --unit salary_scale=rises{percent}; "
            "if not, --unit salary_scale=index."
        )
    ]

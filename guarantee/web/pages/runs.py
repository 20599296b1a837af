"""What every long run shares: its form's sizes, its start, its progress and its cancelling."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Literal
from urllib.parse import urlencode

import numpy as np
from fastapi import APIRouter
from fastapi.responses import RedirectResponse, Response

from guarantee.comparison.result import Compared
from guarantee.core.errors import InputError
from guarantee.reporting.writers import write_report
from guarantee.simulation.futures import Settings
from guarantee.tables.cells.values import parse_option
from guarantee.web.jobs import Kind, Progress
from guarantee.web.pages.designs import NO_PROBABILITY, designs_page
from guarantee.web.rendering import Errors, written
from guarantee.web.workbench import Bench, Workbench

router = APIRouter()

LIMITS = {"scenarios": (100, 100_000), "years": (1, 30), "seed": (0, 10**9)}
MOST_PLAN_YEARS = 3 * 10**10  # about a minute


def settings_from(
    values: Mapping[str, str], errors: Errors, plans: int, passes: int, prefix: str = ""
) -> Settings | None:
    """`passes` is how often the plans are simulated. A fault is put in `errors`."""
    sizes: dict[str, int] = {}
    for name, (least, most) in LIMITS.items():
        with suppress(InputError):
            sizes[name] = int(parse_option("count", values.get(prefix + name, ""), name))
        if not least <= sizes.get(name, -1) <= most:
            errors[prefix + name] = f"Give a whole number from {least:,} to {most:,}."
    if any(prefix + name in errors for name in LIMITS):
        return None
    if sizes["scenarios"] > (most := MOST_PLAN_YEARS // (sizes["years"] * plans * passes)):
        errors[f"{prefix}scenarios"] = (
            f"At most {most:,} here, for so many plans. The command line takes more."
        )
    return Settings(sizes["scenarios"], sizes["years"], sizes["seed"])


def started(
    bench: Workbench,
    kind: Kind,
    work: Callable[[Progress], Any],
    found: Compared,
    values: Mapping[str, str],
    errors: Errors,
    busy_field: str,
) -> Response:
    """The run's own page, or the form again with its faults."""
    if np.isnan(found.exposure.probability).any():
        errors["probability"] = NO_PROBABILITY
    if not errors:
        try:
            key = bench.jobs.start(kind, work, back=f"/designs?{urlencode(values)}")
            return RedirectResponse(bench.jobs.get(key).address, 303)
        except InputError as error:
            errors[busy_field] = error
    return designs_page(bench, values, errors)


def progress(bench: Bench, key: str) -> dict[str, object]:
    job = bench.jobs.get(key)
    return {"state": job.state, "done": job.done, "total": job.total, "words": job.words}


def cancel(bench: Bench, key: str) -> Response:
    job = bench.jobs.get(key)
    job.cancel.set()
    return RedirectResponse(job.address, 303)


def report(bench: Bench, key: str, ending: Literal["html", "xlsx"]) -> Response:
    job = bench.jobs.get(key)
    result, name = job.finished(), "search" if job.kind == "search" else "comparison"
    return written(f"{name}.{ending}", lambda path: write_report(result, path))


for _place in ("/solvency/{key}", "/search/{key}"):
    router.get(f"{_place}/progress")(progress)
    router.post(f"{_place}/cancel")(cancel)
    router.get(_place + "/report.{ending}")(report)

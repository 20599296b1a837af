"""Run a model's scenarios in batches, on this machine's cores or on a Dask cluster."""

import logging
import os
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from guarantee.core.errors import InputError
from guarantee.risk.exposure import Floats
from guarantee.simulation.batch import run_batch
from guarantee.simulation.book import Whole
from guarantee.simulation.kernel.records import WIDTH
from guarantee.simulation.model import Model, Outcome, Paths, Sums

PATIENCE = 30  # seconds without any worker
_ADVICE = "Start it again, or leave out --scheduler to run on this machine."
Progress = Callable[[int, int], None]

_PLAN_YEARS_IN_A_BATCH = 10**8  # about a tenth of a second
_LARGEST_BATCH = 2 * 10**6  # numbers in its biggest array
_ASSUMED_MEMORY = 8 * 2**30


@contextmanager
def on_cluster(model: Model, address: str) -> Iterator[tuple[Callable[..., Any], int]]:
    """Yields a function that starts a batch and returns a way to wait for it, and the cores."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        advice = "In the project's folder, run: pip install '.[cluster]'"
        raise InputError(f"--scheduler needs the cluster extra. {advice}") from error
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}.") from error

    def result(future: Any) -> Outcome:
        last_seen = time.monotonic()
        while time.monotonic() - last_seen < PATIENCE:
            try:
                found: Outcome = future.result(timeout=1)
                return found
            except TimeoutError:
                if client.status != "running":
                    raise ConnectionError from None
                if client.nthreads():
                    last_seen = time.monotonic()
        raise InputError(f"The Dask scheduler at {address} has no workers.")

    def submit(*batch: Any) -> Callable[[], Outcome]:
        future = client.submit(run_batch, shared, *batch, pure=False)
        return lambda: result(future)

    # Dask logs a traceback of each lost connection, which the errors below already explain.
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task, unlike scattered data, can be done again for a worker that joins later.
            shared = client.submit(pickle.loads, pickle.dumps(model), pure=False)
        yield submit, max(sum(client.nthreads().values()), 1)
    except KilledWorker as error:
        raise InputError(
            f"The Dask workers at {address} keep dying. Give them more memory."
        ) from error
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InputError(f"The Dask scheduler at {address} was lost. {_ADVICE}") from error
    finally:
        client.close()
        log.disabled = was_disabled


@dataclass(frozen=True)
class Machines:
    workers: int | None = None
    scheduler: str | None = None


def check_memory(scenarios: int, years: int, designs: int) -> None:
    # The paths that are kept, and about as much again to summarise them.
    needed, available = 8 * scenarios * years * (19 + 4 * designs), _memory()
    if needed > available / 2:
        raise InputError(
            f"{scenarios:,} scenarios of {years} years need about {needed / 2**30:,.0f} GiB, "
            f"more than half of this machine's {available / 2**30:,.0f} GiB. "
            f"Ask for at most {int(scenarios * available / 2 / needed):,}."
        )


def _memory() -> int:
    if not hasattr(os, "sysconf"):
        return _ASSUMED_MEMORY
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    container = Path("/sys/fs/cgroup/memory.max")
    limit = container.read_text().strip() if container.is_file() else ""
    return min(physical, int(limit)) if limit.isdigit() else physical


def run(
    model: Model, scenarios: Whole, weights: Floats, machines: Machines, progress: Progress | None
) -> Outcome:
    """Batches depend on the model alone and are added in order, so workers cannot change a bit."""
    years, book, count = model.years, model.book, len(scenarios)
    blocks = min(
        _PLAN_YEARS_IN_A_BATCH // (len(book.order) * years * WIDTH),
        _LARGEST_BATCH // ((len(book.sectors) + 40) * years * WIDTH),
    )
    size = WIDTH * max(blocks, 1)
    per_design = (len(model.programs), years, count)
    shapes = [(years, count)] * (len(fields(Paths)) - 3) + [per_design] * 3
    paths = Paths(*map(np.empty, shapes))
    sizes = (len(book.order), len(book.sectors))
    expected, drawn = (Sums(*(np.zeros((2, n)) for n in sizes)) for _ in range(2))
    total = Outcome(paths, expected, drawn, np.zeros((sizes[0], len(model.programs))))
    pending: deque[tuple[slice, Any]] = deque()

    def collect() -> None:
        part, wait = pending.popleft()
        outcome: Outcome = wait()
        for each in fields(Paths):
            getattr(paths, each.name)[..., part] = getattr(outcome.paths, each.name)
        for sums, more in ((total.expected, outcome.expected), (total.drawn, outcome.drawn)):
            sums.by_plan[:] += more.by_plan
            sums.by_sector[:] += more.by_sector
        if outcome.billed.size:
            total.billed[:] += outcome.billed
        if progress:
            progress(min(part.stop, count), count)

    executor = (
        on_cluster(model, machines.scheduler)
        if machines.scheduler
        else _threads(model, machines.workers)
    )
    with executor as (submit, cores):
        for start in range(0, count, size):
            part = slice(start, start + size)
            pending.append((part, submit(scenarios[part], weights[part])))
            if len(pending) > 3 * cores:
                collect()
        while pending:
            collect()
    return total


@contextmanager
def _threads(model: Model, workers: int | None) -> Iterator[tuple[Callable[..., Any], int]]:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores = min(workers or usable or 1, 256)
    stop = np.zeros(1, bool)
    pool = ThreadPoolExecutor(cores)
    try:
        yield lambda *batch: pool.submit(partial(run_batch, model, stop=stop), *batch).result, cores
    finally:
        stop[0] = True  # after Ctrl-C, the kernels return at their next sponsor
        pool.shutdown(cancel_futures=True)

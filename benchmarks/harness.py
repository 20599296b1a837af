"""Time a process or a function, and hold the figure against its target. Linux and macOS."""

import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

Command = Sequence[str | Path]

_MEBIBYTE = 2**20
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Measure:
    seconds: float
    mebibytes: float  # peak memory

    def __str__(self) -> str:
        return f"{self.seconds:7.3f} s {self.mebibytes:6.0f} MiB"


def guarantee(*arguments: str | Path) -> Command:
    return [sys.executable, "-m", "guarantee", *arguments]


def run_once(command: Command) -> Measure:
    """A child's peak counts its parent's memory too, so keep large data out of this process."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=output, stderr=output) as process:
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            said = output.read().decode(errors="replace")
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{said}")
    return Measure(seconds, usage.ru_maxrss * _RSS_UNIT / _MEBIBYTE)


def time_processes(*commands: Command, repeat: int = 5) -> list[Measure]:
    """The commands take turns, so that a busy moment does not fall on one of them alone."""
    rounds = [[run_once(command) for command in commands] for _ in range(repeat)]
    return [_best(runs) for runs in zip(*rounds, strict=True)]


def _best(runs: Sequence[Measure]) -> Measure:
    """Noise only ever adds time."""
    return Measure(min(run.seconds for run in runs), max(run.mebibytes for run in runs))


def middle(runs: Sequence[Measure]) -> Measure:
    """For a ratio of unlike times: a short run fits in a quiet moment more often than a long."""
    return Measure(median(run.seconds for run in runs), max(run.mebibytes for run in runs))


def time_function(function: Callable[[], object], repeat: int = 5) -> Measure:
    """Memory is what Python and NumPy allocate, in one more run because tracing is slow."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    tracemalloc.start()
    try:
        function()
        return Measure(min(times), tracemalloc.get_traced_memory()[1] / _MEBIBYTE)
    finally:
        tracemalloc.stop()


def show(label: str, measure: Measure) -> None:
    print(f"  {label:<40}{measure}", flush=True)


def check(label: str, ratio: float, at_most: float) -> bool:
    met = ratio <= at_most
    verdict = "met" if met else "MISSED"
    print(f"  {label:<40}{ratio:7.2f} x  target at most {at_most:g} x: {verdict}", flush=True)
    return met


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        names = (line for line in info.read_text().splitlines() if line.startswith("model name"))
        processor = next(names, processor).split(":")[-1].strip()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}"
    )

"""`guarantee simulate`, premiums included, against a simpler model in vectorised NumPy."""

import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import Command, Measure, check, guarantee, hardware, middle, run_once, show

PLANS, SCENARIOS, YEARS = 30_000, 10_000, 10
TIMES_AS_FAST, STILL_TIMES_AS_FAST, MEBIBYTES = 5, 15, 1024


def numpy_seconds_per_scenario(path: Path, scenarios: int = 600) -> float:
    """One scenario at a time, every plan at once. No sponsors, sectors, rates, exits or fund."""
    import numpy as np
    import pandas as pd

    table = pd.read_csv(path)
    random = np.random.default_rng(0)
    heads, chance = table["participants"].to_numpy(), table["insolvency_probability"].to_numpy()
    odds, equity = chance / (1 - chance), table["equity_share"].to_numpy()
    income = losses = 0.0
    start = time.perf_counter()
    for _ in range(scenarios):
        assets, owed = table["assets"].to_numpy(), table["liabilities"].to_numpy()
        insured = np.ones(len(table), bool)
        for _ in range(YEARS):
            gap = np.maximum(owed - assets, 0)
            bills = 101 * heads + np.minimum(52 * np.ceil(gap / 1000), 686 * heads)
            income += (bills * insured).sum()
            shares, bonds, rise, cycle = random.lognormal(
                [0.05, 0.03, 0.04, -0.2], [0.17, 0.05, 0.08, 0.6]
            )
            assets = (assets - 0.03 * owed + gap / 7) * (equity * shares + (1 - equity) * bonds)
            owed = owed * 0.97 * rise
            this_year = odds * cycle
            fails = insured & (random.random(len(table)) < this_year / (1 + this_year))
            losses += np.maximum(1.2 * owed[fails] - assets[fails], 0).sum()
            insured &= ~fails
    return (time.perf_counter() - start) / scenarios


def _by_turns(plans: Path, command: Command, options: Command) -> tuple[Measure, Measure, float]:
    """One scenario, all of them, and NumPy, in five rounds."""
    rounds = [
        (
            *(run_once([*command, count, *options]) for count in ("1", str(SCENARIOS))),
            numpy_seconds_per_scenario(plans),
        )
        for _ in range(5)
    ]
    few, full, baseline = zip(*rounds, strict=True)
    return middle(few), middle(full), median(baseline)


def main() -> int:
    print(hardware())
    with TemporaryDirectory() as folder:
        plans = Path(folder) / "plans.csv"
        run_once(guarantee("sample", "us", "--plans", str(PLANS), "--out", plans))
        command = guarantee("simulate", plans, "--rule", "pbgc", "--year", "2024", "--scenarios")
        restated = ("--liability-basis", "us-funding")
        unrated = ("--column", "insolvency_probability=", "--column", "rating=")
        options = {
            "every part on": restated,
            "the same, with unrated sponsors": (*restated, *unrated),
            "still": ("--assumptions", "still"),
        }
        timed = {name: _by_turns(plans, command, more) for name, more in options.items()}
    verdicts = []
    for (name, (few, full, baseline)), target in zip(
        timed.items(), (TIMES_AS_FAST, TIMES_AS_FAST, STILL_TIMES_AS_FAST), strict=True
    ):
        show(f"{name}, 1 scenario", few)
        show(f"{name}, {SCENARIOS:,} scenarios", full)
        each = (full.seconds - few.seconds) / SCENARIOS
        print(f"  a scenario: NumPy {1000 * baseline:.2f} ms, guarantee {1000 * each:.3f} ms")
        print(
            f"  {baseline / each:.1f} x as fast; {baseline * SCENARIOS / full.seconds:.1f} x in all"
        )
        verdicts += [
            check("time for a scenario against NumPy", each / baseline, 1 / target),
            check("memory against 1 GiB", full.mebibytes / MEBIBYTES, 1),
        ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())

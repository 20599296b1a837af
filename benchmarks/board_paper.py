"""The board's paper, and the figures that every run carries, against a plain simulation."""

import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import check, guarantee, hardware, middle, run_once, show

PLANS, ROUNDS = 5_000, 3
MOST_ADDED, MOST_TIMES = 0.1, 8


def share_added(plans: Path) -> float:
    """The required surplus, concentration and movement, over the rest of a warm run."""
    from guarantee import simulate_fund
    from guarantee.simulation import capital, concentration
    from guarantee.simulation.solvency import run_of

    start = time.perf_counter()
    found = run_of(
        simulate_fund(plans, "pbgc", 2024, assumptions="pbgc", liability_basis="us-funding")
    )
    middle_time = time.perf_counter()
    fund, paths = found.model.assumptions.fund, found.outcome.paths
    capital.surplus_figures(fund, paths, 0.95)
    capital.movement(fund, paths)
    capital.fund_funding_level(paths)
    sponsors = concentration.by_sponsor(
        found.exposure, found.model.book, dict(found.sheets["plans"].columns)
    )
    concentration.by_grade(sponsors)
    concentration.top_shares(sponsors)
    added = time.perf_counter() - middle_time
    return added / (middle_time - start - added)


def main() -> int:
    print(hardware())
    with TemporaryDirectory() as folder:
        plans = Path(folder) / "plans.csv"
        run_once(guarantee("sample", "us", "--plans", str(PLANS), "--out", plans))
        command = guarantee("simulate", plans, "--rule", "pbgc", "--year", "2024")
        command = [*command, "--assumptions", "pbgc", "--liability-basis", "us-funding"]
        paper = [*command, "--report", Path(folder) / "paper.html"]
        run_once([*command, "--scenarios", "1"])  # compiles the kernel
        rounds = [(run_once(command), run_once(paper)) for _ in range(ROUNDS)]
        added = median(share_added(plans) for _ in range(ROUNDS))
    plain, whole = map(middle, zip(*rounds, strict=True))
    show("a plain simulation", plain)
    show("the whole paper", whole)
    verdicts = [
        check("surplus, concentration and movement against the rest", added, MOST_ADDED),
        check("the paper against a plain simulation", whole.seconds / plain.seconds, MOST_TIMES),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())

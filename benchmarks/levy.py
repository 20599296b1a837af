"""`guarantee levy`, file to file as a whole process. Exits 1 if a target is missed."""

import sys
from compileall import compile_dir
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import check, guarantee, hardware, middle, run_once, show, time_processes

PLANS, MANY_PLANS = 30_000, 300_000
TIMES_PANDAS, PAIRS = 1.8, 15
CASES = (("us", "pbgc", "2024"), ("uk", "ppf", "2006"))

# The least that an analyst's own script would do: no checks, no law, and floats.
BARE_PANDAS = """
import sys
import pandas as pd

plans = pd.read_csv(sys.argv[1])
plans["total"] = plans["participants"] * 101.0
plans[["plan_id", "total"]].to_csv(sys.argv[2], index=False)
"""


def measure(folder: Path, country: str, rule: str, year: str) -> bool:
    few, many, out = folder / "few.csv", folder / "many.csv", folder / "out.csv"
    for plans, path in ((PLANS, few), (MANY_PLANS, many)):
        run_once(guarantee("sample", country, "--plans", str(plans), "--out", path))
    options: list[str | Path] = ["--rule", rule, "--year", year, "--out", out]

    print(f"\n{rule} {year} on synthetic {country.upper()} plans")
    commands = ([sys.executable, "-c", BARE_PANDAS, few, out], guarantee("levy", few, *options))
    pairs = [[run_once(command) for command in commands] for _ in range(PAIRS)]
    bare, small = map(middle, zip(*pairs, strict=True))
    ratio = median(levy.seconds / pandas.seconds for pandas, levy in pairs)
    show(f"bare pandas, {PLANS:,} plans", bare)
    show(f"guarantee levy, {PLANS:,} plans", small)
    (large,) = time_processes(guarantee("levy", many, *options), repeat=3)
    show(f"guarantee levy, {MANY_PLANS:,} plans", large)
    growth = MANY_PLANS / PLANS
    verdicts = [
        check("time against bare pandas", ratio, TIMES_PANDAS),
        check(f"time for {growth:g} times the rows", large.seconds / small.seconds, growth),
        check(f"memory for {growth:g} times the rows", large.mebibytes / small.mebibytes, growth),
    ]
    return all(verdicts)


def main() -> int:
    print(hardware())
    # As pip does on installing, and did for pandas. A checkout may be compiled on every run.
    compile_dir(Path(__file__).parent.parent / "guarantee", quiet=1)
    with TemporaryDirectory() as folder:
        verdicts = [measure(Path(folder), *case) for case in CASES]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())

"""Scoring a phased design with a condition, against one simulation of its baseline."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import check, guarantee, hardware, run_once, show, time_processes

PLANS, MEBIBYTES = 30_000, 1024
DESIGN = """\
rule = "pbgc"
year = 2026

[set]
flat_rate = { 2027 = 90, 2028 = 70 }
variable_rate = { 2027 = "x0.75", 2030 = "law" }
participant_cap = { 2027 = "frozen", 2030 = "indexed" }

[[when]]
participants = { up_to = 500 }
set = { flat_rate = 19 }
"""


def main() -> int:
    print(hardware())
    with TemporaryDirectory() as folder:
        plans, design = Path(folder) / "plans.csv", Path(folder) / "phased.toml"
        design.write_text(DESIGN)
        run_once(guarantee("sample", "us", "--plans", str(PLANS), "--out", plans))
        commands = [
            guarantee("simulate", plans, "--design", "pbgc:2026"),
            guarantee("score", plans, "--baseline", "pbgc:2026", "--design", design),
        ]
        for command in commands:
            run_once([*command, "--scenarios", "1"])  # compiles the rule
        simulated, scored = time_processes(*commands, repeat=3)
    show(f"one simulation, {PLANS:,} plans", simulated)
    show("a score", scored)
    verdicts = [
        check("a score against one simulation", scored.seconds / simulated.seconds, 2),
        check("memory against 1 GiB", scored.mebibytes / MEBIBYTES, 1),
    ]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())

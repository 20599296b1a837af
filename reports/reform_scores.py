"""The published reforms of PBGC's premium, scored on Form 5500 filings."""

import argparse
from pathlib import Path

import guarantee
from guarantee.core.shipped import shipped
from reports.filings import BASIS, known_plans

YEARS = 11  # the baseline's own, in which nothing changes, and the ten after it
DESIGNS = shipped("data") / "designs"
LAW_OF_2013 = DESIGNS / "cbo-2013-baseline.toml"
# The filings' year, the baseline and the designs.
SCORES: list[tuple[int, str | Path, list[str | Path]]] = [
    (2019, DESIGNS / "before-map-21.toml", [DESIGNS / "map-21.toml"]),
    (2019, LAW_OF_2013, [DESIGNS / f"cbo-2013-{part}.toml" for part in ("flat", "variable")]),
    (2019, "pbgc:2020", [DESIGNS / f"budget-2021-{part}.toml" for part in ("cap", "freeze")]),
    (2023, DESIGNS / "before-secure-2.toml", ["pbgc:2023"]),
]


def rows_of(folder: Path) -> list[list[str]]:
    """Each design's change in $bn, its standard error, and its share of the baseline."""
    rows = []
    for year, baseline, designs in SCORES:
        plans = known_plans(folder / f"form5500_db_plans_{year}.csv").plans
        score = guarantee.score_designs(
            plans, baseline, designs, years=YEARS, scenarios=512, liability_basis=BASIS
        )
        for each in score.designs:
            change, error = each["total_change"].values()
            share = change / sum(row["premiums"] for row in score.baseline["years"][1:])
            figures = f"{change / 1e9:+.1f}", f"{error / 1e9:.2f}", f"{share:+.0%}"
            rows.append([each["name"], *(figure.replace("-", "−") for figure in figures)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m reports.reform_scores", description=__doc__)
    parser.add_argument("folder", type=Path, help="where the files of 2019 and 2023 are")
    for row in rows_of(parser.parse_args().folder):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()

"""Bill, simulate and compare the samples, and write the results into a folder."""

from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from guarantee.billing.registry import Registry
from guarantee.comparison.side_by_side import compare_designs
from guarantee.core.files import replacing
from guarantee.core.notebook import Shown
from guarantee.core.sheet import Sheet
from guarantee.core.shipped import shipped
from guarantee.levy.levies import compute_levies
from guarantee.reporting.board.summary import write_summary
from guarantee.reporting.levy_views import levy_overview
from guarantee.reporting.writers import write_report
from guarantee.simulation.solvency import simulate_fund
from guarantee.statements.gathering import write_statements
from guarantee.synthetic import synthetic_registry
from guarantee.tables.grid import Grid
from guarantee.tables.source import Source, TableSource


@dataclass(frozen=True)
class Demo(Shown):
    folder: Path
    files: dict[Path, str] = field(default_factory=dict)  # each with what it shows
    highlights: list[Sheet] = field(default_factory=list)

    def _file(self, name: str, about: str) -> Path:
        self.files[self.folder / name] = about
        return self.folder / name

    def _overview(self) -> dict[str, object]:
        return {"folder": self.folder, "files": len(self.files)}


def run_demo(out: str | Path = "demo-output") -> Demo:
    """Write the demo's files into a folder."""
    demo = Demo(Path(out))
    us, uk = (_sample(demo, country) for country in ("us", "uk"))
    premiums = compute_levies(us, "pbgc", YEAR)
    premiums.save(demo._file(f"pbgc-{YEAR}.xlsx", "The US plans' PBGC premiums"))
    compute_levies(uk, "ppf", 2006).save(demo._file("ppf-2006.xlsx", "The UK plans' PPF levies"))
    demo.highlights.extend(levy_overview(premiums, 5))
    _bill(demo)
    solvency = simulate_fund(us, "pbgc", YEAR, full=True)
    write_report(
        solvency,
        demo._file("solvency.html", "Whether the fund survives the next ten years"),
        command=f"guarantee simulate {us} --rule pbgc --year {YEAR} --report solvency.html",
    )
    designs = [f"pbgc:{YEAR}", "ppf:2006", f"flat:{YEAR}", f"fair:{YEAR}"]
    comparison = compare_designs(us, designs, revenue=premiums.total)
    options = " ".join(f"--design {design}" for design in designs)
    write_report(
        comparison,
        demo._file("comparison.html", "Four premium designs that raise the same amount"),
        command=f"guarantee compare {us} {options} --revenue {premiums.total} --report out.html",
    )
    return demo


def _sample(demo: Demo, country: str) -> Path:
    name = f"synthetic-{country}.csv"
    path = demo._file(name, f"300 invented {country.upper()} plans")
    with replacing(path) as draft:
        draft.write_bytes((shipped("data") / name).read_bytes())
    return path


def _bill(demo: Demo) -> None:
    registry = sample_registry(demo._file("demo-registry.db", "Two years of filings and bills"))
    board = demo._file("board-summary.html", "The year's bills, for the board")
    write_summary(registry, board, rule="pbgc", year=YEAR, settings=shipped("data") / "fund.toml")
    post = demo._file("statements", "A PDF statement for each plan")
    write_statements(registry, "pbgc", YEAR, post, settings=shipped("data") / "fund.toml")


YEAR = 2026


def sample_registry(path: Path) -> Registry:
    registry = Registry(path)
    filings: dict[int, Source] = {
        YEAR - 1: _a_year_earlier(),
        YEAR: shipped("data") / "synthetic-us.csv",
    }
    for year, plans in filings.items():
        registry.import_plans(plans, year)
        registry.issue("pbgc", year)
    return registry


def _a_year_earlier() -> TableSource:
    """The same plans with less money, so that statements have a change to explain."""
    sheet = synthetic_registry("us", 300, 0)
    assets = [round(Decimal(each) * Decimal("0.97")) for each in sheet.columns["assets"]]
    columns = {**sheet.columns, "assets": assets}
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return TableSource(Grid("synthetic-us, a year earlier", rows))

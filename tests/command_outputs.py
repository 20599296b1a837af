"""Run every command on small synthetic inputs, in this process, and keep all that it writes.

`Battery(folder)["levy"]` gives the `Outputs` of a case in `CASES`, and runs it only once. The
`battery` fixture holds one. `battery.run(Case(...))` runs a command line that is not listed.
"""

import json
import pickle
import shlex
import shutil
from contextlib import chdir, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp
from unittest.mock import patch

import guarantee
from tests.command_inputs import write_inputs
from tests.support import run

# The ways to ask a command for its result.
JSON, CSV, WORKBOOK, REPORT = "json", "csv", "workbook", "report"
TABULAR = (JSON, CSV, WORKBOOK)
REPORTED = (*TABULAR, REPORT)


@dataclass(frozen=True)
class Case:
    """In `line`, {out} is the case's own folder, and {db} a fresh copy of the fund's registry."""

    line: str
    forms: tuple = TABULAR
    tables: str = ""  # the names that --table takes
    slow: str = ""  # a public function whose first result serves for every form


@dataclass
class Outputs:
    folder: Path
    stderr: str = ""  # of the run that printed the JSON, or else of the only run
    json: object = None
    workbooks: dict = field(default_factory=dict)  # paths, by "--out" and "--report"
    html: Path | None = None
    csv: dict = field(default_factory=dict)  # texts, by "--format csv", "--table NAME" or file


US, UK, KR = (f"{country}.csv --skip-invalid" for country in ("us", "uk", "kr"))
PBGC = "--rule pbgc --year 2024"
FUTURES = "--scenarios 40 --years 2 --workers 1"
DAY = "--as-of 2025-01-31 --db {db}"
ENTRY = "--date 2025-01-15 --reason Agreed --db {db}"
FLOWS = "data/synthetic-cash-flows.csv"
DESIGNS = "--design pbgc:2024 --design flat:2024 --revenue 5m"

CASES = {
    "alm": Case(
        "alm roster.csv --skip-invalid --date 2025-12-31 --assets 900m --currency KRW "
        "--scenarios 100 --resamples 2 --years 2 --insolvency-probability 1%",
        REPORTED,
        "years rates returns weights allocations frontier classes assumptions",
        "plan_alm",
    ),
    "assumptions": Case("assumptions"),
    "backtest": Case(
        "backtest --db panel.db --rule pbgc --year 2021 --history history.csv --scenarios 40",
        REPORTED,
        "years departures assumptions",
        "backtest_model",
    ),
    "benefit": Case("benefit --fund pbgc --year 2026 --age 60 --monthly-benefit 1300"),
    "benefit (ppf)": Case("benefit --fund ppf --year 2019 --age 60 --annual-benefit 50000"),
    "benefit (members)": Case(
        "benefit members-us.csv --skip-invalid --fund pbgc --year 2026 --plans-out {out}/plans.csv"
    ),
    "benefit (ppf members)": Case("benefit members-uk.csv --skip-invalid --fund ppf --year 2019"),
    "billing account": Case(f"billing account --plan A {DAY}"),
    "billing aged": Case(f"billing aged {DAY}"),
    "billing balance": Case(f"billing balance {DAY}"),
    "billing charge": Case(f"billing charge {DAY}", ()),
    "billing close": Case("billing close --through 2024-12-31 --db {db}", ()),
    "billing issue": Case("billing issue --rule pbgc --year 2025 --date 2025-08-01 --db {db}"),
    "billing journal": Case("billing journal --through 2025-01-31 --db {db}"),
    "billing letters": Case(f"billing letters --format html --out {{out}} {DAY}", ()),
    "billing list": Case("billing list --db {db}"),
    "billing move": Case("billing move --reference BANK-3 --plan C --db {db}", ()),
    "billing notice": Case(f"billing notice --plan C {PBGC} {ENTRY}", ()),
    "billing pay": Case(f"billing pay --plan C --amount 100 --reference BANK-4 {ENTRY}", ()),
    "billing payments": Case("billing payments --db {db}"),
    "billing refund": Case(f"billing refund --plan B --amount 100 {ENTRY}", ()),
    "billing reverse": Case(f"billing reverse --reference BANK-1 {ENTRY}", ()),
    "billing show": Case("billing show --run 1 --db {db}"),
    "billing show (plan)": Case("billing show --plan A --db {db}"),
    "billing source": Case("billing source --run 1 --out {out}/pack --db {db}", ()),
    "billing summary": Case(f"billing summary {DAY}", (WORKBOOK,)),
    "billing suspense": Case("billing suspense --db {db}"),
    "billing verify": Case("billing verify --db {db}"),
    "billing void": Case("billing void --run 1 --reason Mistaken --db {db}", ()),
    "billing waive": Case(f"billing waive --plan C --amount 100 {ENTRY}", ()),
    "billing write-off": Case(f"billing write-off --plan C --amount 100 {ENTRY}", ()),
    "calibrate defaults": Case(
        "calibrate defaults data/synthetic-cohorts.csv --cumulative cumulative.csv",
        tables="estimates cumulative",
        slow="calibrate_defaults",
    ),
    "calibrate markets": Case("calibrate markets data/synthetic-markets.csv"),
    "calibrate plans": Case(
        "calibrate plans --db panel.db --history history.csv --rule pbgc",
        tables="estimates totals returns responses",
        slow="calibrate_plans",
    ),
    "calibrate sponsors": Case(
        "calibrate sponsors sponsors.csv --skip-invalid --target failed",
        tables="estimates ranking calibration",
    ),
    "calibrate sponsors (score)": Case(
        "calibrate sponsors sponsors.csv --skip-invalid --target failed --score ratios.csv"
    ),
    "compare": Case(
        f"compare {US} {DESIGNS} --sweep participant_cap=300,900 {FUTURES}",
        REPORTED,
        "designs ranking sweep groups plans rates assumptions",
    ),
    "compare (respond)": Case(f"compare {US} {DESIGNS} --respond {FUTURES}", REPORTED),
    "score": Case(
        f"score {US} --baseline pbgc:2020 --design data/designs/budget-2021-freeze.toml "
        f"--group-by sector --respond {FUTURES}",
        REPORTED,
        "years groups plans assumptions",
    ),
    "explain": Case(f"explain {US} {PBGC} --plan synthetic-us-000001"),
    "funding-notices": Case(f"funding-notices {KR} --valued 2025-12-31 --out {{out}}", ()),
    "ias19": Case("ias19 data/synthetic-ias19.csv --currency EUR", REPORTED),
    "levy": Case(f"levy {US} {PBGC} --set flat_rate=120"),
    "levy (steps)": Case(f"levy {UK} --rule ppf --year 2006 --steps"),
    "messages": Case("messages {out}/vi.po", ()),
    "premium": Case(f"premium {FLOWS} --year 2025 --participants 1200 --assets 80m"),
    "price": Case(f"price {US} {PBGC}", tables="prices summary assumptions"),
    "project": Case("project", REPORTED, "years cases case_years people inputs", "project_system"),
    "registry backup": Case("registry backup --out {out}/copy.db --db {db}", ()),
    "registry export": Case("registry export --year 2024 --db {db}"),
    "registry history": Case("registry history --plan A --db {db}"),
    "registry import": Case("registry import amended.csv --year 2024 --db {db}"),
    "registry log": Case("registry log --db {db}"),
    "registry outstanding": Case("registry outstanding --year 2025 --db {db}"),
    "registry void": Case("registry void --import 3 --reason Mistaken --db {db}", ()),
    "registry withdraw": Case("registry withdraw --plan D --year 2025 --db {db}", ()),
    "rules": Case("rules"),
    "rules (one)": Case("rules pbgc --year 2024"),
    "sample": Case("sample us --plans 5"),
    "sample (uk)": Case("sample uk --plans 5"),
    "sample (kr)": Case("sample kr --plans 5"),
    "search": Case(
        f"search {US} --design pbgc:2024 --revenue 5m --vary flat_rate=0:300 "
        f"--vary variable_rate=0:200 --max-levy-share 5% {FUTURES}",
        (JSON, CSV, REPORT),
    ),
    "simulate": Case(
        f"simulate {US} {PBGC} {FUTURES}",
        REPORTED,
        "years plans sectors scenarios paths sensitivity assumptions",
    ),
    "simulate (full)": Case(f"simulate {US} {PBGC} {FUTURES} --full --sensitivity", REPORTED),
    "solve": Case(f"solve {UK} --rule ppf --year 2006 --estimate 500k", (JSON, CSV)),
    "sponsor-default": Case("sponsor-default --equity 3 --equity-volatility 80% --debt 10"),
    "statements": Case(f"statements {US} {PBGC} --format html --out {{out}}", ()),
    "statements (issued)": Case(f"statements {PBGC} --format html --out {{out}} --db {{db}}", ()),
    "value": Case(
        "value data/synthetic-roster-kr.csv --date 2025-12-31 --currency KRW --discount-rate 3.5% "
        "--salary-growth 3% --retirement-age 60 --assets 1.5bn --plans-out {out}/plans.csv",
        REPORTED,
        "members plans benefits bases sensitivities",
    ),
    "value (cash flows)": Case(
        f"value {FLOWS} --cash-flows --discount-rate 3%", REPORTED, "cash_flows"
    ),
    "watch": Case(
        f"watch {US} --country us --year 2024 --last-year data/synthetic-us.csv",
        REPORTED,
        "plans flags tests sponsors sectors thresholds",
    ),
}
# The demo's files are those of other commands. The workbench's are in released_shapes.py.
NOT_RUN = ("demo", "serve")


def _computed_once(name):
    function, results = getattr(guarantee, name), []

    def first_result(*arguments, **options):
        if not results:
            results.append(function(*arguments, **options))
        return results[0]

    return patch(f"{function.__module__}.{name}", first_result)


class Battery:
    def __init__(self, folder, shared=None):
        """Batteries with the same `shared` folder use each other's outputs."""
        self.folder, self._shared = write_inputs(folder), shared or folder

    def __getitem__(self, name):
        kept = self._shared / f"{name}.outputs"
        if not kept.exists():
            draft = self.folder / "outputs.draft"
            draft.write_bytes(pickle.dumps(self.run(CASES[name])))
            draft.replace(kept)
        return pickle.loads(kept.read_bytes())

    def run(self, case):
        with _computed_once(case.slow) if case.slow else nullcontext():
            return self._run(case)

    def _run(self, case):
        found = Outputs(Path(mkdtemp(prefix="out-", dir=self.folder)))
        out, reports = found.folder, REPORT in case.forms

        def call(*more):
            db = shutil.copy(self.folder / "fund.db", Path(mkdtemp(dir=self.folder)))
            words = [word.format(out=out, db=db) for word in shlex.split(case.line)]
            with chdir(self.folder):
                return run(*words, *more)

        # A report may add to the result, so the JSON comes from a run without one.
        first = call("--format", "json") if JSON in case.forms else None
        if first:
            found.json = json.loads(first.stdout)
        elif case.line.startswith("billing summary"):  # its page goes to --out, not --report
            found.html = out / "report.html"
            first = call("--out", found.html)
        found.stderr = (first or call()).stderr
        if CSV in case.forms:
            found.csv["--format csv"] = call("--format", "csv").stdout
        for table in case.tables.split():
            found.csv[f"--table {table}"] = call("--format", "csv", "--table", table).stdout
        if WORKBOOK in case.forms:
            found.workbooks["--out"] = out / "out.xlsx"
            call("--out", out / "out.xlsx")
        if reports:
            found.workbooks["--report"], found.html = out / "report.xlsx", out / "report.html"
            call("--report", out / "report.xlsx")
            call("--report", found.html)
        found.csv |= {path.name: path.read_text("utf-8-sig") for path in out.glob("*.csv")}
        return found

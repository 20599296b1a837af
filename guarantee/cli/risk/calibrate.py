"""guarantee calibrate, and guarantee assumptions"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.options import (
    Assuming,
    Db,
    LiabilityBasis,
    Reading,
    RulesDirs,
    open_registry,
    option,
)
from guarantee.cli.output import Output, table_option
from guarantee.cli.terminal import say, warn_of
from guarantee.core.errors import InputError

if TYPE_CHECKING:
    from guarantee.calibration.results import AssumptionFit
    from guarantee.calibration.scoring import Scores
    from guarantee.calibration.sponsors import SponsorFit


_FIT_TABLES = ("estimates", "ranking", "calibration")


@dataclass(frozen=True)
class TomlOutput(Output):
    """A .toml file is written as well as the printed result; other files take its place."""

    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="FILE",
            help="Write .toml for other commands to read; or .csv, .json, .xlsx or .parquet.",
        ),
    ] = None

    def __post_init__(self) -> None:
        from guarantee.tables.write import ENDINGS

        if self.out and self.out.suffix.lower() not in (".toml", *ENDINGS):
            raise InputError(f"Cannot write {self.out}: end it in .toml, {', '.join(ENDINGS)}.")
        self.rest()

    def rest(self) -> Output:
        """For everything but the TOML file."""
        return Output(self.format, None if _is_toml(self.out) else self.out)

    def save(self, result: object, write: Callable[[Path], None]) -> None:
        warn_of(result)
        if self.out and _is_toml(self.out):
            write(self.out)
            say(f"Wrote {self.out}")

    def deliver_fit(self, fit: "AssumptionFit | SponsorFit", table: str | None = None) -> None:
        self.save(fit, fit.save)
        self.rest().deliver(fit, fit.sheets, table)


def _is_toml(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".toml"


def _file(text: str) -> Any:
    return typer.Argument(metavar="FILE", help=text)


def assumptions(
    assuming: Assuming,
    output: TomlOutput,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add each one's meaning, source and range.")
    ] = False,
) -> None:
    """Show the assumptions in force and where each comes from, or write them to edit."""
    from guarantee.reporting.assumptions import assumptions_overview, sheet_with_ranges
    from guarantee.result import Listing
    from guarantee.risk.assumption_files import assumption_records, write_assumptions
    from guarantee.risk.assumptions import assuming as load

    given = assuming.arguments()
    found = load(given["assumptions"], given["assume"])
    sheet = sheet_with_ranges(found.values)
    listing = Listing([sheet], assumption_records(found.values), found.notes(currency=""))
    output.save(listing, lambda path: write_assumptions(path, **given))
    if output.format or not _is_toml(output.out):
        output.rest().deliver(listing, lambda: assumptions_overview(sheet, explain))


def defaults(
    file: Annotated[
        Path, _file("Firms and defaults by year; a transition matrix; or cumulative rates.")
    ],
    reading: Reading,
    assuming: Assuming,
    output: TomlOutput,
    cumulative: Annotated[
        Path | None,
        option("--cumulative", "FILE", "Fit migration too, to a matrix or cumulative rates."),
    ] = None,
    table: Annotated[str | None, table_option("estimates", "cumulative")] = None,
) -> None:
    """Fit each grade's probability, the credit cycle's strength and migration to past defaults."""
    from guarantee.calibration.defaults import calibrate_defaults

    beside = cumulative and Reading(skip_invalid=reading.skip_invalid).source(cumulative)
    fit = calibrate_defaults(reading.source(file), cumulative=beside, **assuming.arguments())
    output.deliver_fit(fit, table)


def markets(
    file: Annotated[Path, _file("year, long_rate, equity_return, wage_growth, corporate_rate.")],
    reading: Reading,
    output: TomlOutput,
) -> None:
    """Fit interest rates, spreads, equity returns and wage growth to a yearly history."""
    from guarantee.calibration.markets import calibrate_markets

    output.deliver_fit(calibrate_markets(reading.source(file)))


def plans(
    assuming: Assuming,
    output: TomlOutput,
    db: Db = None,
    years: Annotated[
        str | None, option("--years", "FIRST-LAST", "Such as 2019-2021. By default all.")
    ] = None,
    liability_basis: LiabilityBasis = "as-given",
    history: Annotated[
        Path | None,
        option("--history", "FILE", "Fit beta and bond duration too, to markets as in backtest."),
    ] = None,
    rule: Annotated[
        str | None, option("--rule", "RULE", "Fit responses too, to the rule that billed them.")
    ] = None,
    rules_dir: RulesDirs = None,
    table: Annotated[
        str | None, table_option("estimates", "totals", "returns", "responses")
    ] = None,
) -> None:
    """Fit plans' accruals, contributions, outgo, assets, transfers and exits to their filings."""
    from guarantee.calibration.plans import calibrate_plans

    if table == "returns" and not history:
        raise InputError("--table returns needs --history, the markets of those years.")
    if table == "responses" and not rule:
        raise InputError("--table responses needs --rule, the rule that billed these plans.")
    fit = calibrate_plans(
        open_registry(db),
        years=years,
        history=history,
        rule=rule,
        rules_dir=rules_dir,
        liability_basis=liability_basis,
        **assuming.arguments(),
    )
    output.deliver_fit(fit, table)


@dataclass(frozen=True)
class Fitting:
    target: Annotated[
        str | None,
        option("--target", "COLUMN", "The outcome. By default the one column with two values."),
    ] = None
    failed: Annotated[
        str | None, option("--failed", "VALUE", "The outcome that means failure. By default 1.")
    ] = None
    ratio: Annotated[
        list[str] | None, option("--ratio", "COLUMN", "Use only these. By default all numbers.")
    ] = None
    ignore: Annotated[list[str] | None, option("--ignore", "COLUMN", "Not a ratio.")] = None
    seed: Annotated[int, option("--seed", "N", "Of the cross-validation.")] = 0


def sponsors(
    file: Annotated[Path, _file("Firms' ratios and outcomes; or a saved .toml model.")],
    fitting: Fitting,
    reading: Reading,
    output: TomlOutput,
    population_rate: Annotated[
        str | None,
        option("--population-rate", "RATE", "The share of all firms that fail in a year."),
    ] = None,
    score: Annotated[
        Path | None, option("--score", "FILE", "Give these sponsors a probability each.")
    ] = None,
    table: Annotated[str | None, table_option(*_FIT_TABLES)] = None,
) -> None:
    """Fit sponsors' failure to their financial ratios, and score new sponsors."""
    from guarantee.calibration.scoring import score_sponsors

    if table and score:
        raise InputError("--table picks a table of the fit. Leave it out, or --score.")
    if _is_toml(file):
        if score is None or fitting != Fitting() or _is_toml(output.out):
            raise InputError(
                f"{file} is a fitted model: give --score FILE, and no option to fit or save."
            )
        scores = score_sponsors(file, reading.source(score), population_rate=population_rate)
        return _send_scores(scores, output.rest())

    from guarantee.calibration.sponsors import calibrate_sponsors

    if reading.column and score is None:
        raise InputError("--column is for --score. Choose columns with --target and --ratio.")
    fit = calibrate_sponsors(
        replace(reading, column=None).source(file),
        target=fitting.target,
        failed=fitting.failed,
        ratios=fitting.ratio or (),
        ignore=fitting.ignore or (),
        population_rate=population_rate,
        seed=fitting.seed,
    )
    if score is None:
        return output.deliver_fit(fit, table)
    scores = score_sponsors(fit.model, reading.source(score))
    scores.notes[:0] = [f"{fit.source}. Out-of-sample AUC {fit.auc:.3f}.", *fit.notes]
    warn_of(fit)
    output.save(scores, fit.save)
    return _send_scores(scores, output.rest())


def _send_scores(scores: "Scores", output: Output) -> None:
    from guarantee.calibration.scoring import PROBABILITY

    brief = scores.sheet.where(range(len(scores.sheet)), scores.id_column, PROBABILITY)
    output.deliver(scores, None if output.out else lambda: [brief])

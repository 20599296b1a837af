"""guarantee solve, compare, score and search"""

import shlex
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from guarantee.cli.options import (
    Assuming,
    Changes,
    Format,
    LiabilityBasis,
    Plans,
    RuleChoice,
    RulesDirs,
    option,
    pairs,
)
from guarantee.cli.output import Output, Reporting, table_option
from guarantee.cli.risk.models import Futures
from guarantee.cli.terminal import progress_bar, say, warn_of
from guarantee.core.errors import InputError
from guarantee.core.sheet import Sheet

if TYPE_CHECKING:
    from guarantee.comparison.rate_setting import Solution
    from guarantee.comparison.search.result import Search
    from guarantee.tables.source import TableSource


Respond = Annotated[bool, typer.Option("--respond", help="Let sponsors respond to each design.")]
FilingsYear = Annotated[
    str | None, option("--year", "YEAR", "Of the filings in --db. By default the latest.")
]


def _filings(plans: Plans, year: str | None) -> "TableSource":
    if year is not None and not plans.in_registry():
        raise InputError("--year picks the filings in --db. Write a design's year as RULE:YEAR.")
    return plans.chosen(year)


def compare(
    plans: Plans,
    design: Annotated[
        list[str], option("--design", "FILE|RULE:YEAR", "Repeat it. The first is the base.")
    ],
    futures: Futures,
    assuming: Assuming,
    reporting: Reporting,
    output: Output,
    revenue: Annotated[
        str | None, option("--revenue", "AMOUNT", "Scale every design to raise this.")
    ] = None,
    currency: Annotated[
        str | None,
        option("--currency", "CODE", "Of the plans. By default the first that has no rate."),
    ] = None,
    exchange_rate: Annotated[
        list[str] | None,
        option("--exchange-rate", "CODE=RATE", "One unit of this, in the plans' currency."),
    ] = None,
    sweep: Annotated[
        str | None,
        option("--sweep", "NAME=VALUES", "Vary a parameter: a,b,c or first:last:count."),
    ] = None,
    solvency: Annotated[bool, typer.Option(help="Simulate the fund under each design.")] = True,
    model: Annotated[
        str, option("--model", "exchange|merton", "The option model that says what is fair.")
    ] = "exchange",
    match: Annotated[
        str | None,
        option(
            "--match",
            "first-year|lifetime",
            "What is held equal for solvency. With --revenue it is lifetime premiums.",
        ),
    ] = None,
    respond: Respond = False,
    year: FilingsYear = None,
    rules_dir: RulesDirs = None,
    table: Annotated[
        str | None,
        table_option("designs", "ranking", "sweep", "groups", "plans", "rates", "assumptions"),
    ] = None,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Compare premium designs: who pays, who subsidises whom, and whether the fund survives."""
    from guarantee.comparison.result import compared_of
    from guarantee.comparison.side_by_side import compare_designs
    from guarantee.reporting.comparison.table import comparison_overview

    if table == "sweep" and not sweep:
        raise InputError("--table sweep needs --sweep.")
    with progress_bar("Scenarios") as progress:
        result = compare_designs(
            _filings(plans, year),
            design,
            revenue=revenue,
            currency=currency,
            exchange_rates=pairs(exchange_rate, "--exchange-rate"),
            sweep=pairs([sweep] if sweep else None, "--sweep"),
            solvency=solvency,
            model=model,
            match=match,
            respond=respond,
            rules_dir=rules_dir,
            progress=progress,
            liability_basis=liability_basis,
            **vars(futures),
            **assuming.arguments(),
        )
    overview = partial(comparison_overview, compared_of(result))
    view = (lambda _: overview()) if table in ("designs", "sweep") else None
    output.deliver(result, overview, table, reporting, view)
    ending = output.out.suffix.lower() if output.out else f".{output.format}"
    if sweep and table is None and ending in (".csv", ".tsv", ".parquet"):
        say("This format holds one table, the designs. For the sweep, add --table sweep.")


def score(
    plans: Plans,
    baseline: Annotated[str, option("--baseline", "FILE|RULE:YEAR", "The law without a reform.")],
    design: Annotated[list[str], option("--design", "FILE|RULE:YEAR", "A reform. Repeat it.")],
    futures: Futures,
    assuming: Assuming,
    reporting: Reporting,
    output: Output,
    fiscal_year: Annotated[
        str | None,
        option(
            "--fiscal-year", "MM-DD", "Count premiums when due, in years that start on this day."
        ),
    ] = None,
    group_by: Annotated[
        str | None, option("--group-by", "COLUMN", "Split the change by any column of the file.")
    ] = None,
    baseline_revenue: Annotated[
        str | None,
        option(
            "--baseline-revenue", "AMOUNT", "Scale the file so that its first year raises this."
        ),
    ] = None,
    respond: Respond = False,
    year: FilingsYear = None,
    rules_dir: RulesDirs = None,
    table: Annotated[str | None, table_option("years", "groups", "plans", "assumptions")] = None,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Score reforms: each year's change in premiums against a baseline, and who bears it."""
    from guarantee.comparison.score.scoring import score_designs
    from guarantee.reporting.score import score_overview

    if table == "groups" and not group_by:
        raise InputError("--table groups needs --group-by.")
    with progress_bar("Scenarios") as progress:
        result = score_designs(
            _filings(plans, year),
            baseline,
            design,
            fiscal_year=fiscal_year,
            group_by=group_by,
            baseline_revenue=baseline_revenue,
            respond=respond,
            rules_dir=rules_dir,
            progress=progress,
            liability_basis=liability_basis,
            **vars(futures),
            **assuming.arguments(),
        )
    output.deliver(result, lambda: score_overview(result), table, reporting)


def solve(
    plans: Plans,
    choice: RuleChoice,
    estimate: Annotated[str, option("--estimate", "AMOUNT", "What the levy should raise.")],
    split: Annotated[
        list[str] | None, option("--split", "PART=SHARE", "A component's share of it.")
    ] = None,
    deficit: Annotated[str, option("--deficit", "AMOUNT", "The fund's, to be recovered.")] = "0",
    recovery_years: Annotated[str, option("--recovery-years", "N", "Over this many years.")] = "10",
    last_estimate: Annotated[
        str | None, option("--last-estimate", "AMOUNT", "Last year's, to limit the rise.")
    ] = None,
    rise_limit: Annotated[
        str | None, option("--rise-limit", "SHARE", "By default the rule's own.")
    ] = None,
    ceiling: Annotated[str | None, option("--ceiling", "AMOUNT", "The most to raise.")] = None,
    format: Annotated[Format | None, typer.Option("--format", help="What to print.")] = None,
    out: Annotated[Path | None, option("--out", "FILE", "Write the design, as .toml.")] = None,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Set a year's rates so that the bills raise a levy estimate, caps included."""
    from guarantee.comparison.rate_setting import solve_rates
    from guarantee.reporting.levy_views import levy_overview
    from guarantee.result import table_of

    _check_design_name(out)
    solution = solve_rates(
        **choice.on(plans),
        estimate=estimate,
        split=pairs(split, "--split"),
        deficit=deficit,
        recovery_years=recovery_years,
        last_estimate=last_estimate,
        rise_limit=rise_limit,
        ceiling=ceiling,
        liability_basis=liability_basis,
    )
    sheets = [table_of(solution), levy_overview(solution.levies)[0]]
    _deliver_design(solution, sheets, format, out, choice.rules_dir)


def search(
    plans: Plans,
    design: Annotated[str, option("--design", "FILE|RULE:YEAR", "The design to start from.")],
    vary: Annotated[
        list[str], option("--vary", "NAME=LOW:HIGH", "Repeat it. A cap's HIGH may be none.")
    ],
    revenue: Annotated[str, option("--revenue", "AMOUNT", "What the first year must raise.")],
    futures: Futures,
    assuming: Assuming,
    reporting: Reporting,
    max_deficit_probability: Annotated[
        str | None, option("--max-deficit-probability", "P", "Of a deficit in any year.")
    ] = None,
    max_levy_share: Annotated[
        str | None, option("--max-levy-share", "S", "Of any one plan's liabilities.")
    ] = None,
    out: Annotated[Path | None, option("--out", "FILE", "Write the design, as .toml.")] = None,
    format: Annotated[Format | None, typer.Option("--format", help="What to print.")] = None,
    changes: Changes = None,
    year: Annotated[
        str | None, option("--year", "YEAR", "Of the filings in --db. By default the latest.")
    ] = None,
    rules_dir: RulesDirs = None,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Find the fairest design that raises a revenue, within limits on burden and solvency."""
    from guarantee.comparison.search.searching import search_design
    from guarantee.reporting.search import search_overview

    if year is not None and not plans.in_registry():
        raise InputError("--year picks the filings in --db. Write a design's year as RULE:YEAR.")
    _check_design_name(out)
    with progress_bar("Searching") as progress:
        result = search_design(
            plans.chosen(year),
            design,
            vary=pairs(vary, "--vary"),
            revenue=revenue,
            max_deficit_probability=max_deficit_probability,
            max_levy_share=max_levy_share,
            changes=pairs(changes, "--set"),
            rules_dir=rules_dir,
            progress=progress,
            liability_basis=liability_basis,
            **vars(futures),
            **assuming.arguments(),
        )
    _deliver_design(result, search_overview(result), format, out, rules_dir, reporting)


def _check_design_name(out: Path | None) -> None:
    if out is not None and out.suffix.lower() != ".toml":
        raise InputError(f"Cannot write {out}: a design's name must end in .toml.")


def _deliver_design(
    result: "Solution | Search",
    sheets: list[Sheet],
    format: Format | None,
    out: Path | None,
    rules_dir: list[Path] | None,
    report: Reporting | None = None,
) -> None:
    from guarantee.result import Listing

    warn_of(result)
    if report:
        report.write(result)
    if out is not None:
        result.save(out)
    shown = result if format == Format.json else Listing(sheets, notes=result.notes)
    Output(format).deliver(shown)
    if out is None:
        say("To keep it, add --out design.toml")
    else:
        folders = [part for each in rules_dir or () for part in ("--rules-dir", str(each))]
        say(f"Wrote {out}. Bill from it with {shlex.join(['--design', str(out), *folders])}")

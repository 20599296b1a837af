"""The board's summary of an issued run."""

from datetime import date
from pathlib import Path

from guarantee.billing.registry import Registry, database_of, optional_year, rules_dir_of
from guarantee.billing.runs.reading import RunReader
from guarantee.billing.stored_runs import require_runs
from guarantee.core.notes import is_warning
from guarantee.core.provenance import current, job, stop_if_strict
from guarantee.reporting.letterhead import load_letterhead
from guarantee.tables.cells.values import parse_day


@job
def write_summary(
    registry: Registry,
    out: str | Path,
    *,
    run: int | None = None,
    rule: str | None = None,
    year: int | str | None = None,
    as_of: date | str | None = None,
    settings: str | Path | None = None,
) -> None:
    """The board's summary of a run, by default the latest, as .html or .xlsx.

    Collections count to `as_of`, by default today. `settings` gives the fund's own name.
    """
    from guarantee.reporting.board.collections import read_collections
    from guarantee.reporting.board.report import board_report, board_sheets
    from guarantee.reporting.kit.page import check_report_ending, save_report

    check_report_ending(out)
    day = parse_day(as_of or date.today(), "--as-of")
    fund = load_letterhead(settings).settings.name
    database = database_of(registry)
    with database.reading() as connection:
        last = require_runs(connection, database.name, run, rule, optional_year(year))[-1]
        billed = RunReader(connection, rules_dir_of(registry)).position(last)
        cash = read_collections(connection, rules_dir_of(registry), last, day)
    facts = billed, last.id, cash, fund
    report = board_report(*facts)
    current().notes += filter(is_warning, report.warnings)
    stop_if_strict([])
    save_report(out, report, board_sheets(*facts))

"""One way to write any result's report."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

from guarantee.reporting.kit.page import Preformatted, Section, save_report
from guarantee.result import Result

# By name, so that one report does not load every model's libraries.
_PAGES = {
    "Accounts": ("accounts", "accounts_pages"),
    "AlmPlan": ("alm", "alm_pages"),
    "Backtest": ("backtest", "backtest_pages"),
    "CashFlowValuation": ("valuation", "valuation_pages"),
    "WatchList": ("watch", "watch_pages"),
    "Comparison": ("comparison.report", "comparison_pages"),
    "Projection": ("projection", "projection_pages"),
    "Score": ("score", "score_pages"),
    "Search": ("search", "search_pages"),
    "Simulation": ("solvency.report", "solvency_pages"),
    "Valuation": ("valuation", "valuation_pages"),
}


def write_report(result: object, path: str | Path, *, command: str = "") -> None:
    """Write a result as one self-contained .html page, or as .xlsx.

    `command` is kept in the page, as the way to make it again.
    """
    kind = type(result).__name__
    if kind not in _PAGES or not isinstance(result, Result):
        raise TypeError(f"There is no report of a {kind}.")
    module, name = _PAGES[kind]
    report, sheets = getattr(import_module(f"guarantee.reporting.{module}"), name)(result)
    if command and report.first_page:  # a board's paper names no option
        report = replace(report, command=command)
    elif command:
        again = Section("To run it again", "", [Preformatted(command)])
        report = replace(report, sections=[*report.sections, again])
    save_report(path, report, sheets, result)

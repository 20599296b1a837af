"""guarantee ias19"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from guarantee.cli.options import Reading
from guarantee.cli.output import Output, Reporting
from guarantee.cli.terminal import show_notes


class Method(StrEnum):
    corridor = "corridor"
    alternative = "alternative"
    immediate = "immediate"


class Timing(StrEnum):
    end = "end"
    middle = "middle"
    start = "start"


def ias19(
    history: Annotated[
        Path,
        typer.Argument(metavar="HISTORY", help="A row a year, as in data/synthetic-ias19.csv."),
    ],
    reporting: Reporting,
    output: Output,
    reading: Reading,
    method: Annotated[list[Method] | None, typer.Option(help="By default all three.")] = None,
    timing: Annotated[Timing, typer.Option(help="When in the year the flows fall.")] = Timing.end,
    currency: Annotated[
        str | None, typer.Option("--currency", metavar="CODE", help="For its symbol and rounding.")
    ] = None,
) -> None:
    """Roll a plan's accounts forward under IAS 19, with the corridor and without."""
    from guarantee.actuarial.accounting.accounts import document_of, ias19_accounts, sheet_of
    from guarantee.core.money import NO_CURRENCY
    from guarantee.reporting.accounts import accounts_overview

    output.check(history)
    reporting.check(history, output.out)
    found = ias19_accounts(
        reading.source(history),
        methods=[each.value for each in method or ()],
        timing=timing.value,
        currency=currency or NO_CURRENCY,
    )
    reporting.write(found)
    output.send([sheet_of(found)], lambda: document_of(found), lambda: accounts_overview(found))
    show_notes(found.notes)

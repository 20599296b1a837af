"""guarantee ias19"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from guarantee.cli.options import Reading
from guarantee.cli.output import Output, Reporting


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
    from guarantee.actuarial.accounting.accounts import ias19_accounts
    from guarantee.core.money import NO_CURRENCY
    from guarantee.reporting.accounts import accounts_overview

    found = ias19_accounts(
        reading.source(history),
        methods=[each.value for each in method or ()],
        timing=timing.value,
        currency=currency or NO_CURRENCY,
    )
    output.deliver(found, lambda: accounts_overview(found), report=reporting)

"""guarantee billing letters"""

from pathlib import Path
from typing import Annotated

import typer

from guarantee.cli.options import OnePlan, Reading, SettingsFile
from guarantee.cli.progress import progress_bar
from guarantee.cli.recording import AsOf, Rates, Recording
from guarantee.cli.statements import LANGUAGE_HELP, StatementFormat
from guarantee.cli.terminal import say, show_notes, show_sheets
from guarantee.core.errors import counted
from guarantee.core.sheet import facts_sheet

_LABELS = {"reminder": "Reminders", "demand": "Demands", "filing": "Requests for a filing"}


def letters(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write into.")],
    recording: Recording,
    reading: Reading,
    as_of: AsOf = None,
    plan: OnePlan = None,
    year: Annotated[
        str | None,
        typer.Option("--year", metavar="YEAR", help="Whose filings to chase; by default the last."),
    ] = None,
    rates: Rates = None,
    format: Annotated[
        StatementFormat, typer.Option("--format", help="What to write.")
    ] = StatementFormat.pdf,
    settings: SettingsFile = None,
    templates: Annotated[
        Path | None,
        typer.Option("--templates", metavar="DIR", help="Your own letter.typ or letter.html."),
    ] = None,
    language: Annotated[
        str, typer.Option("--language", metavar="LANGUAGE", help=LANGUAGE_HELP)
    ] = "en",
) -> None:
    """Write to the plans that are in arrears or have not filed, and record the notices."""
    from guarantee.statements.letters import write_letters

    with progress_bar("Letters") as progress:
        done = write_letters(
            recording.registry(),
            out,
            as_of=as_of,
            plan=plan,
            year=year,
            rates=rates and reading.source(rates),
            format=format.value,
            settings=settings,
            templates=templates,
            language=language,
            progress=progress,
            **recording.arguments(),
        )
    if recording.dry_run:
        outcome = "A dry run: nothing was written or stored."
    elif done.action:
        outcome = f"The notices are recorded as action {done.action}."
    else:
        outcome = "There was no new notice to record."
    counts = {_LABELS[kind]: count for kind, count in done.counts.items()}
    show_sheets([facts_sheet("Letters", counts, [outcome])])
    if done.index:
        say(f"Wrote {counted(sum(counts.values()), 'letter')}, listed in {done.index}")
    show_notes(done.notes)


COMMANDS = (letters,)

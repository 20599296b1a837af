"""guarantee demo, sample and serve"""

import gc
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from guarantee.cli.options import DB_VARIABLE, Assuming, Db, RulesDirs
from guarantee.cli.output import Output
from guarantee.cli.terminal import show_sheets
from guarantee.core.provenance import recording
from guarantee.core.sheet import Sheet


class Country(StrEnum):
    us = "us"
    uk = "uk"
    kr = "kr"
    kr_system = "kr-system"


def demo(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="Where to write.")] = Path(
        "demo-output"
    ),
) -> None:
    """Run the main jobs on synthetic plans."""
    from guarantee.demo.jobs import run_demo

    with recording(None):  # the user gave it no input
        done = run_demo(out)
    files = {"": [str(path) for path in done.files], " ": list(done.files.values())}
    hint = f"Try next: guarantee levy {out / 'synthetic-uk.csv'} --rule ppf --year 2006/07"
    show_sheets([*done.highlights, Sheet("Written, all from synthetic data", files, notes=[hint])])


def sample(
    country: Annotated[Country, typer.Argument(help="Whose plans to imitate.")],
    output: Output,
    plans: Annotated[int, typer.Option("--plans", metavar="N", help="How many.")] = 300,
    seed: Annotated[int, typer.Option("--seed", metavar="S", help="For the same file again.")] = 0,
) -> None:
    """Make a synthetic registry of any size, as CSV unless told otherwise."""
    from guarantee.synthetic import synthetic_registry

    output = output.or_csv()
    output.send(synthetic_registry(country.value, plans, seed))


def serve(
    assuming: Assuming,
    db: Db = None,
    port: Annotated[
        int, typer.Option("--port", metavar="P", min=0, max=65535, help="0 takes any free one.")
    ] = 8000,
    settings: Annotated[
        Path | None,
        typer.Option(
            "--settings", metavar="FILE", envvar="GUARANTEE_SETTINGS", help="The fund's letterhead."
        ),
    ] = None,
    rules_dir: RulesDirs = None,
) -> None:
    """Work in a browser, on this machine. Without --db it opens on a sample registry."""
    from guarantee.web import server
    from guarantee.web.app import create_app

    address = db or os.environ.get(DB_VARIABLE) or None
    app = create_app(address, rules_dir=rules_dir, settings=settings, **assuming.arguments())
    gc.set_threshold(100_000)  # a server lives long, and charts do leave cycles behind

    def ready(url: str) -> None:
        print(f"The workbench is at {url} until you press Ctrl-C.", flush=True)

    with recording(None):
        server.serve(app, port, ready)

"""The `guarantee` command. Commands import what they need when they run, to keep --help quick."""

import gc
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from typing import Annotated

import typer

from guarantee.cli.command import Group, add_commands, add_group
from guarantee.cli.streams import checked_output, restart_in_utf8

# Each panel of --help has its commands by their module, which is imported only if it is needed.
_COMMANDS = {
    "Start here": {"start": "demo sample serve"},
    "Levies": {"levies": "rules levy explain statements messages"},
    "Risk": {
        "risk.models": "price sponsor_default simulate backtest",
        "risk.calibrate": "assumptions",
    },
    "Designs": {"designs": "solve compare score search"},
    "Supervision": {"supervision": "benefit watch funding_notices"},
    "Actuarial": {
        "actuarial.value": "value",
        "actuarial.premium": "premium ias19",
        "actuarial.project": "project",
        "actuarial.alm": "alm",
    },
}
# A group has its panel, what it is for, and its commands.
_GROUPS = {
    "registry": (
        "Registry",
        "Keep plans and their filings from year to year.",
        {"registry.filings": "import_ export history withdraw void log outstanding backup"},
    ),
    "billing": (
        "Registry",
        "Issue the year's bills, record payments, and show who owes what.",
        {
            "registry.runs": "issue list_ show verify source summary",
            "registry.payments": "pay payments notice balance letters",
            "registry.books": "void reverse refund move waive write_off "
            "charge account aged suspense journal close",
        },
    ),
    "calibrate": (
        "Risk",
        "Fit the models' assumptions to your own data.",
        {"risk.calibrate": "defaults markets plans sponsors"},
    ),
}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("pension-guarantee"))
        raise typer.Exit


def guarantee(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """The premium and solvency system of a pension guarantee fund. Start with: guarantee demo"""


def _functions(commands: Mapping[str, str], only: str = "") -> Iterator[Callable[..., None]]:
    for module, names in commands.items():
        for name in names.split():
            if only in ("", name.replace("_", "-")):
                yield getattr(import_module(f"guarantee.cli.{module}"), name)


def application(only: str = "") -> typer.Typer:
    """Every command or, if `only` names one, that alone: loading them all takes time."""
    app = typer.Typer(
        cls=Group,
        callback=guarantee,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for panel, commands in _COMMANDS.items():
        add_commands(app, panel, *_functions(commands, only))
    for name, (panel, about, commands) in _GROUPS.items():
        if only in ("", name):
            add_group(app, panel, name, about, *_functions(commands))
    return app if app.registered_commands or app.registered_groups else application()


def __getattr__(name: str) -> typer.Typer:
    if name == "app":
        return application()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def run() -> None:
    restart_in_utf8()
    # A large table is millions of objects and no cycles; looking for cycles would double its cost.
    gc.set_threshold(5_000_000)
    # Pydantic would read the metadata of every installed package in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    app = application(sys.argv[1] if len(sys.argv) > 1 else "")
    try:
        with checked_output():
            app(prog_name="guarantee")
    finally:
        gc.freeze()  # or Python goes through every object again as it exits

"""The `guarantee` command. Commands import what they need when they run, to keep --help quick."""

import gc
import os
import sys
from importlib import import_module
from typing import Annotated, Any

import typer

from guarantee.cli.command import Group, add_commands, add_group
from guarantee.cli.streams import checked_output, restart_in_utf8

# By the panel of --help. Each command is named with its module, which is imported only if needed.
_COMMANDS = {
    "Start here": "demo.demo demo.sample serve.serve",
    "Levies": "rules.rules levy.levy levy.explain statements.statements statements.messages",
    "Risk": "price.price price.sponsor_default simulate.simulate calibrate.assumptions "
    "backtest.backtest",
    "Designs": "compare.solve compare.compare search.search",
    "Supervision": "benefit.benefit watch.watch funding_notices.funding_notices",
    "Actuarial": "value.value premium.premium ias19.ias19 project.project alm.alm",
}
# A group has its panel, and the COMMANDS of these modules. The first has its name and its ABOUT.
_GROUPS = (
    ("Registry", "registry backup"),
    ("Registry", "billing ledger corrections letters books"),
    ("Risk", "calibrate"),
)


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


def _module(name: str) -> Any:
    return import_module(f"guarantee.cli.{name}")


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
        for module, function in (each.split(".") for each in commands.split()):
            if only in ("", function.replace("_", "-")):
                add_commands(app, panel, getattr(_module(module), function))
    for panel, modules in _GROUPS:
        if only in ("", name := modules.split()[0]):
            functions = (each for module in modules.split() for each in _module(module).COMMANDS)
            add_group(app, panel, name, _module(name).ABOUT, *functions)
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

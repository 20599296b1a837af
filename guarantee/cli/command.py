"""Turn a function into a command, with shared groups of options and one way of failing."""

import dataclasses
import functools
import inspect
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from guarantee.cli.options import DB_VARIABLE, option
from guarantee.cli.output import protect, without_secrets
from guarantee.cli.terminal import begin, show_error, show_notes, show_recorded, show_warnings
from guarantee.core.errors import InputError
from guarantee.core.files import check_writable
from guarantee.core.notes import warning
from guarantee.core.provenance import Record, recording, stop_if_strict

_WRITTEN = ("out", "report", "plans_out")
_OTHERS = "Warnings"
_EVERYWHERE = {
    "quiet": Annotated[bool, option("--quiet", None, "Say nothing but warnings.", _OTHERS)],
    "strict": Annotated[
        bool, option("--strict", None, "Stop at a warning, and write or record nothing.", _OTHERS)
    ],
}


class _BareSwitches:
    """A switch takes no value, so its help shows none."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for each in parameters:
            if getattr(each, "is_flag", False):
                each.metavar = " "
        return parameters


class Command(_BareSwitches, TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["repeated"] = list(self._repeated(ctx, args))
        return super().parse_args(ctx, args)

    def _repeated(self, ctx: Any, args: list[str]) -> Iterator[str]:
        options = (each for each in self.get_params(ctx) if not getattr(each, "is_flag", True))
        valued = {flag: each for each in options for flag in each.opts}
        given: dict[str, list[str]] = {}
        words = takewhile(lambda word: word != "--", args)
        for word in words:
            flag, equals, value = word.partition("=")
            if flag in valued:
                value = value if equals else next(words, "")
                if not valued[flag].multiple:
                    given.setdefault(valued[flag].opts[0], []).append(without_secrets(value))
        for flag, values in given.items():
            if len(set(values)) > 1:
                said = f"{flag} was given as {' and as '.join(values)}. The last was used: "
                yield warning(f"{said}{values[-1]}.", "repeated")


class Group(_BareSwitches, TyperGroup):
    pass


def add_commands(app: typer.Typer, panel: str | None, *functions: Callable[..., None]) -> None:
    for function in functions:
        name = function.__name__.rstrip("_").replace("_", "-")
        app.command(name, cls=Command, rich_help_panel=panel)(_as_command(function))


def add_group(
    app: typer.Typer, panel: str, name: str, about: str, *functions: Callable[..., None]
) -> None:
    group = typer.Typer(cls=Group, no_args_is_help=True, help=about)
    add_commands(group, None, *functions)
    app.add_typer(group, name=name, rich_help_panel=panel)


def _as_command(function: Callable[..., None]) -> Callable[..., None]:
    """A parameter whose type is a dataclass stands for that class's fields, as options."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if isinstance(parameter.annotation, type) and dataclasses.is_dataclass(
            parameter.annotation
        ):
            groups[name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(function)
    def command(context: typer.Context, quiet: bool, strict: bool, **given: Any) -> None:
        could_skip = given.get("skip_invalid") is False
        begin(quiet)
        with recording(record := Record(notes=context.meta["repeated"], strict=strict)):
            try:
                show_warnings([])
                stop_if_strict([])
                _check_files(context, given)
                bundles = {
                    name: group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
                    for name, group in groups.items()
                }
                function(**given, **bundles)
                sys.stdout.flush()
            except InputError as error:
                show_error(error, could_skip)
                show_recorded()
                raise typer.Exit(error.exit_code) from None
            except BaseException:
                show_recorded()
                raise
            _account_for_columns(record)

    keyword = inspect.Parameter.KEYWORD_ONLY
    named = [each.replace(kind=keyword) for each in parameters]
    named += [
        inspect.Parameter(name, keyword, default=False, annotation=annotation)
        for name, annotation in _EVERYWHERE.items()
    ]
    named.append(inspect.Parameter("context", keyword, annotation=typer.Context))
    command.__signature__ = inspect.Signature(named)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in named}
    return command


def _check_files(context: typer.Context, given: Mapping[str, Any]) -> None:
    """Before any work: each output can be written, and is no other file of the command's."""
    is_folder = {each.name for each in context.command.params if each.metavar == "DIR"}
    written = {name: given[name] for name in _WRITTEN if given.get(name) and name not in is_folder}
    named = [os.environ.get(DB_VARIABLE, "")]
    for name, value in given.items():
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, str | Path) and name not in written:
                named += [os.fspath(each), os.fspath(each).partition("=")[2]]
    for name, path in written.items():
        others = [each for other, each in written.items() if other != name]
        protect(f"--{name.replace('_', '-')}", path, [*filter(os.path.isfile, named), *others])
        check_writable(path)


def _account_for_columns(record: Record) -> None:
    accounts = []
    if any(each.used for each in record.inputs.values()):
        from guarantee.tables.layout.column_checks import column_accounts

        accounts = column_accounts(record)
    show_notes(accounts)

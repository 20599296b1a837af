"""Programs rely on these names. Lines may join public_surface.txt, but never leave it."""

import inspect
from enum import Enum
from pathlib import Path, PurePath

import typer.main

import guarantee
import guarantee.formula
from guarantee.cli.main import app
from guarantee.web.app import create_app

PINNED = Path(__file__).with_name("public_surface.txt")


def written(default):
    """As a user would give it, so that the class that holds a choice or a path may change."""
    if inspect.isfunction(default):
        return "<function>"
    if isinstance(default, Enum):
        return repr(default.value)
    return repr(default.as_posix() if isinstance(default, PurePath) else default)


def arguments(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, each in enumerate(parameters):
        place = "keyword" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else position
        needed = each.default is each.empty and each.kind is not each.VAR_KEYWORD
        yield f"{name}({each.name}) {place}{' required' if needed else ''}"
        if each.default is not each.empty:
            yield f"{name}({each.name}) = {written(each.default)}"


def python_names():
    for module in (guarantee, guarantee.formula):
        for name in module.__all__:
            found, label = getattr(module, name), f"{module.__name__}.{name}"
            is_own = getattr(found, "__module__", "").startswith("guarantee")
            if not is_own or (inspect.isclass(found) and issubclass(found, Exception)):
                yield label
                continue
            yield from arguments(label, found)
            for method, function in vars(found).items():
                if inspect.isfunction(function) and not method.startswith("_"):
                    yield from arguments(f"{label}.{method}", function)


def command_options(name, command):
    yield name
    for position, each in enumerate(p for p in command.params if not p.opts[0].startswith("-")):
        yield f"{name} argument {position}{' required' if each.required else ''}"
        if not each.required:
            yield f"{name} argument {position} = {written(each.default)}"
    for each in (p for p in command.params if p.opts[0].startswith("-")):
        yield from (
            f"{name} {flag}{' required' if each.required else ''}"
            for flag in each.opts + each.secondary_opts
        )
        if not each.required:
            yield f"{name} {each.opts[0]} = {written(each.default)}"
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from command_options(f"{name} {child}", subcommand)


def routes(folder):
    for path, methods in create_app(folder / "none.db").openapi()["paths"].items():
        yield from (f"{method.upper()} {path}" for method in methods)


def test_the_public_surface_is_as_pinned(tmp_path):
    commands = command_options("guarantee", typer.main.get_command(app))
    found = {*python_names(), *commands, *routes(tmp_path)}
    pinned = set(PINNED.read_text("utf-8").splitlines())
    assert sorted(pinned - found) == [], "these are gone, which breaks users' programs"
    assert sorted(found - pinned) == [], (
        f"if these are meant to be public, add them to {PINNED.name}"
    )

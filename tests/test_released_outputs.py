"""Programs read these outputs. Lines may join released_outputs.txt, but never leave it."""

import pytest
import typer.main

from guarantee.cli.main import app
from tests.command_outputs import CASES, NOT_RUN
from tests.released_shapes import SOURCES, json_keys, keeps, pins, shapes


@pytest.mark.parametrize("source", SOURCES)
def test_an_output_keeps_its_released_names_in_order(battery, source):
    found = shapes(battery, source)
    released = [(place, names) for each, place, names in pins() if each == source]
    assert released or not found, "pin it with: python -m tests.released_shapes"
    broken = [
        f"{place}\n  released: {names}\n  now:      {found.get(place)}"
        for place, names in released
        if not keeps(place, names, found.get(place, []))
    ]
    assert not broken, "\n".join(["these changes break users' programs:", *broken])


def test_no_pin_goes_unchecked():
    assert {source for source, _, _ in pins()} <= set(SOURCES)


def commands(group, *words):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, *words, name)
        else:
            yield " ".join([*words, name])


def test_the_battery_runs_every_command():
    covered = {name.partition(" (")[0] for name in CASES}
    assert covered | set(NOT_RUN) == set(commands(typer.main.get_command(app)))


@pytest.mark.parametrize(
    ("found", "as_keys", "as_columns"),
    [
        ("ab", True, True),
        ("abx", True, True),
        ("axb", True, False),
        ("ba", True, False),
        ("a", False, False),
        ("", False, False),
    ],
)
def test_only_growth_is_allowed(found, as_keys, as_columns):
    assert keeps("json $", ["a", "b"], list(found)) == as_keys
    assert keeps("--format csv", ["a", "b"], list(found)) == as_columns


def test_keys_are_found_at_every_depth():
    found = json_keys({"rows": [{"a": 1}, {"b": {"c": None}}]})
    assert {path: list(keys) for path, keys in found.items()} == {
        "$": ["rows"],
        "$.rows[]": ["a", "b"],
        "$.rows[].b": ["c"],
    }

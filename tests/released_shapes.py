"""The names in every output, by place: JSON keys, CSV and frame columns, sheets and headings.

`python -m tests.released_shapes` adds whatever is new to released_outputs.txt, and removes nothing.
"""

import csv
import io
import json
import re
import time
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
from fastapi.testclient import TestClient

from guarantee.web.app import create_app
from tests.command_outputs import CASES, Battery
from tests.released_frames import frames

PINNED = Path(__file__).with_name("released_outputs.txt")
SOURCES = (*CASES, "workbench", "python")
_DOWNLOADS = (
    "/levy/levy.xlsx?year=2024",
    "/levy/levy.xlsx?year=2025",  # not issued
    "/aged/aged.xlsx?as_of=2025-01-31",
    "/plan/account.xlsx?id=A",
    "/watch/watch.xlsx?year=2024",
)
_DESIGN = {"year": "2024", "probability": "1%", "set.flat_rate": "10"}
_SEARCH = {"vary1.name": "flat_rate", "vary1.low": "0", "vary1.high": "200"}
_JOBS = {
    "/designs/ranking": {},
    "/designs/solvency": {"scenarios": "100", "years": "2", "seed": "0"},
    "/designs/search": _SEARCH | {"search.revenue": "5m"},
}


def json_keys(value, path="$", found=None):
    """The keys of the objects at each path. The objects of a list are taken together."""
    found = {} if found is None else found
    if isinstance(value, dict):
        found.setdefault(path, {}).update(dict.fromkeys(value))
        for key, each in value.items():
            json_keys(each, f"{path}.{key}", found)
    elif isinstance(value, list):
        for each in value:
            json_keys(each, f"{path}[]", found)
    return found


def workbook_shapes(place, file):
    book = openpyxl.load_workbook(file)
    titles = [re.sub(r"\d{4}-\d\d-\d\d", "DATE", title) for title in book.sheetnames]
    yield f"{place} sheets", titles
    for title, sheet in zip(titles, book, strict=True):
        rows = ([cell for cell in row if cell is not None] for row in sheet.values)
        if title.startswith("To print"):  # its headings are under a title
            rows = (row for row in rows if len(row) > 1)
        yield f"{place} sheet {title}", next(rows, [])


def command_shapes(outputs):
    for path, keys in json_keys(outputs.json).items():
        yield f"json {path}", list(keys)
    for place, text in outputs.csv.items():
        yield place, next(csv.reader(io.StringIO(text)))
    for option, path in outputs.workbooks.items():
        yield from workbook_shapes(option, path)


def workbench_shapes(folder):
    with TestClient(create_app(folder / "fund.db"), base_url="http://127.0.0.1:8000") as client:

        def downloaded(address):
            return io.BytesIO(client.get(address).raise_for_status().content)

        for address in _DOWNLOADS:
            yield from workbook_shapes(address, downloaded(address))
        for address, form in _JOBS.items():
            job = client.post(address, data=_DESIGN | form).raise_for_status().url.path
            deadline = time.monotonic() + 120
            while client.get(f"{job}/progress").json()["state"] == "running":
                assert time.monotonic() < deadline, f"{address} did not end"
                time.sleep(0.05)
            yield from workbook_shapes(address, downloaded(f"{job}/report.xlsx"))


def shapes(battery, source):
    if source == "workbench":
        found = dict(workbench_shapes(battery.folder))
    elif source == "python":
        with chdir(battery.folder):
            found = {place: list(frame.columns) for place, frame in frames()}
    else:
        found = dict(command_shapes(battery[source]))
    return {place: names for place, names in found.items() if names}


def pins():
    """A line is `source | place | names`."""
    lines = (line.split(" | ", 2) for line in PINNED.read_text("utf-8").splitlines())
    return [(source, place, json.loads(names)) for source, place, names in lines]


def keeps(place, released, found):
    """The keys of a JSON object have no order. Columns and sheets are also read by position."""
    if place.endswith(".changed"):  # its keys are data: whichever rates were moved
        return bool(found) == bool(released)
    if place.startswith("json "):
        return set(released) <= set(found)
    return found[: len(released)] == released


def pin_what_is_new():
    pinned = pins()
    with TemporaryDirectory() as folder, PINNED.open("a", encoding="utf-8") as file:
        battery = Battery(Path(folder))
        for source in SOURCES:
            for place, names in shapes(battery, source).items():
                if (source, place, names) not in pinned:
                    print(source, place, json.dumps(names), sep=" | ", file=file)


if __name__ == "__main__":
    pin_what_is_new()

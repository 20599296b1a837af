"""Write the pages that are made from the code, and the output that pages show: `make docs`."""

import os
import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from fastapi.testclient import TestClient

from guarantee.packs.catalogue import all_packs
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.reporting.rule_page import markdown_table, rule_page
from tests.support import ROOT, run, write_files_of

DOCS = Path(__file__).parent
GUIDES = sorted(DOCS.glob("guides/*.md"))
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md")), *GUIDES]
PAGES += sorted(ROOT.glob("[!.]*/README.md"))
EXAMPLE = re.compile(
    r"(?<!-->\n)^```(?P<language>sh|python)\n(?P<code>.*?)^```"
    r"(?:\n+```output(?: until (?P<until>[^\n]+))?\n(?P<output>.*?)^```)?",
    re.DOTALL | re.MULTILINE,
)
# These make an environment, which tests/test_packaging.py and .ci/run exercise.
SET_UP = ("make ", "python -m venv", "python -m pip", "pip install", "source ", "python -m bench")

FIELDS_INTRODUCTION = """\
# Plan fields

<!-- Made by: make docs -->

A plans file has one row for each plan. A command asks only for the fields that it uses, and
ignores other columns. A blank is never taken for zero where a field is required. Headings match
whatever their case, spaces, hyphens or underscores; for any other heading use
`--column FIELD=HEADING`. [Input files](input-files.md) covers formats and spellings.

A bad cell in a field from `active_liabilities` to `mix_other` is taken as blank, with a warning,
and its row is kept.

These fields are common to all rules. Each rule's page lists what it needs and its own fields:
"""


def pages() -> dict[Path, str]:
    packs = all_packs()
    rules = ", ".join(f"[{pack.name}](rules/{pack.name}.md)" for pack in packs)
    rows = [
        (f"`{field.name}`", field.kind, field.description, ", ".join(field.synonyms))
        for field in PLAN_FIELDS.values()
    ]
    table = markdown_table(["Field", "Kind", "Meaning", "Also headed"], rows)
    found = {DOCS / "rules" / f"{pack.name}.md": rule_page(pack) for pack in packs}
    return found | {DOCS / "plan-fields.md": f"{FIELDS_INTRODUCTION}{rules}.\n\n{table}\n"}


def commands_in(block: str) -> list[str]:
    lines = block.replace("\\\n", " ").splitlines()
    return [line for line in lines if line.strip() and not line.startswith(("#", *SET_UP))]


def printed_by(command: str, filings: str) -> str:
    program, *arguments = shlex.split(command, comments=True)
    assert program == "guarantee", command
    return run(*(each.replace("$FILINGS", filings) for each in arguments)).output


def excerpt(printed: str, until: str | None) -> str:
    """All that was printed, or what comes before the first line that starts with `until`."""
    if until:
        printed, found, _ = printed.partition(f"\n{until}")
        assert found, f"No line starts with {until!r} in:\n{printed}"
        printed = f"{printed.rstrip()}\n…"
    return "".join(f"{line.rstrip()}\n" for line in printed.rstrip().splitlines())


def fetch_first_page(app, port, ready) -> None:
    """In place of serving until Ctrl-C, which tests/web does."""
    with TestClient(app, base_url="http://127.0.0.1") as client:
        assert client.get("/").status_code == 200


def run_examples(page: Path, folder: Path) -> str:
    """Run a page's examples in an empty folder, and give its text with what they print now."""
    filings, names = os.environ.get("GUARANTEE_REAL_DATA", ""), {}

    def refreshed(example: re.Match[str]) -> str:
        if example["language"] == "python":
            assert example["output"] is None, "only an sh block can show its output"
            exec(example["code"], names)
            return example[0]
        commands = commands_in(example["code"])
        possible = [each for each in commands if filings or "$FILINGS" not in each]
        printed = "".join(printed_by(command, filings) for command in possible)
        if example["output"] is None or possible != commands:
            return example[0]
        opening = example.string[example.start() : example.start("output")]
        return f"{opening}{excerpt(printed, example['until'])}```"

    for shipped in ("data", "reports"):
        shutil.copytree(ROOT / shipped, folder / shipped)
    write_files_of(page, folder)
    with chdir(folder), patch("guarantee.web.server.serve", fetch_first_page):
        return EXAMPLE.sub(refreshed, page.read_text(encoding="utf-8"))


def main() -> None:
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
    for page in PAGES:
        if "\n```output" in page.read_text(encoding="utf-8"):
            with TemporaryDirectory() as folder:
                page.write_text(run_examples(page, Path(folder)), encoding="utf-8")


if __name__ == "__main__":
    main()

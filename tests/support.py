"""Helpers that several test folders share."""

import csv
import io
import re
import tomllib
from pathlib import Path

from typer.testing import CliRunner

import guarantee
from guarantee.cli.main import application
from guarantee.tables.grid import Grid

ROOT = Path(__file__).parent.parent
SAMPLES = {country: ROOT / "data" / f"synthetic-{country}.csv" for country in ("us", "uk", "kr")}
FORM_5500_COLUMNS = {
    "participants": "TOTAL_PARTICIPANTS",
    "assets": "SCH_H_NET_ASSETS_BOY",
    "liabilities": "TOTAL_LIABILITY",
}
FORM_5500_OPTIONS = ["--skip-invalid"] + [
    part for pair in FORM_5500_COLUMNS.items() for part in ("--column", "=".join(pair))
]
_FILE_BLOCK = re.compile(r"<!-- file: (\S+) -->\n```\w*\n(.*?)```", re.DOTALL)


def run(*arguments, code=0):
    """Run a command in this process, and check its exit code."""
    words = [str(each) for each in arguments]
    result = CliRunner().invoke(application(*words[:1]), words, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def plans_of(*plans):
    """A source of plans given as dictionaries; each gets an id unless it has one."""
    plans = [{"plan_id": f"P{number}"} | plan for number, plan in enumerate(plans, 1)]
    names = list(dict.fromkeys(name for plan in plans for name in plan))
    rows = [[str(plan.get(name, "")) for name in names] for plan in plans]
    return guarantee.TableSource(Grid("plans", [names, *rows]), decimal=".")


def bill_all(rule, year, plans, changes=None):
    levies = guarantee.compute_levies(plans_of(*plans), rule, year, changes=changes)
    return levies.to_frame(steps=True).to_dict("records")


def bill(rule, year, changes=None, **plan):
    return bill_all(rule, year, [plan], changes)[0]


def real_filings(real_data, year, **options):
    path = real_data / f"form5500_db_plans_{year}.csv"
    return guarantee.TableSource(path, columns=FORM_5500_COLUMNS, skip_invalid=True, **options)


def write_files_of(page, folder):
    """Write out the files that a page of the documentation shows."""
    for name, text in _FILE_BLOCK.findall(page.read_text(encoding="utf-8")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def tutorial_pack(folder):
    write_files_of(ROOT / "docs" / "write-your-own-rule.md", folder)
    return folder / "my-rules" / "harbour"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


# Nothing moves, so that each part of the claim model can be turned on alone.
STILL = {
    f"{section}.{name}": value
    for section, keys in tomllib.loads((ROOT / "data/assumptions/still.toml").read_text()).items()
    for name, value in keys.items()
}
del STILL["rates.drift"]  # so that a test that sets rates.mean gets a drift towards it

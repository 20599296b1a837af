"""A warning reaches whoever reads the figure, in whatever form they read it."""

import hashlib
import json
from html import unescape

import openpyxl
import pytest

import guarantee
from guarantee.core.errors import InputError
from tests.command_outputs import CASES
from tests.support import SAMPLES, run

HEAD = "plan_id,participants,assets,liabilities\n"
GOOD, BAD = f"{HEAD}A,100,4000000,5000000\n", "B,100,,5000000\n"
PBGC = ("--rule", "pbgc:2024")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.csv").write_text(GOOD)
    (tmp_path / "bad.csv").write_text(GOOD + BAD)


def bare(text):
    """Each run has its own copy of the registry."""
    return text.rpartition("fund.db")[2]


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name].forms])
def test_every_warning_is_in_the_workbook_the_json_and_the_report(battery, name):
    found = battery[name]
    lines = found.stderr.splitlines()
    warned = [line.removeprefix("Warning: ") for line in lines if line.startswith("Warning: ")]
    assert len(set(lines)) == len(lines), "something is said twice"
    if "--skip-invalid" in CASES[name].line and name != "explain":
        assert warned
        assert lines[0].startswith("Warning: ")
    if isinstance(found.json, dict):
        assert sorted(found.json["warnings"]) == sorted(warned)
        assert set(warned) <= set(found.json["notes"])
        assert found.json["provenance"]["version"] == "0.3.0"
    for path in found.workbooks.values():
        about = list(openpyxl.load_workbook(path)["About"].values)
        written = {bare(text) for kind, text in about if kind == "Warning"}
        assert written >= set(map(bare, warned))
        assert ("Version", "0.3.0") in about
    if found.html:
        page = unescape(found.html.read_text("utf-8"))
        assert all(f'<p class="warning">{text}</p>' in page for text in warned)
        assert "<dt>Version</dt><dd>0.3.0</dd>" in page


def test_provenance_names_the_file_by_its_content_and_not_its_folder(tmp_path):
    levies = guarantee.compute_levies(tmp_path / "good.csv", "pbgc", 2024, changes={"flat_rate": 5})
    digest = hashlib.sha256(GOOD.encode()).hexdigest()
    assert levies.provenance["inputs"] == [{"name": "good.csv", "sha256": digest}]
    assert levies.provenance["designs"][0]["changes"] == {"flat_rate": "5"}
    assert str(tmp_path) not in json.dumps(levies.provenance)


def test_quiet_leaves_only_the_warnings():
    options = ("--skip-invalid", "--set", "flat_rate=5", "--out", "o.csv", "--quiet")
    assert run("levy", "bad.csv", *PBGC, *options).stderr.splitlines() == [
        "Warning: 1 row left out as invalid.",
        "  row 3 (B), column assets: blank; the variable premium needs it",
    ]


@pytest.mark.parametrize(
    "command",
    [
        ("levy", *PBGC, "--out", "o.xlsx"),
        ("watch", "--report", "o.html"),
        ("solve", *PBGC, "--estimate", "9000", "--out", "o.toml"),
        ("statements", *PBGC, "--format", "html", "--out", "o"),
        ("funding-notices", "--valued", "2024-12-31", "--currency", "USD", "--out", "o"),
        ("registry", "import", "--year", "2024", "--db", "o.db"),
    ],
    ids=lambda command: command[0],
)
def test_strict_stops_at_a_warning_and_writes_nothing(tmp_path, command):
    refused = run(*command, "bad.csv", "--skip-invalid", "--strict", code=2)
    assert "Warning: 1 row left out" in refused.stderr
    assert (refused.stdout, list(tmp_path.glob("o*"))) == ("", [])
    run(*command, "good.csv", "--strict")
    assert list(tmp_path.glob("o*"))


def test_strict_issues_no_bills(tmp_path):
    (tmp_path / "odd.csv").write_text(f"{HEAD}A,100,4000000,5000000\nB,100,,\n")
    run("registry", "import", "odd.csv", "--year", 2024, "--db", "r.db")
    run("billing", "issue", *PBGC, "--db", "r.db", "--skip-invalid", "--strict", code=2)
    assert len(guarantee.Registry("r.db").log()) == 1


def test_an_option_given_twice_names_the_one_used():
    found = run(
        "levy", "good.csv", "--rule=pbgc", "--year", 2023, "--year=2024", "--format", "json"
    )
    said = "--year was given as 2023 and as 2024. The last was used: 2024."
    assert (found.stderr, json.loads(found.stdout)["warnings"]) == (f"Warning: {said}\n", [said])
    assert run("levy", "good.csv", *PBGC, *PBGC).stderr == ""


def test_bad_rows_are_grouped_by_cause_and_the_json_has_them_all(tmp_path):
    rows = [f"P{n},100,{'' if n % 4 else 'x'},5000000\n" for n in range(400)]
    (tmp_path / "many.csv").write_text(GOOD + "".join(rows))
    found = run("levy", "many.csv", *PBGC, "--skip-invalid", "--format", "json")
    first, blank, wrong = found.stderr.splitlines()
    assert first == "Warning: 400 rows left out as invalid."
    assert ("300 rows" in blank, "100 rows" in wrong) == (True, True)
    assert len(json.loads(found.stdout)["left_out"]) == 400
    assert len(run("levy", "many.csv", *PBGC, code=2).stderr.splitlines()) == 4


@pytest.mark.parametrize(
    "command",
    [
        ("solve", "good.csv", "--design", "d.toml", "--estimate", "9000", "--out", "d.toml"),
        ("assumptions", "--assumptions", "d.toml", "--out", "./d.toml"),
    ],
)
def test_no_command_overwrites_its_input(tmp_path, command):
    (tmp_path / "d.toml").write_text(text := 'rule = "pbgc"\nyear = 2024\n')
    assert "would overwrite the input" in run(*command, code=2).stderr
    assert (tmp_path / "d.toml").read_text() == text


def test_an_out_that_cannot_be_written_records_nothing(tmp_path):
    load = ("registry", "import", "good.csv", "--year", 2024, "--db", "r.db")
    run(*load, "--out", "good.csv/x.csv", code=2)
    assert not (tmp_path / "r.db").exists()
    run(*load)
    run("billing", "issue", *PBGC, "--db", "r.db", "--out", "good.csv/x.csv", code=2)
    assert len(guarantee.Registry("r.db").log()) == 1


def test_a_failure_after_the_commit_says_what_was_recorded(monkeypatch):
    def full(*_):
        raise InputError("Cannot write x.csv: the disk is full.")

    monkeypatch.setattr("guarantee.result.write_sheets", full)
    load = ("registry", "import", "good.csv", "--year", 2024, "--db", "r.db", "--out", "x.csv")
    assert "recorded: action 1 in r.db (Import 1: 1 filing" in run(*load, code=2).stderr


@pytest.mark.parametrize("currency", ["GBP", "CLP"])
def test_the_us_set_with_any_other_currency_is_a_warning(currency):
    prices = guarantee.price_guarantee(
        SAMPLES["us"], rule="flat:2024", changes={"currency": currency}
    )
    assert [each.code for each in prices.warnings if currency in each] == ["other_country"]

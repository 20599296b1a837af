"""Whole folders of statements, from Python and from the command."""

import io
import subprocess
import sys
from pathlib import Path

import pytest

import guarantee
from guarantee.cli.terminal import progress_bar
from guarantee.statements.batch import render, statement_bytes
from tests.statements.reading import US, billed
from tests.support import csv_rows, plans_of, real_filings, run

PLANS = "plan_id,plan_name,participants,assets,liabilities\nA,=1+1,200,13000000,15000000\n"
PBGC = ["--rule", "pbgc", "--year", "2024"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def index_of(folder):
    return csv_rows((folder / "index.csv").read_text(encoding="utf-8-sig"))


def test_the_command_writes_statements_and_an_index(write, tmp_path):
    plans = write(PLANS + "B,Bad,5,,1\n")
    run("statements", plans, *PBGC, "--out", tmp_path / "out", code=2)
    assert not (tmp_path / "out").exists()
    result = run("statements", plans, *PBGC, "--out", tmp_path / "out", "--skip-invalid")
    assert "row 3 (B)" in result.stderr
    assert (tmp_path / "out" / "index.csv").read_text().splitlines() == [
        "plan_id,plan_name,amount_due,due_date,file",
        "A,'=1+1,124200.00,2024-10-15,A.pdf",
    ]


def test_the_commands_options_reach_the_page(write, tmp_path, monkeypatch):
    plans = write(PLANS + "B,Bad,5,,1\n")
    monkeypatch.setenv("GUARANTEE_SETTINGS", str(write('name = "Our Fund"', "fund.toml")))
    options = ["--plan", "A", "--format", "html", "--date", "2024-03-04", "--last-year", plans]
    options += ["--set", "flat_rate=100", "--contribution", "1000", "--default", "employees=90"]
    run("statements", plans, *PBGC, "--out", tmp_path / "out", *options)
    page = (tmp_path / "out" / "A.html").read_text(encoding="utf-8")
    expected = ["Our Fund", "March 4, 2024", "+$800.00", "saving of $52.00", "Assumed, not filed"]
    assert [each for each in expected if each not in page] == []


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--date", "03/04/2024"], "--date"), (["--plan", "Z"], "no plan"), (["--set", "x=1"], "'x'")],
)
def test_bad_options_exit_2(options, message, write, tmp_path):
    result = run("statements", write(PLANS), *PBGC, "--out", tmp_path / "out", *options, code=2)
    assert message in result.stderr


def test_an_option_for_a_new_field_does_not_upset_last_years_file(write, tmp_path):
    plans = write("id,assets,liabilities,pd\nA,1,2,0.01\n")
    earlier = write("id,actives,deferred,pensioners\nA,100,0,0\n", "earlier.csv")
    options = ["--last-year", earlier, "--default", "contingent_a=0", "--format", "html"]
    run("statements", plans, "--rule", "ppf", "--year", 2006, "--out", tmp_path, *options)
    assert "£1,500.00" in (tmp_path / "A.html").read_text(encoding="utf-8")


def test_an_input_is_never_overwritten(write, tmp_path):
    plans = write(PLANS, "index.csv")
    run("statements", plans, *PBGC, "--out", tmp_path, code=2)
    assert plans.read_text() == PLANS


def test_a_row_that_one_rule_refuses_gets_no_statement(write, tmp_path):
    plans = write("id,members,assets,liabilities,pd\nA,50,1,2,0.01\nB,50,1,2,\nC,50,1,2,0.01\n")
    source = guarantee.TableSource(plans, skip_invalid=True)
    written = guarantee.write_statements(source, ["ppf-admin", "ppf"], 2006, tmp_path / "out")
    assert [row["plan_id"] for row in index_of(tmp_path / "out")] == ["A", "C"]
    assert [problem.key for problem in written.left_out] == ["B"]


def test_awkward_ids_get_safe_and_distinct_files(tmp_path):
    ids = [
        "../x",
        "..",
        "x",
        "a/b",
        "a_b",
        "a\\b",
        "AB",
        "ab",
        "CON",
        "nul.txt",
        "c:d",
        "가",
        "index",
    ]
    ids += ["y" * 300, "y" * 301]
    out = tmp_path / "out"
    render(billed(*(US | {"plan_id": each} for each in ids)), out, format="html")
    files = [row["file"] for row in index_of(out)]
    assert list(tmp_path.iterdir()) == [out]
    assert sorted(contents(out)) == sorted([*files, "index.csv"])
    assert len({name.lower() for name in files}) == len(ids)
    assert not {name.split(".")[0].lower() for name in files} & {"con", "nul", ""}
    assert not set("".join(files)) & set('\\/:*?"<>|')


@pytest.mark.parametrize("format", ["pdf", "html"])
def test_a_plan_has_the_same_bytes_alone_and_in_any_batch(format, tmp_path):
    plans = [US | {"participants": number} for number in range(1, 13)]
    render(billed(*plans), tmp_path, format=format)
    alone = statement_bytes(billed(*plans, plan="P9"), "P9", format=format)
    assert (tmp_path / f"P9.{format}").read_bytes() == alone


def test_an_interruption_leaves_the_folder_as_it_was(tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    render(billed(US), tmp_path)
    before = contents(tmp_path)
    for out in (tmp_path, tmp_path / "new" / "deeper"):
        with pytest.raises(KeyboardInterrupt):
            render(billed(US | {"participants": 1}, US, US), out, progress=interrupt)
        assert contents(tmp_path) == before


def test_a_locked_file_undoes_the_files_already_moved(tmp_path, monkeypatch):
    render(billed(US), tmp_path, format="html")
    before, move = contents(tmp_path), Path.replace

    def locked(path, target):
        if path == tmp_path / "index.csv":  # as Windows does while Excel has it open
            raise PermissionError
        return move(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(guarantee.InputError, match="Close any"):
        render(billed(US | {"participants": 1}, US), tmp_path, format="html")
    assert contents(tmp_path) == before


def test_progress_and_older_files_are_reported(write, tmp_path):
    write("", "gone.html")
    calls = []
    written = guarantee.write_statements(
        plans_of(US, US), "pbgc", 2024, tmp_path, format="html", progress=lambda *n: calls.append(n)
    )
    assert calls == [(1, 2), (2, 2)]
    assert "1 older html file" in written.notes[-1]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_bar_shows_only_on_a_terminal(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("Counting") as progress:
        progress(3, 7)
    assert ("3/7" in stream.getvalue()) == is_terminal


def test_a_script_needs_no_main_guard(write, tmp_path):
    write(PLANS + "B,,5,1,1\n")
    script = write(
        "import multiprocessing, guarantee\n"
        "multiprocessing.set_start_method('spawn')\n"
        "print(guarantee.write_statements('plans.csv', 'pbgc', 2024, 'out').count)\n",
        "script.py",
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "2\n", done.stderr


def test_the_real_filings_of_2023(real_data, tmp_path):
    filings = real_filings(real_data, 2023)
    written = guarantee.write_statements(filings, "pbgc", 2023, tmp_path, format="html")
    assert written.count == len(list(tmp_path.glob("*.html"))) == 4748
    assert sum(float(row["amount_due"]) for row in index_of(tmp_path)) == 4_772_979_024

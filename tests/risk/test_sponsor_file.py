"""Ratings from a second file."""

import json

import pandas as pd
import pytest

import guarantee
from guarantee.risk.assumptions import load_assumptions
from tests.support import run

PLANS = """plan_id,ein,participants,assets,liabilities,rating
A1,012345678,100,60000000,100000000,
A2,012345678,100,70000000,100000000,AAA
B,222222222,100,80000000,100000000,NR
C,333333333,100,90000000,100000000,
"""
RATINGS = "EIN,Credit rating,PD\n12345678,B,\n22-2222222,,2%\n999999999,A,\n"
GRADES = load_assumptions().credit.ratings


@pytest.fixture
def files(tmp_path):
    (tmp_path / "plans.csv").write_text(PLANS)
    (tmp_path / "ratings.csv").write_text(RATINGS)
    return tmp_path / "plans.csv", tmp_path / "ratings.csv"


def test_a_plans_own_wins_then_its_sponsors_then_the_default(files):
    source = guarantee.TableSource(files[0], sponsors=files[1], defaults={"rating": "BB"})
    found = guarantee.price_guarantee(source)
    assert found.to_frame()["insolvency_probability"].tolist() == [
        GRADES["B"],
        GRADES["AAA"],
        0.02,
        GRADES["BB"],
    ]
    assert any("no plan belongs to 1 sponsor: 999999999" in each for each in found.warnings)
    assert "ratings.csv" in [each["name"] for each in found.provenance["inputs"]]


def test_a_default_probability_does_not_override_a_sponsors_rating(files):
    defaults = {"insolvency_probability": "9%"}
    found = guarantee.price_guarantee(
        guarantee.TableSource(files[0], sponsors=files[1], defaults=defaults)
    )
    assert found.to_frame()["insolvency_probability"][[0, 3]].tolist() == [GRADES["B"], 0.09]


@pytest.mark.parametrize(
    "command",
    [
        "levy --design fair:2026",
        "price",
        "simulate --design pbgc:2026 --scenarios 20",
        "compare --design pbgc:2026 --design fair:2026 --scenarios 20",
        "watch --country us --year 2026",
    ],
)
@pytest.mark.parametrize("stored", [False, True])
def test_every_command_reads_it_as_if_the_plans_had_said_it(files, tmp_path, command, stored):
    plans, ratings = files
    plans.write_text(PLANS.rpartition("C,")[0])
    filled = pd.read_csv(plans, dtype=str)
    filled = filled.assign(rating=["B", "AAA", None], insolvency_probability=[None, None, 0.02])
    filled.to_csv(tmp_path / "filled.csv", index=False)
    name, *options = command.split()

    def rows(file, *more):
        source = [file]
        if stored:
            source = ["--db", file.with_suffix(".db")]
            run("registry", "import", file, "--year", 2026, *source)
        done = run(name, *source, *options, "--format", "csv", *more)
        assert done.exit_code == 0, done.stderr
        return done.stdout

    assert rows(plans, "--sponsors", ratings) == rows(tmp_path / "filled.csv")


def test_a_rule_that_reads_no_risk_says_so(files):
    done = run(
        "levy", files[0], "--design", "pbgc:2026", "--sponsors", files[1], "--format", "json"
    )
    assert any("has no effect" in each for each in json.loads(done.stdout)["warnings"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sponsor_id,rating\n012345678,B\n01-2345678,B\n", "rows 2, 3 have the same sponsor_id"),
        ("sponsor_id,pd\n012345678,150%\n", "row 2"),
        ("sponsor_id,name\n012345678,Acme\n", "no column for insolvency_probability or"),
        ("who,rating\n012345678,B\n", "no column for sponsor_id"),
    ],
)
def test_a_bad_file_is_refused_even_when_bad_plans_are_skipped(files, text, words):
    files[1].write_text(text)
    with pytest.raises(guarantee.InputError, match=words) as refusal:
        guarantee.price_guarantee(
            guarantee.TableSource(files[0], sponsors=files[1], skip_invalid=True)
        )
    assert "--" not in str(refusal.value)

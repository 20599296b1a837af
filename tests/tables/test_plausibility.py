"""Unlikely figures are doubted, and the advice in each doubt works when it is followed."""

import json
import re
from datetime import date

import pytest
from typer.testing import CliRunner

from guarantee import InputError, TableSource, compute_levies
from guarantee.actuarial.valuation.age_tables import read_tables
from guarantee.actuarial.valuation.roster import read_roster
from guarantee.cli.main import app
from guarantee.core.shipped import shipped
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans

HEADINGS = "plan_id,participants,assets,liabilities"
FIELDS = [
    PLAN_FIELDS[n] for n in ("participants", "assets", "liabilities", "insolvency_probability")
]
LEVY = "levy p.csv --rule pbgc --year 2024 --format json"
VALUE = "value r.csv --discount-rate 0 --salary-growth 0 --retirement-age 60 --format json"
ROSTER = "member_id,age,service,annual_salary\nA,58,12,50000\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Write CSV files, run a command, and give the result."""
    monkeypatch.chdir(tmp_path)

    def running(command, code=0, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        result = CliRunner().invoke(app, command.split())
        assert result.exit_code == code, result.output
        return result

    return running


def said(result):
    return " ".join(result.stderr.split())


def advice(result):
    return " " + re.search(r"(?:add|with) (--unit [\w=-]+(?: --unit [\w=-]+)?)", said(result))[1]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADINGS}\nA,1000,9000,10000",
        f"{HEADINGS}\nA,1000,9,10",
        f"{HEADINGS}\nA,1000,9000,10000000",
        f"{HEADINGS}\nA,1000,9000000,10000",
        f"Figures in thousands\n{HEADINGS}\nA,1000,9,10",
        f"Figures in millions\n{HEADINGS}\nA,1000,9000000,10000000",
        "plan_id,participants,assets ($m),liabilities ($m)\nA,1000,9000000,10000000",
    ],
)
def test_the_advised_unit_gives_the_right_bill(run, text):
    settled = run(LEVY + advice(run(LEVY, p=text)))
    assert json.loads(settled.stdout)["totals"]["total"] == "153000.00"
    assert "whatever the file states" in said(settled)
    assert "add --unit" not in said(settled)


@pytest.mark.parametrize(
    "unit", ["dozens", "percent", "asets=ones", "assets=percent", "ones,millions"]
)
def test_a_wrong_unit_is_refused(run, unit):
    assert "--unit" in said(run(f"{LEVY} --unit {unit}", 2, p=f"{HEADINGS}\nA,1,9,10"))


def test_bounds_follow_the_currency(run):
    run(LEVY, p=f"{HEADINGS}\nA,100,4000000,4500000")
    assert not read_plans("p.csv", FIELDS, "USD").warnings
    assert "--unit thousands" in read_plans("p.csv", FIELDS, "KRW").warnings[0]


def test_one_odd_plan_is_named_and_no_unit_is_advised(run):
    notes = said(run(LEVY, p=f"{HEADINGS}\nA,10,9e5,1e6\nB,10,900,1000\nC,10,9e5,1e6"))
    assert "in 1 plan: B (100)" in notes
    assert "--unit" not in notes


def test_probabilities_in_percent(run, tmp_path):
    rows = "".join(f"\n{plan},10,9e5,1e6,0.5" for plan in "ABCDE")
    (tmp_path / "p.csv").write_text(f"{HEADINGS},insolvency_probability{rows}")
    unit = "insolvency_probability=percent"
    assert unit in read_plans("p.csv", FIELDS).warnings[0]
    table = read_plans(TableSource("p.csv", unit=unit), FIELDS)
    assert float(table.columns["insolvency_probability"][0]) == 0.005


@pytest.mark.parametrize(("country", "currency"), [("us", "USD"), ("uk", "GBP"), ("kr", "KRW")])
def test_the_samples_give_no_doubt(country, currency):
    for known in (currency, None):
        assert not read_plans(shipped("data") / f"synthetic-{country}.csv", FIELDS, known).warnings


def test_the_sample_rosters_and_tables_give_no_doubt():
    data = shipped("data")
    for name in ("synthetic-roster.csv", "synthetic-roster-kr.csv", "alm/synthetic-roster.csv"):
        roster = read_roster(data / name, date=date(2025, 12, 31), currency="KRW")
        assert "is usual" not in " ".join(roster.table.warnings)
    path = data / "synthetic-tables.csv"
    assert "--unit" not in " ".join(read_tables(mortality=path, salary_scale=path).notes)


@pytest.mark.parametrize(("year", "odd"), [(2019, 2), (2020, 1), (2021, 1), (2022, 1), (2023, 0)])
def test_real_filings_give_a_few_short_doubts(real_data, year, odd):
    source = TableSource(real_data / f"form5500_db_plans_{year}.csv", skip_invalid=True)
    notes = compute_levies(source, "pbgc", year).notes
    doubts = [note.partition(": ")[2] for note in notes if re.search("unlikely|exactly 0", note)]
    assert sum("unlikely" in each for each in doubts) == odd
    assert all(len(each) < 220 for each in doubts)
    assert "--unit" not in " ".join(notes)


def test_a_jump_is_doubted_until_the_file_is_imported_again(run):
    load = "registry import p.csv --db r.db --year"
    issue = "billing issue --db r.db --rule pbgc --year 2024 --dry-run"
    run(f"{load} 2023", p=f"{HEADINGS}\nA,1000,9000000,10000000")
    first = run(f"{load} 2024", p=f"{HEADINGS}\nA,1000,9000,10000")
    assert "A (down 1,000 times)" in said(first)
    repeated = run(issue)
    assert "A (down 1,000 times)" in said(repeated)
    assert "for each member" in said(repeated)
    assert "jumped" not in said(run(f"{load} 2024{advice(repeated)}"))
    settled = run(issue)
    assert "153,000" in settled.output
    assert "--unit" not in said(settled)


@pytest.mark.parametrize("heading", ["funding_percentage", "AFTAP"])
def test_a_funding_percentage_as_schedule_sb_prints_it(run, heading):
    watch, text = "watch p.csv --country us --format csv", f"{HEADINGS},{heading}\nA,1000,9e6,1e7,"
    asked = run(watch, 2, p=f"{text}55.00")
    assert "5,500%" in said(asked)
    followed = run(watch + advice(asked)).stdout
    assert followed == run(watch, p=f"{text}55%").stdout != run(watch, p=f"{text}95%").stdout


def test_pay_in_thousands_and_a_daily_wage(run):
    right = json.loads(run(VALUE, r=ROSTER).stdout)
    doubted = run(VALUE, r=ROSTER.replace("50000", "50"))
    aside = {"notes": 0, "provenance": 0}
    assert json.loads(run(VALUE + advice(doubted)).stdout) | aside == right | aside
    assert "shorter period" in said(run(VALUE, r="사번,나이,근속연수,평균임금\nA,40,10,130000"))


def liability(result):
    return json.loads(result.stdout)["summary"]["liability"]


def test_a_curve_in_percent(run):
    value = "value f.csv --cash-flows --curve c.csv --format json"
    doubted = run(value, f="time,amount\n3,1000", c="term,rate\n1,0.10\n2,0.36\n3,0.48")
    assert "48%" in said(doubted)
    assert liability(run(value + advice(doubted))) == pytest.approx(1000 / 1.0048**3)


@pytest.mark.parametrize("rises", [("0.04", "0.02"), ("4", "2")])
def test_a_salary_scale_of_rises(run, rises):
    value = f"{VALUE} --salary-scale s.csv"
    doubted = run(value, r=ROSTER, s="age,salary_scale\n58,{}\n59,{}".format(*rises))
    # Twelve years at a month each, of the pay after one rise.
    assert liability(run(value + advice(doubted))) == pytest.approx(50_000 * 1.04)


@pytest.mark.parametrize("ages", [("20-24", "25-29", "30+"), ("20", "25", "30")])
def test_a_five_year_life_table(run, ages):
    text = "age,qx\n{},0.003727\n{},0.0045\n{},1".format(*ages)
    asked = run(f"{VALUE} --mortality m.csv", 2, r=ROSTER, m=text)
    unit = advice(asked).split()[1]
    rates = read_tables(mortality=TableSource("m.csv", unit=unit)).mortality.values[0]
    assert (1 - rates[20:25]).prod() == pytest.approx(1 - 0.003727)
    yearly = read_tables(mortality=TableSource("m.csv", unit="mortality=yearly"))
    assert yearly.mortality.values[0, 22] == 0.003727


@pytest.mark.parametrize("headings", ["qx (2020),qx (2021)", "low,high"])
def test_rival_mortality_columns_can_be_chosen(run, headings):
    value = f"{VALUE} --mortality m.csv"
    asked = run(value, 2, r=ROSTER, m=f"age,{headings}\n58,0.01,0.3\n59,0.01,0.3")
    assert "--column mortality=HEADING" in said(asked)
    second = headings.split(",")[1].replace(" ", "")
    chosen = liability(run(f"{value} --column mortality={second}"))
    assert chosen == liability(run(value, m="age,qx\n58,0.3\n59,0.3"))


SOA_CSV = """Table Name:,Invented \u2013 Male
Content Type:,Annuitant Mortality

Table # ,1
Scaling Factor:,0
"Row, Column (if applicable)->AxisName:",Age,Duration

Row\\Column,1,2
60,0.001,0.002

Table # ,2
Scaling Factor:,0
"Row, Column (if applicable)->AxisName:",Age

Row\\Column,1,
60,0.01,
61,1,
"""
_ULTIMATE = """<Table><MetaData><ScalingFactor>0</ScalingFactor><AxisDef id="Age"/></MetaData>
<Values><Axis><Y t="60">0.01</Y><Y t="61">1</Y></Axis></Values></Table>"""
XTBML = f"""<?xml version="1.0" encoding="utf-8"?><XTbML><ContentClassification>
<ContentType>Annuitant Mortality</ContentType><TableName>Invented</TableName>
</ContentClassification>{_ULTIMATE}</XTbML>"""


@pytest.mark.parametrize(("text", "encoding"), [(SOA_CSV, "cp1252"), (XTBML, "utf-8-sig")])
def test_the_society_of_actuaries_files(tmp_path, text, encoding):
    path = tmp_path / "t"
    path.write_text(text, encoding=encoding)
    tables = read_tables(mortality=path)
    assert tables.mortality.values[:, 60:62].tolist() == [[0.01, 1], [0.01, 1]]
    assert "Invented" in tables.notes[0]
    path.write_text(text.replace("Annuitant Mortality", "Projection Scale"), encoding=encoding)
    with pytest.raises(InputError, match="Projection Scale"):
        read_tables(mortality=path)


def test_one_of_several_published_tables_is_chosen(tmp_path):
    path = tmp_path / "t.xml"
    path.write_text(XTBML.replace(_ULTIMATE, _ULTIMATE + _ULTIMATE.replace("0.01", "0.02")))
    with pytest.raises(InputError, match="--column mortality=table2"):
        read_tables(mortality=path)
    chosen = read_tables(mortality=TableSource(path, columns={"mortality": "table2"}))
    assert chosen.mortality.values[0, 60] == 0.02

"""Small synthetic files and registries, enough for every command to fill every table."""

import shutil

import guarantee
from tests.calibration.panels import HISTORY, panel
from tests.support import ROOT

# By the name that the commands use: the shipped sample, and how many of its rows to keep.
_SHORTENED = {
    "us.csv": ("synthetic-us.csv", 12),
    "uk.csv": ("synthetic-uk.csv", 12),
    "kr.csv": ("synthetic-kr.csv", 12),
    "members-us.csv": ("synthetic-members-us.csv", 12),
    "members-uk.csv": ("synthetic-members-uk.csv", 12),
    "roster.csv": ("alm/synthetic-roster.csv", 20),
    "sponsors.csv": ("synthetic-sponsors.csv", 600),
}
_WRITTEN = {
    "filings.csv": """\
plan_id,plan_name,participants,assets,liabilities,rating,street,city,state,zip
A,Foundry Plan,1200,48000000,60000000,BB,1 Example Road,Exampleton,OH,00001
B,Bakery Plan,350,21000000,20000000,A,2 Example Road,Exampleton,OH,00002
C,Airline Plan,5000,300000000,420000000,B,3 Example Road,Exampleton,OH,00003
""",
    "amended.csv": "plan_id,participants,assets,liabilities\nA,1200,49000000,60000000\nD,9,5,6\n",
    "bank.csv": """\
plan_id,amount,date,reference,text
A,9600.00,2024-11-10,BANK-1,
B,40000.00,2024-10-01,BANK-2,
,4900.00,2024-10-02,BANK-3,premium
""",
    "cumulative.csv": "years,BBB,BB,B\n1,0.25,1.0,5.0\n2,0.6,2.3,10\n3,1.0,3.7,14\n",
    "ratios.csv": "plan_id,leverage,return_on_assets,current_ratio\n001,0.85,-0.04,0.9\n",
}
PANEL_YEARS = range(2019, 2023)


def write_inputs(folder):
    """Each shortened sample ends in a bad row, so that results have something left out."""
    shutil.copytree(ROOT / "data", folder / "data")
    for name, (sample, count) in _SHORTENED.items():
        lines = (ROOT / "data" / sample).read_text("utf-8").splitlines()[: count + 1]
        bad = ",".join(["bad", *["x"] * lines[0].count(",")])
        (folder / name).write_text("\n".join([*lines, bad, ""]), "utf-8")
    for name, text in _WRITTEN.items():
        (folder / name).write_text(text, "utf-8")
    _write_fund(folder)
    _write_panel(folder)
    return folder


def _write_fund(folder):
    """Bills that are paid, overpaid and late, cash in suspense, and a plan that has not filed."""
    registry = guarantee.Registry(folder / "fund.db")
    registry.import_plans(folder / "filings.csv", 2023)
    registry.import_plans(folder / "filings.csv", 2024)
    registry.issue("pbgc", 2024, dated="2024-08-01")
    registry.import_payments(folder / "bank.csv")
    registry.charge("2024-12-31")
    registry.import_plans(folder / "amended.csv", 2025)


def _write_panel(folder):
    """The panel is moved to years in which PBGC's premium has a cap."""
    shift = PANEL_YEARS[0] - 2001
    HISTORY.assign(year=HISTORY.year + shift).to_csv(folder / "history.csv", index=False)
    registry = guarantee.Registry(folder / "panel.db")
    for year, plans in panel(150, [year - shift for year in PANEL_YEARS]).items():
        registry.import_plans(plans, year + shift)

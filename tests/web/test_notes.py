"""What a page says of a result: its warnings, its remedies and what made it."""

import re

import pytest
from fastapi.testclient import TestClient

import guarantee
from guarantee.web.app import create_app
from tests.support import plans_of
from tests.web.support import PLAN, error_beside, finished, text, upload, workbook


def warnings_above_the_figures(response):
    head, figures, _ = response.text.partition('class="tiles"')
    assert figures
    return " ".join(re.findall(r'<p class="warning">([^<]*)', head))


@pytest.mark.parametrize("address", ["/levy", "/watch", "/designs"])
def test_a_row_left_out_is_a_warning_above_the_figures(client, registry, address):
    registry.import_plans(plans_of({"plan_id": "X", "participants": 5, "assets": 9}), 2024)
    response = client.get(address)
    assert "1 row left out" in warnings_above_the_figures(response)
    assert text(response).count("1 row left out") == 1


def test_no_rule_makes_a_page_name_an_option_that_the_workbench_lacks(client):
    # Japan's formula names --set in its own code, whose fingerprint issued runs record.
    for rule in client.app.state.workbench.packs.keys() - {"japan-pfa"}:
        for page in ("/levy?", "/plan?id=P2&", "/designs?", "/designs?rule_year=2040&"):
            response = client.get(f"{page}rule={rule}")
            said = text(response, response.status_code)
            assert "--" not in said.replace("start the workbench with --assumptions", ""), rule
    assert "--" not in text(client.get("/watch?country=uk"))


@pytest.mark.parametrize(
    ("name", "content", "field", "words"),
    [
        ("a.csv", "plan_id,assets\nA,1.234\n", "decimal", "choose the decimal mark"),
        ("a.csv", "plan_id,plan_name\nA,Ивановский завод\n".encode("koi8-r"), "encoding", "choose"),
        ("a.csv", "plan_id,plan_year_start\nA,2019-01-01\n", "year", "begin in 2019"),
        ("a.csv", "colour,size\nred,9\n", "columns", "no column for plan_id"),
        ("a.csv", "", "columns", "empty"),
        ("a.parquet", "PAR1 and no more", "columns", "damaged"),
    ],
)
def test_a_bad_upload_names_neither_an_option_nor_its_folder(client, name, content, field, words):
    said = error_beside(upload(client, content, name), field)
    assert said.startswith(f"{name}:")
    assert words in said
    assert "--" not in said
    assert "uploads" not in said


@pytest.mark.parametrize("chosen", [{}, {"assumptions": "us"}, {"assumptions": "kr"}])
def test_the_watch_list_assumes_what_the_command_does(registry, tmp_path, chosen):
    expected = guarantee.watch_plans(registry.plans(), year=2024, countries="uk", **chosen)
    with TestClient(create_app(tmp_path / "fund.db", **chosen), base_url="http://localhost") as at:
        assert expected.notes[0] in text(at.get("/watch?country=uk"))


def test_every_workbook_says_what_made_it(client, registry):
    registry.issue("pbgc", 2024)
    design = {"probability": "1%", "set.flat_rate": "10"}
    finished(client, ranking := client.post("/designs/ranking", data=design).url.path)
    for address, place, fact in [
        ("/levy/levy.xlsx", -2, "pbgc"),
        ("/aged/aged.xlsx?as_of=2025-01-31", -1, "2025-01-31"),
        ("/plan/account.xlsx?id=P2", -1, "P2"),
        ("/watch/watch.xlsx", -1, "2024"),
        (f"{ranking}/report.xlsx", -1, "flat_rate = 10"),
    ]:
        book = workbook(client, address)
        about = str(list(book.worksheets[place].values))
        assert book.sheetnames[place] == "About", address
        assert all(each in about for each in ("Version", "fund.db", "log_head", fact)), address
        assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
        assert any(row.height for row in book["About"].row_dimensions.values())  # wrapped text


def test_the_levy_workbook_opens_on_each_plan_once_after_an_adjustment(client, registry):
    first = registry.issue("pbgc", 2024).total
    registry.import_plans(plans_of(PLAN | {"plan_id": "P2", "plan_name": "Amended"}), 2024)
    levy = first + registry.issue("pbgc", 2024).total
    book = workbook(client, "/levy/levy.xlsx")
    assert book.sheetnames[:2] == ["Bills", "Summary"]
    assert book.sheetnames[-3:] == ["Notes", "About", book.active.title]
    _, _, headings, *plans, total = book.active.iter_rows(max_row=65, values_only=True)
    names, at = {row[0]: row[1] for row in plans}, headings.index("Levy")
    assert (len(plans), len(names), names["P2"], all(names.values())) == (61, 61, "Amended", True)
    assert total[0] == "Total"
    assert sum(row[at] for row in plans) == total[at] == levy != first
    headings, *bills = book["Bills"].values
    assert (len(bills), headings[-1], bills[-1][-1]) == (62, "plan_name", "Amended")
    assert sum(row[headings.index("charge")] for row in bills) == levy

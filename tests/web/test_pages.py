import html
import re

import pytest
from fastapi.testclient import TestClient

import guarantee
from guarantee.web import guard
from guarantee.web.app import create_app
from tests.support import plans_of, run
from tests.web.support import FILE, PLAN, error_beside, finished, text, upload, workbook


def test_only_plans_are_links_on_the_levy_page(registry, client):
    registry.import_plans(plans_of(PLAN | {"plan_id": "7 more", "participants": 9000}), 2024)
    response = client.get("/levy")
    assert re.search(r"\d+ more .* Total", text(response))
    links = re.findall(r'href="(/plan\?[^"]*)">([^<]*)', response.text)
    assert [name for _, name in links if name == "Total" or "more" in name] == ["7 more"]
    assert client.get(html.unescape(links[0][0])).status_code == 200


def test_search_sort_and_page(client):
    def ids(**query):
        return re.findall(r'href="/plan\?[^>]*>([^<]*)', client.get("/", params=query).text)

    assert ids()[:2] == ["../a b", "P61"]
    assert (len(ids()), len(ids(page=2)), ids(page=99)) == (50, 11, ids(page=2))
    assert ids(sort="liabilities")[0] == "P2"
    assert ids(q="émile") == ["../a b"]
    assert ids(q="%") == []


def test_a_plans_page_follows_the_registry(client, registry):
    query = {"id": "../a b", "contribution": "100,000"}
    shown = text(client.get("/plan", params=query))
    assert "$36,100.00 calculated, not issued" in shown
    assert "a saving of $5,200.00" in shown
    registry.issue("pbgc", 2024, changes={"flat_rate": 100})
    assert "$36,000.00 issued in run 1" in text(client.get("/plan", params=query))
    statement = client.get("/plan/statement.pdf", params=query)
    assert statement.content.startswith(b"%PDF")
    assert "/" not in statement.headers["content-disposition"]
    assert "not a number" in error_beside(client.get("/plan?id=P2&contribution=x"), "contribution")
    assert "2005 to 2013" in error_beside(client.get("/plan?id=P2&rule=japan-pfa"), "rule").replace(
        "/06", ""
    ).replace("/14", "")


@pytest.mark.parametrize("issued", [False, True])
def test_the_levy_and_its_workbook_agree_with_the_command(client, registry, issued):
    total = registry.issue("pbgc", 2024, dry_run=not issued).total
    assert f"${total:,}" in text(client.get("/levy"))
    rows = list(workbook(client, "/levy/levy.xlsx").worksheets[0].values)
    assert sum(row[rows[0].index("total")] for row in rows[1:]) == total


def test_a_design_against_its_base_and_its_file(client, registry, tmp_path):
    query = {"set.flat_rate": "102", "set.variable_rate": "52.0"}
    shown = text(client.get("/designs", params=query))
    assert "+$6,100 on the base" in shown
    assert "Plans paying more 61" in shown
    (design := tmp_path / "design.toml").write_bytes(
        client.get("/designs/design.toml", params=query).content
    )
    assert guarantee.compute_levies(registry.plans(), design).changed == {"flat_rate": 102}
    assert "a mean over the grades" in shown
    query |= {"probability": "1%", "same_revenue": "yes", "set.flat_rate": "90"}
    assert re.search(r"Cross-subsidy \d+\.\d%", text(client.get("/designs", params=query)))
    assert "Premium designs compared" in client.get("/designs/report.html", params=query).text


def test_a_rate_that_the_base_lacks_is_asked_for_beside_its_field(client):
    query = {"rule": "switzerland-bvg", "rule_year": "2010"}
    response = client.get("/designs", params=query)
    while response.status_code == 400:
        (field,) = re.findall(r'id="(set\.\w+)-error"', response.text)
        assert field not in query
        response = client.get("/designs", params=(query := query | {field: "0.001"}))
    assert "as the base" in text(response)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("set.flat_rate", "-1", "negative"),
        ("set.flat_rate", "", "the rule's is 101"),
        ("set.wage_index", "README.md", "rows of"),
        ("probability", "1.5", "1.5%"),
        ("rule_year", "1900", "1974 to 2027"),
    ],
)
def test_a_designs_errors_are_beside_their_fields(client, field, value, message):
    assert message in error_beside(client.get("/designs", params={field: value}), field)


def test_a_simulation_is_bounded_alone_and_can_be_cancelled(client):
    form = {"probability": "1%", "scenarios": "100000", "years": "30", "seed": "0"}
    assert "100,000" in error_beside(
        client.post("/designs/solvency", data=form | {"scenarios": "1e9"}), "scenarios"
    )
    address = client.post("/designs/solvency", data=form, follow_redirects=False).headers[
        "location"
    ]
    assert "Another simulation" in error_beside(
        client.post("/designs/solvency", data=form), "scenarios"
    )
    client.post(f"{address}/cancel")
    assert "was cancelled" in finished(client, address)
    again = client.post("/designs/solvency", data=form | {"scenarios": "100"})
    assert "Chance of a deficit in any of 30 years" in finished(client, again.url.path)


DESIGN = {"probability": "1%", "set.flat_rate": "10"}
SEARCH = {"vary1.name": "flat_rate", "vary1.low": "0", "vary1.high": "200"}
SEARCH |= {"vary2.name": "participant_cap", "vary2.low": "100", "vary2.high": "none"}
SEARCH |= {"probability": "1%", "search.revenue": "400k"}


def test_the_ranking_is_tested_without_a_simulation(client):
    assert "Test the ranking" in text(client.get("/designs", params=DESIGN))
    shown = finished(client, client.post("/designs/ranking", data=DESIGN).url.path)
    assert re.search(r"The fairest design is .* other cases? tried", shown)
    assert "Whether the ranking holds" in shown
    assert "deficit" not in shown


def test_sponsors_respond_at_the_same_lifetime_revenue(client):
    form = DESIGN | {"scenarios": "100", "years": "3", "seed": "0"}
    form |= {"respond": "yes", "same_revenue": "yes"}
    shown = finished(client, client.post("/designs/solvency", data=form).url.path)
    assert (
        "lifetime revenue and once sponsors respond, the chance of a deficit in any of 3" in shown
    )
    assert "Contributions over 3 years" in shown


def test_a_found_design_bills_the_revenue(client, registry, tmp_path):
    address = client.post("/designs/search", data=SEARCH | {"set.flat_rate": "10"}).url.path
    assert "under your design" in finished(client, address)
    (file := tmp_path / "found.toml").write_bytes(client.get(f"{address}/design.toml").content)
    billed = guarantee.compute_levies(registry.plans(2024), file)
    assert float(billed.totals["total"]) == pytest.approx(400_000, rel=1e-4)
    assert "The fairest design found" in client.get(f"{address}/report.html").text


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("vary1.low", "300", "300 must be below 200"),
        ("vary1.low", "few", "not a number"),
        ("vary1.high", "", "both ends"),
        ("vary2.name", "flat_rate", "twice"),
        ("search.revenue", "", "above 0"),
        ("search.max_levy_share", "lots", "not a number"),
    ],
)
def test_a_mistake_in_a_search_is_shown_beside_its_field(client, field, value, words):
    shown = error_beside(client.post("/designs/search", data=SEARCH | {field: value}), field)
    assert words in shown
    assert "--" not in shown


def test_a_search_names_a_limit_that_cannot_be_met(client):
    form = SEARCH | {"search.max_levy_share": "0.01%"}
    shown = finished(client, client.post("/designs/search", data=form).url.path)
    assert "A limit of 0.01% on any plan's bill cannot be met" in shown


def test_a_search_can_be_cancelled(client):
    form = SEARCH | {"search.max_deficit_probability": "5%", "search.scenarios": "100000"}
    form |= {"search.years": "30", "search.seed": "0"}
    address = client.post("/designs/search", data=form).url.path
    client.post(f"{address}/cancel")
    assert "The search was cancelled" in finished(client, address)
    assert "has not finished" in text(client.get(f"{address}/design.toml"), 400)


def test_the_watch_list_links_to_its_plans(client):
    page = client.get("/watch")
    assert "Funded at 66.6%" in text(page)
    assert 'href="/plan?id=..%2Fa+b' in page.text
    assert client.get("/watch/watch.xlsx").content.startswith(b"PK")


def test_an_upload_is_imported_only_once_its_faults_are_accepted(client, registry):
    checked = upload(client)
    layout = re.search(r'name="layout" value="(\w+)"', checked.text)[1]
    form = {"year": "2024", "layout": layout, "action": "import"}
    form |= {
        "column0": "plan_id",
        "column1": "participants",
        "column2": "assets",
        "column3": "assets",
    }
    assert "Pot is also read as Assets" in error_beside(
        client.post(checked.url.path, data=form), "column3"
    )
    form["column3"] = "liabilities"
    assert "tick" in error_beside(client.post(checked.url.path, data=form), "skip_invalid")
    assert len(registry.export(2024)) == 61
    done = client.post(checked.url.path, data=form | {"skip_invalid": "yes"})
    assert "1 new, 0 changed, 0 unchanged and 1 left out" in text(done)
    assert "5 9" in text(client.get("/?q=N1"))


def test_an_ambiguous_file_asks_beside_the_setting(client):
    response = upload(client, "plan_id,plan_year_start\nA,03/04/2024\n")
    assert "ambiguous" in error_beside(response, "date_order")
    assert "guarantee-" not in response.text.partition("<main")[2]  # the folder that holds uploads


def test_an_upload_is_never_a_rule_and_is_bounded(client, write, monkeypatch):
    assert "Choose a CSV" in error_beside(upload(client, "print(1)", "formula.py"), "file")
    design = write('rule = "pbgc"\nyear = 2024', "design.toml")
    for page in ("/levy", "/designs"):
        assert "no rule named" in text(client.get(page, params={"rule": str(design)}), 400)
    monkeypatch.setattr(guard, "LARGEST_UPLOAD", 500)
    assert upload(client, FILE * 100).status_code == 413
    pieces = iter([b"year=" + b"1" * 600])  # sent with no declared length
    kind = {"content-type": "application/x-www-form-urlencoded"}
    assert client.post("/load", content=pieces, headers=kind).status_code == 413


@pytest.mark.parametrize("host", ["example.test", "127.0.0.1.example.test", "a@127.0.0.1", ""])
def test_another_host_name_is_refused(client, host):
    assert client.get("/", headers={"host": host}).status_code == 400
    assert client.get("/", headers={"host": "localhost:8000"}).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "http://example.test"},
        {"origin": "http://127.0.0.1:9"},
        {"origin": "null"},
        {"referer": "http://127.0.0.1:8000.example.test/"},
        {"sec-fetch-site": "cross-site"},
    ],
)
def test_a_post_from_another_origin_is_refused(client, headers):
    assert client.post("/load", files={"file": ("a.csv", FILE)}, headers=headers).status_code == 403


def test_an_empty_registry_leads_to_the_upload_and_another_file_is_refused(tmp_path, write):
    with TestClient(create_app(tmp_path / "new.db"), base_url="http://localhost") as client:
        assert client.get("/levy").url.path == "/load"
        assert "no such page" in text(client.get("/docs"), 404)
    assert not (tmp_path / "new.db").exists()
    assert "not a pension-guarantee registry" in run("serve", "--db", write(FILE), code=2).stderr


def test_the_check_page_accounts_for_the_columns_and_names_a_rival(client):
    said = text(upload(client, "plan_id,assets,liabilities,Vested liabilities\nA,5,9,8\n"))
    assert "used plan_id, assets, liabilities; left Vested liabilities." in said
    assert "liabilities is read from liabilities, not from Vested liabilities" in said


def test_the_check_page_takes_the_unit_that_it_advises(client, registry):
    first = upload(client, "plan_id,participants,assets,liabilities\nK,1000,90000,100000\n")
    (unit,) = re.findall(r"the unit set to (\w+)", text(first))
    assert "--unit" not in text(first)
    form = {"year": "2025", "action": "check"}
    assert "must be one of" in error_beside(
        client.post(first.url, data=form | {"unit": "k"}), "unit"
    )
    assert "the unit set" not in text(client.post(first.url, data=form | {"unit": unit}))
    client.post(first.url, data=form | {"unit": unit, "action": "import"})
    levies = guarantee.compute_levies(registry.plans(2025), "pbgc", 2024)
    assert levies.total == 101_000 + 52 * 10_000

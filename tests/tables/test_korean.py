import pytest

import guarantee
from guarantee.core.errors import InputError
from guarantee.plans.grades import letter_grade, notch
from guarantee.tables.cells.values import parse_option

AMOUNTS = {
    "80억": 8_000_000_000,
    "400만원": 4_000_000,
    "80억 5,000만원": 8_050_000_000,
    "1.2조": 1_200_000_000_000,
    "₩3천5백만": 35_000_000,
    "1억 천만 원": 110_000_000,
    "1,234백만원": 1_234_000_000,
    "1조 2,345억 6,789만 1,234": 1_234_567_891_234,
    "1억 5천원": 100_005_000,
}


def test_korean_units_in_cells_and_options(plans):
    rows = [f'P{at},"{text}"' for at, text in enumerate(AMOUNTS)]
    table = plans("\n".join(["제도번호,적립금", *rows]).encode("cp949", "ignore")).checked()
    assert table.columns["assets"] == list(AMOUNTS.values())
    assert [parse_option("money", each, "--revenue") for each in AMOUNTS] == [*AMOUNTS.values()]


@pytest.mark.parametrize(
    "text",
    ["억", "5만 3억", "1억 2억", "1억 20,000만", "1,2조", "1억 5천", "8 0억", "-3억", "약 3억"],
)
def test_doubtful_amounts_are_refused(text):
    with pytest.raises(InputError):
        parse_option("money", text, "--revenue")


def test_a_cells_unit_is_not_multiplied_by_its_columns(plans):
    table = plans("제도번호,적립금(만원)\nA,80억\nB,400\nC,5천\nD,5천원\n")
    assert table.columns["assets"] == [8_000_000_000, 4_000_000, 5_000]
    assert [each.key for each in table.rejected] == ["C"]


def test_the_plans_figures_beat_the_companys(plans):
    both = "assets liabilities"
    for owed in ("퇴직급여추계액", "확정급여채무의 현재가치"):
        table = plans(
            f"사업자등록번호,자산총액,부채총액,적립금합계,{owed}\n1,900억,500억,8억,9억\n", both
        )
        assert table.columns == {"plan_id": ["1"], "assets": [8e8], "liabilities": [9e8]}
    with pytest.raises(InputError, match="부채총액 is usually the company's"):
        plans("id,자산총액,부채총액,적립금합계\nA,900,500,8\n", both)
    assert "company's" in plans("id,자산총액,부채총액\nA,900,500\n", both).warnings[0]


def test_one_sponsor_and_one_sector(plans):
    rows = (
        "A,000-00-00001,C26110\nB,0000000001,26120\nC,0000000002,제조업\nD,7,제조\nE,8,F41\nF,9,C41"
    )
    found = plans(f"id,사업자등록번호,업종\n{rows}", "sponsor_id sector").columns
    assert found["sponsor_id"][:3] == ["000-00-00001", "000-00-00001", "0000000002"]
    assert found["sector"] == [*["제조업"] * 4, "건설업", "C41"]
    assert plans("id,sector\nA,26120\n", "sector").columns["sector"] == ["26120"]
    assert len(plans("사업자등록번호,적립금\n000-00-00001,5\n0000000001,6\n").rejected) == 2


def test_a_stored_plan_keeps_its_id(tmp_path):
    registry, path = guarantee.Registry(tmp_path / "fund.db"), tmp_path / "plans.csv"
    for year, heading, number in (
        (2025, "id", "0000000001"),
        (2026, "사업자등록번호", "000-00-00001"),
    ):
        path.write_text(f"{heading},적립금,책임준비금\n{number},8억,9억\n", encoding="utf-8")
        report = registry.import_plans(path, year)
    assert (report.new, report.missing) == (["0000000001"], [])


@pytest.mark.parametrize(
    ("heading", "other", "grade"),
    [
        ("신용등급", "AA", "BBB"),
        ("신용등급", "Baa1", "A"),
        ("신용등급(Moody's)", "AA", "A"),
        ("rating", "A2+", "BBB"),
        ("rating", "AA", "A"),
    ],
)
def test_the_scale_of_a3(plans, heading, other, grade):
    table = plans(f"id,{heading}\nA,A3\nB,{other}\n", "rating").checked()
    assert letter_grade(table.columns["rating"][0]) == grade


def test_two_scales_in_one_column_are_asked_about(plans):
    table = plans("id,rating\nA,A3\nB,A2+\nC,Baa1\nD,A3(단기)\nE,A3(Moody's)\n", "rating")
    assert [each.key for each in table.rejected] == ["A"]
    assert list(map(notch, table.columns["rating"])) == [5, 8, 9, 7]


def test_outlooks_no_grade_and_default_are_billed(tmp_path):
    path = tmp_path / "plans.csv"
    rows = [f"{at},8억,9억,{each}" for at, each in enumerate(["A-(안정적)", "무등급", "D"])]
    path.write_text("\n".join(["id,적립금,책임준비금,신용등급", *rows]), encoding="utf-8")
    source = guarantee.TableSource(path, defaults={"rating": "BB"})
    changes = {"stage": 2, "probability_cap": 1, "risk_cap": 1}
    found = guarantee.compute_levies(source, "korea-proposal", 2026, changes=changes)
    # 0.424 × (105% × 9억 − 8억), at 0.0521%, 0.617% and 100%
    assert list(found.to_frame()["risk_premium"]) == [32_031, 379_332, 61_480_000]

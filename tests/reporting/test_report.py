import re
import subprocess
import sys
from decimal import Decimal

import openpyxl
import pytest

from guarantee.core.errors import InputError
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Bars
from guarantee.reporting.kit.page import (
    Figure,
    Pair,
    Preformatted,
    Report,
    Section,
    Totalled,
    report_environment,
    report_html,
    save_report,
)


def report_of(text):
    columns = {text: [text, "Total"], "levy": [Decimal("1234.5"), Decimal("1234.5")]}
    sheet = Sheet(text, columns, {"levy": "money"}, "GBP", [text])
    blocks = [
        text,
        Pair(Totalled(sheet), Bars(text, [text], {text: [1]})),
        Preformatted(text, text),
    ]
    sections = [Section(text, text, blocks)]
    return Report(text, text, text, [Figure(text, text, text)], sections, [text], [text])


def test_text_is_escaped_wherever_it_stands():
    page = report_html(report_of("<script>$x$"))
    assert "<script" not in page
    assert page.count("&lt;script&gt;$x$") == report_html(report_of("Qq")).count("Qq") == 21


def test_the_page_loads_nothing():
    page = report_html(report_of("Levy"))
    assert not re.search(r'src=|<link|@import|href="(?!#)|url\((?!#)', page)
    assert "--navy: #1d3557" in page


def test_figures_are_aligned_and_only_the_last_row_is_a_total():
    page = report_html(report_of("Levy"))
    (total,) = re.findall(r'<tr class="total">(.*?)</tr>', page)
    assert total == '<td class="short">Total</td><td class="number">£1,234.50</td>'


def test_another_page_can_use_the_macros(write):
    page = write('{% import "report-macros.html" as kit %}{{ kit.table(sheet) }}', "page.html")
    template = report_environment(page.parent).get_template("page.html")
    assert ">&lt;b&gt;</td>" in template.render(sheet=Sheet("", {"name": ["<b>"]}))
    assert ">None</td>" in template.render(sheet=Sheet("", {"name": []}))


def test_the_ending_picks_the_format(tmp_path):
    report = report_of("연금")
    save_report(tmp_path / "a.HTML", report)
    assert "<h1>연금</h1>" in (tmp_path / "a.HTML").read_text(encoding="utf-8")
    save_report(tmp_path / "given.xlsx", report, [Sheet("Given", {"a": [1]})])
    assert openpyxl.load_workbook(tmp_path / "given.xlsx").sheetnames == ["Given", "About"]
    with pytest.raises(InputError, match=r"must end in \.html or \.xlsx"):
        save_report(tmp_path / "a.pdf", report)


def test_a_report_that_fails_leaves_the_old_file(write):
    path = write("old", "report.html")
    broken = Section("", "", [Bars("", ["a", "b"], {"": [1, 2, 3]})])
    with pytest.raises(ValueError):
        save_report(path, Report("", sections=[broken]))
    assert [each.read_text() for each in path.parent.iterdir()] == ["old"]


def test_matplotlib_is_loaded_only_for_a_chart_and_pyplot_never():
    code = (
        "import sys, guarantee.reporting.board.report\n"
        "from guarantee.reporting.kit.charts import Bars\n"
        "print('matplotlib' in sys.modules)\n"
        "from guarantee.reporting.kit.svg import chart_svg\n"
        "chart_svg(Bars('', ['a'], {'': [1]}))\n"
        "print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"False", b"False"]

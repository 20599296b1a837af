"""Letterheads, templates, fonts and awkward text."""

import io
import unicodedata

import pytest
from PIL import Image
from pypdf import PdfReader

from guarantee import InputError
from guarantee.statements.batch import render, statement_bytes
from tests.statements.reading import UK, US, billed, pdf_pages, text_of

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="9"/></svg>'


def first_page(levies, **options):
    return PdfReader(io.BytesIO(statement_bytes(levies, "P1", **options))).pages[0]


@pytest.mark.parametrize("format", ["pdf", "html"])
@pytest.mark.parametrize(
    "name", ["=1+1", "<script>alert(1)</script>", '#pagebreak() *a* $x$ \\ "]', "{{ 7 * 7 }}"]
)
def test_a_name_stays_text(name, format):
    assert name in text_of(billed(US | {"plan_name": name}), format=format)


def test_controls_are_dropped_and_accents_print_without_system_fonts(write):
    name = unicodedata.normalize("NFD", "Łódź\u202e Société\x07 Nguyễn")
    settings = write("system_fonts = false", "fund.toml")
    text = text_of(billed(US | {"plan_name": name}), format="pdf", settings=settings)
    assert "Łódź Société Nguyễn" in text


def test_korean_prints():
    try:
        text = text_of(billed(US | {"plan_name": "가상 퇴직연금"}), format="pdf")
    except InputError as error:
        if "No installed font" not in str(error):
            raise
        pytest.skip("no Korean font is installed, such as Debian's fonts-nanum")
    assert "가상 퇴직연금" in text


def test_a_missing_font_stops_everything_and_says_what_to_install(write, tmp_path):
    levies = billed(US, US | {"sponsor_name": "가상"})
    settings = write("system_fonts = false", "fund.toml")
    with pytest.raises(InputError, match=r"'가'.*plan P2.*fonts-noto-cjk or fonts-nanum"):
        render(levies, tmp_path / "out", settings=settings)
    assert not (tmp_path / "out").exists()
    assert render(levies, tmp_path / "out", settings=settings, format="html").count == 2


def test_the_fullest_statement_has_two_numbered_pages():
    plan = UK | {"plan_name": "W" * 200, "contingent_a": 1000, "guarantor_probability": "0.001"}
    levies = billed(plan, rule=["ppf", "ppf-admin"], year=2007, last_year=[UK])
    first, second = pdf_pages(statement_bytes(levies, "P1"))
    assert "W" * 200 in first.replace(" ", "")
    assert "Page 2 of 2" in second


def test_paper_follows_the_currency_unless_set(write):
    a4 = write('paper = "a4"', "fund.toml")
    assert round(first_page(billed(US)).mediabox.width) == 612
    assert round(first_page(billed(US), settings=a4).mediabox.width) == 595
    assert round(first_page(billed(UK, rule="ppf", year=2006)).mediabox.width) == 595


@pytest.mark.parametrize("logo", ["logo.png", "logo.jpg", "logo.svg"])
def test_the_letterhead_comes_from_the_settings(logo, write, tmp_path):
    if logo.endswith("svg"):
        write(SVG, logo)
    else:
        Image.new("RGB", (40, 20), "red").save(tmp_path / logo)
    settings = write(f'name = "Our Fund"\ncontact = "Levy Office"\nlogo = "{logo}"', "fund.toml")
    page = first_page(billed(US), settings=settings)
    assert "Our Fund" in page.extract_text()
    assert "Levy Office" in page.extract_text()
    assert "Not a document" not in page.extract_text()
    assert [each.image.size for each in page.images] == ([] if logo == "logo.svg" else [(40, 20)])
    assert b'<img src="data:' in statement_bytes(billed(US), "P1", format="html", settings=settings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('nmae = "x"', "Did you mean name"),
        ('logo = "absent.png"', "cannot be read"),
        ('logo = "fund.toml"', "not a PNG, JPEG or SVG"),
        ('paper = "a3"', "paper"),
        ('font = "No Such Font"', "not installed"),
        ('font_folders = ["absent"]', "not a folder"),
    ],
)
def test_bad_settings_are_refused(text, message, write):
    with pytest.raises(InputError, match=message):
        statement_bytes(billed(US), "P1", settings=write(text, "fund.toml"))


def test_templates_can_be_replaced(write, tmp_path):
    write("Pay #json(bytes(sys.inputs.statement)).amount.value", "statement.typ")
    write("<body>Pay {{ statement.amount.value }}", "statement.html")
    for format in ("pdf", "html"):
        assert text_of(billed(US), format=format, templates=tmp_path) == "Pay $124,200.00"


@pytest.mark.parametrize(
    ("name", "text", "format", "message"),
    [
        ("statement.typ", "#nonsense", "pdf", "unknown variable"),
        ("statement.html", "{{ nonsense }}", "html", "undefined"),
        ("statement.html", "", "pdf", "no template"),
    ],
)
def test_a_bad_template_is_refused(name, text, format, message, write, tmp_path):
    write(text, name)
    with pytest.raises(InputError, match=message):
        statement_bytes(billed(US), "P1", format=format, templates=tmp_path)

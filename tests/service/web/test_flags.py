"""Filtering, sorting, paging and downloading flags."""

import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from rdif.report import workbook, worksheets
from tests.service.web.reading import calibrations, documents, read, text_of, visit


@pytest.fixture(params=["/flags", "/analyses/1/flags"])
def path(request, api):
    api.submit(calibrations(documents(8, dif_share=0.4)))
    api.analyse()
    return request.param


def test_paging_keeps_the_filters_and_gives_every_flag_largest_first(api, path):
    expected = api.rows("/v1/flags", size="moderate,large", sort="-size")
    page = visit(api, path, size="moderate,large", item="", group="")
    rows = page.rows("Flags")
    assert len(rows) == 50 < len(expected)
    while following := page.all("a[@rel='next']"):
        page = visit(api, following[0].get("href"))
        rows += page.rows("Flags")
    assert [row[:2] for row in rows] == [
        [row["item"], f"{row['focal']} against {row['reference']}" + " In doubt" * (not row["trusted"])]
        for row in expected
    ]

    smallest = visit(api, page.link("Gap ↓")).rows("Flags")[0]
    assert float(smallest[2][1:]) == round(100 * expected[-1]["unsigned_gap"], 1)


def test_the_form_shows_every_filter_that_the_address_holds(api, path):
    page = visit(api, path, group=["G001", "nobody"], min_gap="0.2")
    assert [text_of(option) for option in page.all("option[@selected]")] == ["G001", "nobody", "0.2"]


def test_both_downloads_hold_the_filtered_flags(api, path):
    expected = [
        (row["focal"], row["item"], row["p"]) for row in api.rows("/v1/flags", group="G003", sort="p")
    ]
    page = visit(api, path, group="G003", sort="p")
    lines = csv.DictReader(io.StringIO(api.get(page.link("Download CSV")).content.decode("utf-8-sig")))
    assert [(row["focal"], row["item"], float(row["p"])) for row in lines] == expected
    book = CalamineWorkbook.from_filelike(io.BytesIO(api.get(page.link("Download Excel")).content))
    header, *cells = book.get_sheet_by_name("Flags").to_python()
    assert header == lines.fieldnames
    assert [(row[1], row[2], pytest.approx(row[header.index("p")])) for row in cells] == expected


def test_a_workbook_past_the_limit_is_refused_and_never_cut_short(api, path, monkeypatch):
    count = len(api.rows("/v1/flags"))
    monkeypatch.setattr(workbook, "MOST_ROWS", count)
    assert api.get(f"{path}.xlsx").headers["content-type"] == worksheets.MEDIA_TYPE
    monkeypatch.setattr(workbook, "MOST_ROWS", count - 1)
    assert "narrow the filters, or download the CSV" in read(api.get(f"{path}.xlsx"), 422).text


def test_the_page_names_its_analyses_and_their_chosen_groups(api, path):
    assert "Only chosen" not in text_of(visit(api, path).part("sources"))
    api.analyse(groups=["G001", "G002"])
    page = visit(api, "/analyses/2/flags")
    assert page.link("analysis 2") == "/analyses/2"
    assert "Only chosen groups G001, G002." in text_of(page.part("sources"))


def test_an_analysis_of_chosen_groups_does_not_empty_the_flags_of_the_others(api, path):
    def shown():
        page = visit(api, "/flags", group="G003")
        return page.rows("Flags"), text_of(page.part("sources")), api.get(page.link("Download CSV")).text

    before = shown()
    api.analyse(groups=["G001", "G002"])
    assert shown() == before and before[0]
    assert api.rows("/v1/flags", group="G003") == []

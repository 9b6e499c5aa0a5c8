"""Users' names stay text."""

import io
import re
import zipfile
from urllib.parse import quote

from python_calamine import CalamineWorkbook

from rdif.report import worksheets
from tests.service.web.reading import calibrations, crawl, rename_item, shifted, text_of

SURVEY, WAVE = '<i>s "é" #?% \'&amp;', "<u>$w$"
GROUPS = ["<script>x</script>", '=a/b" onx="#?%41', "中国 $\\x^$ {{7}}"]
ITEMS = {"item03": "</text><b>&lt;", "item01": '../é style="a"'}


def test_hostile_names_stay_text_and_every_link_with_them_works(api):
    found = shifted(3, items=4)
    for document, group in zip(found, GROUPS, strict=True):
        document["group"] = group
        for old, new in ITEMS.items():
            rename_item(document, old, new)
    survey = quote(SURVEY, safe="")
    api.http.put(
        f"/v1/surveys/{survey}/waves/{quote(WAVE)}",
        json={"calibrations": [each.model_dump(mode="json") for each in calibrations(found)]},
    ).raise_for_status()
    api.analyse(survey)

    pages = crawl(api)
    headings = {text_of(page.all("h1")[0]) for page in pages.values()}
    assert {
        SURVEY,
        *(f"Group {name}" for name in GROUPS),
        *(f"Item {name}" for name in ITEMS.values()),
    } <= headings
    for address, page in pages.items():
        assert [script.get("src") for script in page.all("script")] in ([], ["/static/pages.js"]), address
        assert not page.all("u") and not page.all("*[@onx]") and not page.all("*[@style]"), address
    for address in ("/analyses/1", "/analyses/1/report.html"):
        labels = pages[address].part("map").findall(".//text[@class='name']")
        assert {label.findtext("title") or label.text for label in labels} >= {*GROUPS, *ITEMS.values()}

    for address in ("/analyses/1/report.html", "/analyses/1/flags.xlsx", "/flags.xlsx"):
        assert re.fullmatch(
            r'attachment; filename="[a-z0-9.-]+"', api.get(address).headers["content-disposition"]
        )


def test_spreadsheet_cells_are_strings_never_formulas_links_or_markup():
    names = [
        "=1+1",
        "{=1+1}",
        "+1",
        "@SUM(A1)",
        "mailto:a@example.org",
        "<r><t>x</t></r>",
        "007",
        "_x0041_",
        *GROUPS,
    ]
    content = worksheets.write([worksheets.Worksheet("Names", ["item"], [{"item": name} for name in names])])
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    assert sheet.to_python()[1:] == [[name] for name in names]
    xml = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml").decode()
    assert "<f" not in xml and "<hyperlink" not in xml

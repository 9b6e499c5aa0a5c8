"""Deciding, shares and questionnaires on the pages. The survey is simulated."""

import json

import pytest

import rdif
from tests.service.web.reading import crawl, fields_of, read, send, text_of, visit
from tests.service.web.test_column_form import field_of, upload_files
from tests.service.web.test_responses import run
from tests.support import mics
from tests.support.examples import assert_same_rows

DECISIONS = "/v1/surveys/s/decisions"


@pytest.fixture
def analysed(api):
    api.submit(mics.calibrations("ecdi"), wave="2019")
    api.analyse(method="adaptive")


def ticks(page):
    return [each.get("value") for each in page.all("input[@name='cell']")]


def test_the_findings_are_a_list_to_work_through(api, analysed):
    page = visit(api, "/findings")
    assert "Left to decide: 2 of 2." in page.text
    first, second = ticks(page)
    note = "<script>alert(1)</script> & agreed"
    listed = read(send(api, page.part("decide"), cell=[first], decision="keep", note=note))
    assert note in listed.text and not listed.all("main//script") and listed.part("changed") is not None

    page = visit(api, "/findings")
    assert (
        ticks(page) == [second, first]
        and "Left to decide: 1 of 2." in page.text
        and "Out of date" in page.text
    )
    send(api, page.part("decide"), cell=[first, second], decision="revise")
    assert [row["decision"] for row in api.rows(DECISIONS)] == ["revise"] * 2
    assert "no finding is ticked" in read(send(api, page.part("decide")), 422).text

    send(api, listed.part("changed").find(".//form"))
    api.work()
    assert visit(api, "/surveys/s/decisions").part("changed") is None
    assert "Still open" not in text_of(visit(api, "/analyses/2").part("summary")).replace("Still open: 0", "")


def test_a_what_if_is_adopted_and_the_next_analysis_ranks_as_it_did(api, analysed):
    asked = {"drop": "EC21", "free": "Midland:EC30"}
    page = visit(api, "/analyses/1/ranking", **asked)
    [form] = (each for each in page.all("form") if each.get("action").endswith("/adopt"))
    sent = {each.get("name"): each.get("value", "") for each in form.iter("input")}
    assert "2 new decisions recorded" in read(api.post(form.get("action"), data=sent)).text
    api.analyse(method="adaptive")
    assert_same_rows(api.table(1, "ranking", **asked), api.table(2, "ranking"))


def test_a_file_with_a_faulty_row_records_nothing(api, analysed):
    def upload(lines):
        return api.post(
            "/surveys/s/decisions/file", files={"file": ("d.csv", f"group,item,decision\n{lines}")}
        )

    assert (
        "d.csv, line 3: there is no item 'EC99'"
        in read(upload("Eastland,EC34,keep\n,EC99,drop"), 422).alert()
    )
    assert api.rows(DECISIONS) == []
    assert "1 new decision recorded" in read(upload("Eastland,EC34,keep")).text


def test_a_cut_is_a_field_and_can_be_kept(api, analysed):
    [lead, *_] = rdif.analyse(mics.calibrations("ecdi"), cut=12).notes["shares"]
    page = visit(api, "/analyses/1/shares", cut="12")
    assert lead.replace("`", "") in page.text and len(api.rows("/v1/surveys/s/analyses")) == 1
    assert "Check the cut of 99" in visit(api, "/analyses/1/shares", cut="99").text
    assert "no total score" in read(api.get("/analyses/1/shares?cut=ten"), 422).alert()
    send(api, next(each for each in page.all("form") if each.get("action").endswith("/again")))
    assert api.wait(2)["settings"]["cut"] == [12]


def test_a_groups_review_sheet_has_its_findings_with_their_curves(api, analysed):
    sheet = visit(api, visit(api, "/analyses/1/group", name="Eastland").link("Download its review sheet"))
    assert "EC34" in sheet.text and "Westland" not in sheet.text and sheet.all("svg")


def test_a_questionnaire_is_one_upload_and_so_is_its_next_wave(api):
    def files(wave):
        return [
            (f"{each.name}/ch.sav", (each / "ch.sav").read_bytes())
            for each in sorted((mics.FOLDER / wave).iterdir())
        ]

    page = upload_files(api, *files("2019"), wave="2019", run="on")
    [offer] = (each for each in page.all("button") if "ECDI2030" in text_of(each))
    form = next(each for each in page.all("form") if offer in each.iter())
    address = send(
        api, form, **({offer.get("name"): offer.get("value")} if offer.get("name") else {})
    ).url.path
    api.work()
    page = read(send(api, visit(api, address).part("settings"), starts="ecdi=EC, play=PL"))
    found = run(api, page, **{field_of(page, "HL4"): "by"})
    assert "A questionnaire of 2 constructs" in found.text and found.part("grid") is not None

    page = upload_files(api, *files("2024"), wave="2024", run="on")
    assert page.part("absent") is None
    assert "play" in text_of(read(send(api, page.part("settings"), starts="ecdi=EC")).part("absent"))
    page = read(send(api, page.part("settings"), starts="ecdi=EC, play=PL"))
    assert {
        value for name, value in fields_of(page.part("settings")).items() if name.startswith("construct")
    } >= {"ecdi", "play"}
    run(api, page)
    for construct in mics.CONSTRUCTS:
        analysis = api.json(f"/v1/surveys/s.{construct}")["latest_analysis"]
        expected = rdif.analyse(mics.calibrations(construct, "2019", "2024"))
        for name in ("pooled", "trends", *["shares"] * (construct == "ecdi")):
            assert_same_rows(api.table(analysis, name), getattr(expected, name))


def test_no_link_from_a_questionnaire_is_broken(api):
    kept = [each for each in mics.questionnaire() if each.construct == "play"]
    api.submit([*kept, *(each.model_copy(update={"construct": "again"}) for each in kept[:2])], wave="2019")
    page = visit(api, "/surveys/s")
    send(api, next(each for each in page.all("form") if each.get("action") == "/questionnaires/s/analyses"))
    api.work()
    cell = json.dumps(["s.play", "Southland", "PL3", "2019"])
    api.post("/decisions", data={"cell": cell, "decision": "keep"})
    pages = crawl(api)
    assert "Out of date" in pages["/questionnaires/s"].text and "PL3" in pages["/surveys/s/decisions"].text

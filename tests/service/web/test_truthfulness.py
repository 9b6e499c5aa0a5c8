"""What the pages say stays true as waves, settings and scales change."""

import json

import pytest

from rdif.report import wording
from rdif.report.links import Links
from rdif.report.plots import heat_maps
from tests.service.web.reading import Page, calibrations, documents, read, send, shifted, text_of, visit
from tests.service.web.test_doubts import with_a_short_form
from tests.service.web.test_forms import as_json, form_of, held, upload
from tests.support.examples import alter


@pytest.fixture
def two_waves(api):
    api.submit(calibrations(documents(4)), wave="w1")
    api.submit(calibrations(shifted(4)), wave="w2")


def test_findings_stay_out_of_date_until_the_whole_survey_is_analysed_again(api):
    def warnings(analysis):
        return [
            *(
                visit(api, path).part("changed") is not None
                for path in ("/surveys/s", f"/analyses/{analysis}")
            ),
            *("Out of date" in visit(api, path).text for path in ("/", "/findings")),
        ]

    api.submit(calibrations(documents(3)), wave="w1")
    api.analyse(wave="w1")
    assert not any(warnings(1))
    api.submit(calibrations(shifted(3)), wave="w2")
    api.post(f"/v1/analyses/{api.start()}/cancel")
    api.analyse(wave="w1")
    api.analyse(groups=["G001", "G002"])
    assert all(warnings(1))
    newest = api.analyse()["id"]
    api.delete("/v1/surveys/s/waves/w2/calibrations/G001")
    assert visit(api, "/surveys/s").part("changed") is not None
    api.post("/v1/surveys/s/waves/w2/restore", json={"groups": ["G001"]})
    assert not any(warnings(newest))


def test_a_group_that_falls_back_on_an_older_wave_is_named_and_can_be_withdrawn_altogether(api, two_waves):
    api.analyse()
    ticked = {"change": "withdraw", "wave": "w2", "version": "1:G002"}
    page = read(api.post("/surveys/s/calibrations", data=ticked))
    assert (
        "G002 is withdrawn from wave w2, so analyses still rank it, on its older data from wave w1"
        in page.text
    )
    analysis = visit(api, f"/analyses/{api.analyse()['id']}")
    changes = text_of(analysis.part("changes"))
    assert "Back on the older data of wave w1: G002" in changes and "With new data" not in changes
    assert "G002 wave w1" in [row[0] for row in analysis.rows("Ranking")]
    assert "still rank it" not in read(send(api, form_of(page, "/withdraw"))).text
    assert held(api) == {wave: ["G001", "G003", "G004"] for wave in ("w1", "w2")}


def test_a_version_that_came_after_the_ticked_one_is_not_withdrawn(api):
    api.submit(calibrations(documents(2)))
    form = form_of(visit(api, "/surveys/s"), "/calibrations")
    api.submit(calibrations(shifted(2)))
    page = read(send(api, form, change="withdraw", version=["1:G001", "1:G002"]), 422)
    assert "version 2 of 'G002' has replaced version 1" in page.alert()
    assert held(api) == {"w1": ["G001", "G002"]}


@pytest.mark.parametrize("design", [{"reference": "G001"}, {"design": "drift"}, {"wave": "w1"}])
def test_uploads_schedules_and_forms_keep_the_last_settings_but_not_a_narrow_design(api, two_waves, design):
    used = api.analyse(method="robustdif", tolerance=0.1, adjust="holm", slope_scaling="ratio", **design)
    expected = used["settings"] | {"design": "latest", "reference": None, "wave": None}
    page = visit(api, "/surveys/s")
    assert "robustdif method · tolerance of 10 points" in page.rows("Analyses")[0][2]
    assert "tolerance of 10 points" in read(send(api, page.part("new-schedule"))).rows("Schedules")[0][2]
    assert api.json("/v1/surveys/s/schedules/rerun")["settings"] == expected
    read(send(api, page.part("run")))
    read(upload(api, as_json(documents(4)), wave="w3", run="on"))
    assert [api.json(f"/v1/analyses/{id}")["settings"] for id in (2, 3)] == [expected, expected]
    read(upload(api, as_json(documents(4)), wave="w4", run="on", method="adaptive"))
    chosen = api.json("/v1/analyses/4")["settings"]
    assert (chosen["method"], chosen["tolerance"]) == ("adaptive", 0.1)


def test_changes_reach_across_a_named_wave_and_name_a_new_scale_or_tolerance(api, two_waves):
    api.analyse(wave="w1")
    api.analyse()
    for path in ("/analyses/2", "/analyses/2/changes"):
        page = visit(api, path)
        assert "New findings (1)" in page.text and "fixed scale changed" not in page.text
    assert api.json("/v1/analyses/2/changes")["against"] is None
    api.put("/v1/surveys/s/scale", json={"analysis": 1})
    scale = api.analyse()["scale"]
    assert f"The fixed scale changed from none to {scale[:12]}" in visit(api, "/analyses/3/changes").text
    api.analyse(tolerance=0.1)
    choices = visit(api, "/analyses/4/changes").all("select[@name='against']/option")
    assert [each.get("value") for each in choices] == ["", "3", "2", "1"]
    assert "Tolerance changed from 0.05 to 0.1." in visit(api, "/analyses/4/changes", against=3).text


def test_with_two_groups_the_findings_concern_the_reference_too(api):
    api.submit(calibrations(shifted(2)))
    api.analyse()
    assert "item03" in text_of(visit(api, "/analyses/1/group", name="G001").part("findings"))
    page = visit(api, "/analyses/1/findings", group="G001", verdict="differs")
    assert "In G002," in page.text and "item03" in api.get(page.link("Download CSV")).text
    assert "concern G001 too" in visit(api, "/findings", group="G001").text
    assert "concern G002 too" not in visit(api, "/findings", group="G002").text


def test_an_item_page_offers_to_analyse_a_stored_wave_for_its_history(api, two_waves):
    api.analyse()
    page = visit(api, "/analyses/1/item", name="item03")
    assert "with the next wave" not in page.text and "Wave w1 is stored" in page.text
    read(send(api, form_of(page, "/analyses")))
    api.work()
    page = visit(api, "/analyses/1/item", name="item03")
    assert len(page.rows("History")[0]) == 3 and "is stored" not in page.text


def test_the_pairs_behind_a_finding_are_marked_where_they_are_in_doubt(api):
    api.submit(calibrations(with_a_short_form(4)))
    api.analyse()
    rows = visit(api, "/analyses/1/item", name="item03", group="G002").rows("Pairs")
    assert {("G004" in row[0], "In doubt" in row[0]) for row in rows} == {(True, True), (False, False)}
    for path in ("/analyses/1", "/analyses/1/item?name=item03"):
        tips = visit(api, path).tips("pairs")
        assert {("G004" in tip, "in doubt" in tip) for tip in tips} == {(True, True), (False, False)}


def test_a_trend_says_why_it_ends_away_from_the_ranking(api):
    api.submit(calibrations(documents(4, dif_share=0.3)), wave="w1")
    api.analyse()
    api.submit(calibrations(shifted(4)), wave="w2")
    assert "need not end" not in visit(api, f"/analyses/{api.analyse()['id']}").text
    api.put("/v1/surveys/s/scale", json={"analysis": 1})
    api.analyse()
    ends, means = (
        {row["group"]: row[column] for row in api.json(f"/v1/analyses/3/{table}")["data"]}
        for table, column in (("trends", "to_mean"), ("ranking", "mean"))
    )
    group = max(ends, key=lambda each: abs(ends[each] - means[each]))
    said = f"{group}'s ends at {wording.number(ends[group])}, and its mean is {wording.number(means[group])}."
    for path in ("/analyses/3", "/surveys/s"):
        assert said in text_of(visit(api, path).part("trends"))


def test_labels_stand_in_plots_and_trends(api):
    label = "Counts <b>to</b> ten"
    for wave, found in (("w1", documents(4)), ("w2", shifted(4))):
        api.submit([alter(each, "item03", label=label) for each in calibrations(found)], wave=wave)
    api.analyse()
    report = visit(api, "/analyses/1/report.html")
    assert [text_of(each) for each in report.part("map").findall(".//tspan")] == [label]
    assert label in text_of(report.part("curves"))
    for page in (report, visit(api, "/surveys/s"), visit(api, "/analyses/1/group", name="G002")):
        assert f"item03 ({label})" in [row[-1] for row in page.rows("Trends")]


def test_a_map_shows_the_words_that_tell_long_labels_apart():
    labels = {"a": "Can the child, with no help, count to ten?", "b": "Can the child, with no help, dress?"}
    plot = heat_maps.groups_by_items([], ["A"], ["a", "b"], Links(), "the consensus", labels)
    page = Page(f"<html><body>{plot.svg}</body></html>")
    assert list(map(text_of, page.all("tspan"))) == ["…count to ten?", "…dress?"]


def test_every_csv_of_the_pages_is_marked_for_excel_and_none_of_the_api(api):
    api.submit(calibrations(json.loads(json.dumps(shifted(3)).replace("G002", "Côte d’Ivoire"))))
    api.analyse()
    pages = ["", "/findings", "/flags", "/ranking", "/pair?reference=G001&focal=G003"]
    links = {
        link
        for path in ["/flags", "/findings", *(f"/analyses/1{each}" for each in pages)]
        for link in visit(api, path).links()
    }
    assert not [link for link in links if link.startswith("/v1")]
    files = [link for link in links if ".csv" in link]
    assert len(files) >= 8
    for link in files:
        for_programs = api.get(f"/v1{link.removeprefix('/download')}").content
        assert for_programs[:1].isalpha() and api.get(link).content == b"\xef\xbb\xbf" + for_programs, link

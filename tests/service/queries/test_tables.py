"""Findings, the ranking, the fixed scale and trends in the service, against the library."""

import csv
import io

import pytest

import rdif
from rdif_service.queries.loader import freeze
from tests.rdif.analysis.test_models import group
from tests.service.web.reading import calibrations, crawl, documents, shifted, text_of, visit
from tests.support.examples import assert_same_rows, iccs, relabel, shift


def only(rows, like):
    return [{name: row[name] for name in like[0]} for row in rows]


def in_wave(found, wave):
    return [relabel(each, wave=wave) for each in found]


def test_the_service_gives_the_librarys_answers(api):
    earlier, later = in_wave(iccs()[:5], "w1"), in_wave([shift(each, "vote", 1) for each in iccs()[:2]], "w2")
    api.submit(earlier)
    api.submit(later, wave="w2")
    here = f"/v1/analyses/{api.analyse(method='adaptive')['id']}"
    expected = rdif.analyse([*earlier, *later])
    assert_same_rows(only(api.rows(f"{here}/findings", limit=7), expected.findings), expected.findings)
    assert_same_rows(api.json(f"{here}/ranking")["data"], expected.groups)
    assert_same_rows(api.json("/v1/surveys/s/trends")["data"], expected.trends)
    assert [row["drifted_items"] for row in expected.trends] == [["vote"], ["vote"]]
    what_if = {"drop": ["party"], "free": ["DNK:local"]}
    assert_same_rows(api.json(f"{here}/ranking", **what_if)["data"], expected.what_if(**what_if))
    rows = list(csv.DictReader(io.StringIO(api.get(f"{here}/parameters.csv").text)))
    assert [float(row["slope"]) for row in rows] == pytest.approx(
        [row["slope"] for row in expected.parameters]
    )

    chosen = [
        row["item"] for row in expected.findings if (row["group"], row["verdict"]) == ("DNK", "differs")
    ]
    assert [row["item"] for row in api.rows(f"{here}/findings", group="DNK", verdict="differs")] == chosen
    differing = [row for row in expected.results if row["verdict"] == "differs"]
    assert len(api.rows(f"{here}/results", verdict="differs")) == len(differing) > 0
    for asked, cause in (({"drop": "nothing"}, "nothing"), ({"free": "XYZ:vote"}, "XYZ")):
        refused = api.get(f"{here}/ranking", params=asked)
        assert refused.status_code == 422 and cause in refused.json()["detail"]


def test_a_narrowed_run_does_not_stand_in_for_its_survey(api):
    api.submit(calibrations(shifted(5)))
    whole = api.analyse()["id"]
    for narrowed in ({"groups": ["G001", "G003", "G004"]}, {"items": ["item01", "item02", "item04"]}):
        api.analyse(**narrowed)
    assert [(row["analysis"], row["group"], row["item"]) for row in api.rows("/v1/findings")] == [
        (whole, "G002", "item03")
    ]
    assert "G002" in api.get("/v1/findings.csv").text and "In G002, people" in visit(api, "/findings").text


def test_changes_and_history_say_which_findings_are_new_and_which_are_gone(api):
    api.submit(calibrations(shifted(5)))
    api.analyse()
    mended = calibrations(documents(5))
    api.submit([mended[1], shift(mended[3], "item05", 2)], wave="w2")
    changed = api.json(f"/v1/analyses/{api.analyse()['id']}/changes")["findings"]
    cells = {kind: [(row["group"], row["item"]) for row in rows] for kind, rows in changed.items()}
    assert cells == {"new": [("G004", "item05")], "gone": [("G002", "item03")], "untested": []}
    past = api.rows("/v1/history", item="item03", group="G002")
    assert [(row["wave"], row["verdict"], row["change"]) for row in past] == [
        ("w1", "differs", None),
        ("w2", "comparable", "gone"),
    ]


def test_a_fixed_scale_holds_means_still_and_old_analyses_keep_theirs(api, tmp_path):
    def means(analysis):
        return {
            row["group"]: row["mean"] for row in api.json(f"/v1/analyses/{analysis['id']}/ranking")["data"]
        }

    api.submit(iccs()[:4])
    assert api.get("/v1/surveys/s/scale").status_code == 404
    assert api.put("/v1/surveys/s/scale", json={"analysis": api.analyse()["id"]}).status_code == 200
    before = api.analyse()
    api.submit(iccs()[4:7])
    after = api.analyse()
    placed = means(after)
    assert after["scale"] == before["scale"] is not None
    assert {name: placed[name] for name in means(before)} == pytest.approx(means(before), abs=1e-9)

    api.submit(iccs()[5:6], survey="alone")
    api.put("/v1/surveys/alone/scale", json={"scale": api.json("/v1/surveys/s/scale")})
    [(name, mean)] = means(api.analyse("alone")).items()
    assert mean == pytest.approx(placed[name], abs=1e-9)

    assert api.delete("/v1/surveys/s/scale").status_code == 204
    free = api.analyse()
    assert free["scale"] is None and means(free) != pytest.approx(placed, abs=0.01)
    assert means(after) == placed
    (archive := tmp_path / "a.zip").write_bytes(api.get(f"/v1/analyses/{after['id']}/archive.zip").content)
    assert {row["group"]: row["mean"] for row in rdif.analyse(archive).groups} == pytest.approx(
        placed, abs=1e-9
    )


def test_a_what_if_has_an_address_and_stores_nothing(api):
    api.submit(calibrations(shifted(5)))
    page = visit(api, here := f"/analyses/{api.analyse()['id']}")
    box = page.part("findings").find(".//input")
    form = page.part(box.get("form"))
    what_if = visit(api, form.get("action"), **{box.get("name"): box.get("value")})
    assert "item03 in G002 freed" in what_if.text
    assert what_if.rows("Ranking") != page.rows("Ranking") == visit(api, here).rows("Ranking")


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_every_page_opens_for_items_with_one_slope(api):
    api.submit([group(name, "gpcm", shifts={"i4": -1.0 * (name == "B")}) for name in "ABC"])
    api.analyse()
    api.submit([group(name, "pcm", shifts={"i4": -1.0 * (name == "B")}) for name in "ABC"], wave="w2")
    pages = crawl(api, here := f"/analyses/{api.analyse()['id']}")
    assert "lower on i4" in text_of(pages[here].part("findings"))
    assert pages[f"{here}/item?name=i4"].part("curves") is not None
    assert {row["reason"][7:24] for row in api.json("/v1/surveys/s/trends")["data"]} == {"has a generalised"}
    assert {(row["test"], row["change"]) for row in api.rows(f"/v1{here}/changes")} == {("joint", "untested")}
    assert all(row["signed_gap"] < -0.1 for row in api.rows("/v1/history", item="i4", group="B"))


def test_a_survey_that_is_deleted_while_its_scale_is_fitted_stays_deleted(api, monkeypatch):
    def freeze_and_delete(*given):
        scale = freeze(*given)
        assert api.delete("/v1/surveys/s").status_code == 204
        return scale

    api.submit(iccs()[:3])
    analysis = api.analyse()
    monkeypatch.setattr("rdif_service.jobs.analyses.freeze", freeze_and_delete)
    assert api.put("/v1/surveys/s/scale", json={"analysis": analysis["id"]}).status_code == 404
    assert api.rows("/v1/surveys") == []

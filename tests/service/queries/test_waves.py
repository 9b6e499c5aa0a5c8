import json

import pytest

import rdif
from rdif_service.db.schema import metadata
from tests.support.examples import assert_same_rows, iccs, keep_items, relabel, shift
from tests.support.stacks import run_rdif


def members(analysis):
    return [(member["group"], member["wave"]) for member in analysis["calibrations"]]


def count(api, table):
    with api.backend.database.read() as connection:
        return connection.exec_driver_sql(f"SELECT count(*) FROM {table}").scalar_one()


def test_a_back_filled_wave_never_displaces_a_newer_one(api):
    api.submit(iccs()[:2], wave="MICS10")
    api.submit(iccs()[:3], wave="MICS7")
    assert members(api.analyse()) == [("BGR", "MICS10"), ("CHL", "MICS10"), ("COL", "MICS7")]
    assert members(api.analyse(wave="MICS7")) == [("BGR", "MICS7"), ("CHL", "MICS7"), ("COL", "MICS7")]


def test_dates_outrank_names(api):
    api.submit(iccs()[:2], wave="autumn", date="2024-10-01")
    api.submit(iccs()[:2], wave="spring", date="2024-04-01")
    assert members(api.analyse()) == [("BGR", "autumn"), ("CHL", "autumn")]


@pytest.mark.parametrize(
    "settings", [{"reference": "COL"}, {"groups": ["DNK", "BGR"], "items": ["obey", "vote", "news", "party"]}]
)
def test_designs_give_what_the_library_gives(api, settings):
    api.submit(iccs()[:4])
    api.analyse()
    assert_same_rows(api.results(api.analyse(**settings)), rdif.compare(iccs()[:4], **settings).rows())


def test_bad_settings_and_designs_are_refused_by_name(api):
    api.submit(iccs()[:3])
    for settings, field in [
        ({"design": "star"}, "design"),
        ({"design": "drift"}, "design"),
        ({"design": "reference"}, "reference"),
        ({"reference": "XXX"}, "reference"),
        ({"wave": "w9"}, "wave"),
        ({"groups": ["BGR"]}, "groups"),
        ({"items": ["obey", "vote", "nwes"]}, "items"),
        ({"items": ["obey", "obey", "vote"]}, "items"),
        ({"alpha": 5}, "alpha"),
        ({"metod": "symmetric"}, "metod"),
    ]:
        response = api.post("/v1/surveys/s/analyses", json=settings)
        assert (response.status_code, response.json()["errors"][0]["field"]) == (422, field)
    assert api.rows("/v1/surveys/s/analyses") == []


def test_a_rerun_computes_only_new_pairs_and_copies_no_rows(api):
    api.submit(iccs()[:4])
    api.analyse()
    api.submit(iccs()[4:5])
    assert api.analyse()["pairs"] == {"total": 10, "done": 10, "reused": 6, "failed": 0}
    assert count(api, "item_results") == 10 * 12 * 3
    assert api.analyse(adjust="bh")["pairs"]["reused"] == 10
    assert api.analyse(alpha=0.01)["pairs"]["reused"] == 0


def test_changes_are_the_difference_of_the_flags(api, monkeypatch):
    monkeypatch.setattr("rdif_service.queries.changes._BLOCK", 1)
    api.submit(iccs()[:4])
    before = api.analyse()
    api.analyse(method="halpin2022")
    api.submit([shift(iccs()[1], "rights", 1.5), keep_items(iccs()[4], ["obey", "vote", "news"])], wave="w2")
    api.delete("/v1/surveys/s/waves/w1/calibrations/DNK")
    after = api.analyse()
    path = f"/v1/analyses/{after['id']}/changes"
    overview = api.json(path)
    assert overview["against"] == before["id"]
    assert (overview["groups"]["added"], overview["groups"]["removed"]) == (["DOM"], ["DNK"])
    assert [(each["group"], each["after"][0]["wave"]) for each in overview["groups"]["replaced"]] == [
        ("CHL", "w2")
    ]
    assert overview["pairs"] == {"added": 3, "recomputed": 2, "removed": 3}

    def keys(rows):
        shared = (row for row in rows if not {row["reference"], row["focal"]} & {"DNK", "DOM"})
        return {(row["reference"], row["focal"], row["item"], row["test"]) for row in shared}

    for earlier in (before, api.analyse(method="robustdif")):
        old, new = (keys(api.results(analysis, flagged=True)) for analysis in (earlier, after))
        gained, cleared = (
            api.rows(path, against=earlier["id"], change=kind, limit=2) for kind in ("gained", "cleared")
        )
        assert (keys(gained), keys(cleared)) == (new - old, old - new) != (set(), set())
        assert api.json(path, against=earlier["id"])["flags"] == {
            "gained": len(gained),
            "cleared": len(cleared),
            "untested": 0,
        }
        assert all(row["after"]["flagged"] and not row["before"]["flagged"] for row in gained)


def test_waves_are_listed_in_pages_like_any_list(api):
    for wave in ("w10", "w2", "w1"):
        api.submit([], wave=wave)
    assert [wave["name"] for wave in api.rows("/v1/surveys/s/waves", limit=1)] == ["w1", "w2", "w10"]


def test_history_spans_waves_and_surveys(api):
    for survey in ("a", "b"):
        api.submit(iccs()[:3], survey, "w2")
        api.analyse(survey)
    api.submit([shift(iccs()[0], "vote", 3)], "a", "w10")
    latest = api.analyse("a")
    api.analyse("a", design="drift")
    rows = api.rows("/v1/history", item="vote", group="BGR", limit=1)
    assert [(row["survey"], row["wave"]) for row in rows] == [("a", "w2"), ("a", "w10"), ("b", "w2")]
    assert (rows[1]["analysis"], rows[1]["comparisons"], rows[1]["large"]) == (latest["id"], 2, 2)
    assert rows[1]["signed_gap"] > 0.1
    assert len(api.rows("/v1/history", group="CHL", survey="a")) == 12
    assert api.get("/v1/history").status_code == 422


@pytest.mark.parametrize(
    "settings",
    [
        {"method": "halpin2022", "alpha": 0.01, "reference": "CHL"},
        {"design": "drift", "groups": ["BGR", "CHL"]},
    ],
)
def test_an_archive_reproduces_its_analysis(api, tmp_path, settings):
    api.submit(iccs()[:3], wave="z", date="2009-01-01")
    api.submit([relabel(iccs()[5], group="BGR")], wave="a", date="2016-01-01")
    analysis = api.analyse(**settings)
    (tmp_path / "a.zip").write_bytes(api.get(f"/v1/analyses/{analysis['id']}/archive.zip").content)
    reproduced = json.loads(run_rdif("compare", tmp_path / "a.zip", "--format", "json").stdout)
    assert_same_rows(reproduced, api.results(analysis), ignoring=())


def test_deleting_frees_what_nothing_else_uses_and_nothing_more(api):
    api.submit(iccs()[:2], survey="other")
    other = api.analyse("other")
    api.submit(iccs()[:4])
    everyone, some = api.analyse(), api.analyse(reference="BGR")
    kept = api.results(some)
    assert api.delete(f"/v1/analyses/{everyone['id']}").status_code == 204
    assert api.results(some) == kept
    assert (count(api, "pairs"), count(api, "pair_details"), count(api, "item_results")) == (4, 4, 4 * 36)

    api.start()
    assert api.delete("/v1/surveys/s").status_code == 204
    assert len(api.results(other)) == count(api, "item_results") == 36
    api.delete("/v1/surveys/other")
    assert {table: count(api, table) for table in metadata.tables} == dict.fromkeys(metadata.tables, 0)


def test_a_wave_that_would_reorder_two_others_is_refused(api):
    api.submit(iccs()[:2], wave="MICS6", date="2019-01-01")
    api.submit(iccs()[:2], wave="MICS7")
    response = api.put("/v1/surveys/s/waves/pilot", json={"date": "2010-01-01"})
    assert (response.status_code, "'MICS7'" in response.json()["detail"]) == (422, True)
    api.submit([], wave="MICS7", date="2024-01-01")
    api.submit(iccs()[2:3], wave="pilot", date="2010-01-01")
    assert members(api.analyse()) == [("BGR", "MICS7"), ("CHL", "MICS7"), ("COL", "pilot")]


def test_a_flag_that_can_no_longer_be_tested_is_not_called_cleared(api):
    api.submit(iccs()[:2])
    flags = api.results(api.analyse(), flagged=True)
    api.submit([keep_items(iccs()[1], ["obey", "vote"])], wave="w2")
    changes = api.json(f"/v1/analyses/{api.analyse()['id']}/changes")
    assert changes["flags"] == {"gained": 0, "cleared": 0, "untested": len(flags)}
    assert {(row["change"], row["after"]) for row in changes["data"]} == {("untested", None)}
    assert f"{len(flags)} can no longer be tested" in api.get(f"/analyses/{changes['analysis']}/changes").text


def test_a_name_that_only_looks_like_a_stored_one_is_refused(api):
    api.submit([relabel(iccs()[0], group="C\u00f4te")])
    for name in ("Co\u0302te", "C\u00f4te "):
        document = json.loads(relabel(iccs()[0], group=name).to_json())
        assert api.put("/v1/surveys/s/waves/w2", json={"calibrations": [document]}).status_code == 422


def test_a_reruns_tallies_equal_those_from_scratch(api):
    api.submit(iccs()[:10])
    api.analyse()
    changed = keep_items(shift(iccs()[1], "rights", 1.5), ["obey", "rights", "vote", "news"])
    api.submit([changed, iccs()[10]], wave="w2")
    api.delete("/v1/surveys/s/waves/w1/calibrations/BGR")
    rerun, expected = api.analyse(), rdif.compare([changed, *iccs()[2:11]])
    assert rerun["pairs"]["reused"] == 28
    assert rerun["summary"] == expected.summary
    assert api.rows(f"/v1/analyses/{rerun['id']}/items") == expected.items
    assert api.rows(f"/v1/analyses/{rerun['id']}/groups") == expected.groups

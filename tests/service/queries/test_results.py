import base64
import csv
import io
import json

import pytest

import rdif
from rdif.results.rows import RESULT_COLUMNS
from rdif_service.queries.fast import page_search
from tests.support.examples import assert_same_rows, ecdi, iccs, keep_items, relabel


@pytest.fixture
def analysis(api):
    api.submit(iccs()[:5])
    return api.analyse()


def test_the_service_gives_what_the_library_gives(api, analysis):
    expected, path = rdif.compare(iccs()[:5]), f"/v1/analyses/{analysis['id']}"
    assert_same_rows(api.results(analysis), expected.rows())
    assert api.rows(f"{path}/items", limit=5) == expected.items
    assert api.rows(f"{path}/groups") == expected.groups
    assert analysis["summary"] == expected.summary
    for ours, theirs in zip(api.rows(f"{path}/pairs", limit=3), expected.pairs, strict=True):
        assert ours.keys() == theirs.keys()
        assert (ours["warnings"], ours["intercept"]) == (
            theirs["warnings"],
            pytest.approx(theirs["intercept"]),
        )
    curves = api.json(f"{path}/loss", reference="CHL", focal="BGR")
    assert curves["slope"]["loss"] == pytest.approx(expected.loss_curves("BGR", "CHL")["slope"]["loss"])

    consensus = rdif.consensus(iccs()[:5])
    assert_same_rows(api.rows(f"{path}/consensus", limit=50), consensus.rows())
    assert_same_rows(api.json(f"{path}/consensus")["groups"], consensus.groups)


def test_graded_items_reach_the_api(api, reference):
    calibrations = rdif.read(reference / "calibrations" / "pisa2009")
    api.submit(calibrations)
    analysis = api.analyse()
    assert_same_rows(api.results(analysis), rdif.compare(calibrations).rows())
    assert len(api.results(analysis, test="threshold3")) == 10 * 9


FILTERS = [
    ({"item": ["vote", "news"]}, lambda row: row["item"] in {"vote", "news"}),
    ({"item": "absent"}, lambda row: False),
    ({"group": "COL"}, lambda row: "COL" in (row["reference"], row["focal"])),
    ({"reference": "CHL", "focal": "DNK"}, lambda row: (row["reference"], row["focal"]) == ("CHL", "DNK")),
    (
        {"test": "slope,joint", "flagged": False},
        lambda row: row["test"] != "intercept" and not row["flagged"],
    ),
    ({"flagged": True}, lambda row: row["flagged"]),
    ({"size": "negligible"}, lambda row: row["size"] == "negligible"),
    (
        {"size": ["moderate", "large"], "flagged": True},
        lambda row: row["size"] != "negligible" and row["flagged"],
    ),
    ({"min_gap": 0.2}, lambda row: row["unsigned_gap"] >= 0.2),
    ({"wave": "w2"}, lambda row: False),
]


def test_filters_keep_exactly_the_rows_that_match(api, analysis):
    everything = api.results(analysis)
    for filters, keeps in FILTERS:
        assert api.results(analysis, limit=97, **filters) == list(filter(keeps, everything)), filters


def test_sorted_pages_neither_skip_nor_repeat_rows(api, analysis, monkeypatch):
    monkeypatch.setattr(page_search, "_LEADING_PAIRS", (2, 6))
    api.submit(ecdi(), survey="other")
    api.analyse("other")
    for path in (
        f"/v1/analyses/{analysis['id']}/results",
        "/v1/flags",
        f"/v1/analyses/{analysis['id']}/consensus",
    ):
        everything = api.rows(path)
        assert api.rows(path, limit=23) == everything
        for sort, column, sign in [("p", "p", 1), ("-size", "unsigned_gap", -1), ("-delta", "delta", -1)]:
            expected = sorted(everything, key=lambda row: (row[column] is None, sign * (row[column] or 0)))
            assert api.rows(path, limit=23, sort=sort) == expected, (path, sort)


def test_the_csv_has_every_row_at_full_precision(api, analysis):
    reader = csv.DictReader(io.StringIO(api.get(f"/v1/analyses/{analysis['id']}/results.csv").text))
    as_text = {None: "", True: "true", False: "false"}
    assert list(reader) == [
        {
            name: as_text[value] if value is None or isinstance(value, bool) else str(value)
            for name, value in row.items()
        }
        for row in api.results(analysis)
    ]
    assert reader.fieldnames == list(RESULT_COLUMNS)


def test_names_that_look_like_formulas_stay_text_in_the_csv(api):
    api.submit([relabel(ecdi()[0], group="=1+1"), ecdi()[1]])
    api.analyse()
    assert {row["reference"] for row in csv.DictReader(io.StringIO(api.get("/v1/flags.csv").text))} == {
        "'=1+1"
    }


def test_flags_come_from_the_latest_finished_analysis_of_each_survey(api, analysis):
    api.submit(ecdi(), survey="ecdi")
    api.analyse("ecdi")
    latest = api.analyse("ecdi", method="halpin2022")
    api.start("ecdi", method="robustdif")
    assert {(row["survey"], row["analysis"]) for row in api.rows("/v1/flags")} == {
        ("s", analysis["id"]),
        ("ecdi", latest["id"]),
    }
    assert_same_rows(api.rows("/v1/flags", survey="ecdi"), api.results(latest, flagged=True))
    assert {row["survey"] for row in api.rows("/v1/flags", item="ECD10")} == {"ecdi"}


def test_the_sql_view_has_the_same_rows(api, analysis):
    with api.backend.database.read() as connection:
        rows = [dict(row) for row in connection.exec_driver_sql("SELECT * FROM result_rows").mappings()]
    assert_same_rows(rows, api.results(analysis), ignoring=("delta_low", "delta_high", "trusted"))


def test_a_pair_that_cannot_be_compared_has_its_reason_and_the_analysis_succeeds(api):
    api.submit([*iccs()[:2], keep_items(iccs()[2], ["obey", "vote"])])
    analysis = api.analyse()
    assert analysis["pairs"] == {"total": 3, "done": 1, "reused": 0, "failed": 2}
    assert api.analyse()["pairs"] == {"total": 3, "done": 1, "reused": 1, "failed": 2}
    left = api.rows(f"/v1/analyses/{analysis['id']}/pairs", status="not_comparable")
    assert [(pair["focal"], "share 2 usable items" in pair["reason"]) for pair in left] == [("COL", True)] * 2
    assert len(api.rows(f"/v1/analyses/{analysis['id']}/pairs", warning="majority_dif")) == 1
    assert api.json(f"/v1/analyses/{analysis['id']}/consensus")["reason"]


def test_an_analysis_with_nothing_comparable_says_so(api):
    api.submit([iccs()[0], ecdi()[0]])
    analysis = api.analyse()
    assert analysis["summary"]["sentences"] == ["1 pair could not be compared; the list of pairs says why."]
    assert api.results(analysis) == api.rows(f"/v1/analyses/{analysis['id']}/items") == []


def test_bad_queries_name_the_field(api, analysis):
    for query in (
        "flaged=true",
        "size=huge",
        "test=mean",
        "sort=colour",
        "cursor=abc",
        "limit=0",
        "item=%00",
    ):
        response = api.get(f"/v1/analyses/{analysis['id']}/results?{query}")
        assert response.status_code == 422
        assert response.json()["detail"].startswith(query.split("=")[0])
    assert api.get("/v1/analyses/999/results.csv").status_code == 404
    assert api.get(f"/v1/analyses/{api.start()}/results.csv").status_code == 409


def test_a_rerun_between_two_pages_of_flags_does_not_mix_analyses(api, analysis):
    everything, first = api.rows("/v1/flags"), api.json("/v1/flags", limit=50)
    api.submit(iccs()[5:7])
    api.analyse()
    assert first["data"] + api.json(first["next"])["data"] == everything[:100]
    api.delete(f"/v1/analyses/{analysis['id']}")
    assert api.get(first["next"]).status_code == 409


def test_an_edited_cursor_cannot_overflow_a_column(api, analysis):
    for table, key in (("results", [1, 0, 1, 2**31 - 1]), ("consensus", [1, 1, 2**31 - 1])):
        cursor = base64.urlsafe_b64encode(json.dumps(key).encode()).decode()
        assert api.json(f"/v1/analyses/{analysis['id']}/{table}", cursor=cursor)["data"]

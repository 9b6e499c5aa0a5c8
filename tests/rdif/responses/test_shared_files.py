"""The checks on files from outside the project: real ones must pass, and the ordinary ones get their due."""

import pandas as pd
import pytest

import rdif
from benchmarks.constructs import SCALES as SOUND_SCALES

FIES = "WORRIED,HEALTHY,FEWFOOD,SKIPPED,ATELESS,RUNOUT,HUNGRY,WHLDAY"
PISA = {"group": "CNT", "weight": "W_FSTUWT", "missing": 9}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ecdi", {"group": "Country", "weight": "chweight"}),
        ("pirls2011", {"group": "country", "missing": 9}),
        ("pisa2009", {"group": "country", "stratum": "stratum", "cluster": "cluster"}),
        ("fies", {"group": "country", "items": FIES}),
        ("pisa2018_brr", PISA | {"items": [f"ST097Q0{k}TA" for k in range(1, 6)]}),
        ("pisa2018_brr", PISA | {"items": [f"ST160Q0{k}IA" for k in range(1, 6)]}),
        ("pisa2018_brr", PISA | {"items": [f"ST188Q0{k}HA" for k in (1, 2, 3, 6, 7)]}),
    ],
)
def test_real_files_raise_no_doubt(data, name, options):
    assert rdif.inspect(data / "responses" / f"{name}.csv", **options).doubts == []


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("alphabetical-labels.sav", ["order"]),
        ("text-answers.csv", ["words"]),
        ("three-header-rows.csv", []),
    ],
)
def test_the_proposal_for_an_ordinary_file_gives_the_clean_result(data, name, kinds):
    found = rdif.inspect(data / "ordinary" / name, group="country")
    assert [doubt["kind"] for doubt in found.doubts] == kinds
    fitted = rdif.calibrate(data / "ordinary" / name, **found.options)
    clean = rdif.calibrate(data / "ordinary" / "clean.csv", group="country")
    assert fitted["B"].estimates == pytest.approx(clean["B"].estimates)


@pytest.fixture(scope="module")
def covidistress(data):
    frame = pd.read_csv(data / "responses" / "covidistress.csv", keep_default_na=False, na_values=[""])
    return frame, frame[frame.groupby("country").country.transform("size") >= 200]


@pytest.mark.parametrize("scale", [*SOUND_SCALES, "miscoded"])
def test_of_real_rating_scales_only_the_miscoded_one_stops(covidistress, scale):
    for frame in covidistress:
        doubts = rdif.inspect(
            frame.filter(regex=f"country|{scale}"), group="country", items=f"{scale}_*"
        ).doubts
        stops = [(each["kind"], each["level"]) for each in doubts if each["level"] != "note"]
        assert stops == ([("no-answer", "stop")] if scale == "miscoded" else [])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("awkward/all-or-nothing/data.csv", []),
        ("awkward/balanced-scale/data.csv", []),
        ("awkward/slips-at-the-far-end/data.csv", [("order", "note")]),
        ("awkward/shorter-scale/data.csv", [("range", "ask")]),
        ("awkward/shorter-scale/right.csv", []),
        ("awkward/unseen-block-as-zero/data.csv", [("zeros", "note")]),
        ("awkward/unseen-block-as-zero/right.csv", []),
        ("ordinary/cant-choose.sav", [("no-answer", "stop")]),
        ("ordinary/mixed-lengths.csv", [("no-answer", "stop")] * 2),
        ("ordinary/two-missing-codes.csv", [("no-answer", "stop")]),
        ("ordinary/two-waves.csv", [("waves", "ask")]),
        ("ordinary/yes-1-no-0-unsure-3.csv", [("no-answer", "stop")]),
        ("ordinary/yes-1-no-2-unsure-3.csv", [("yes-no", "stop"), ("no-answer", "stop")]),
        ("ordinary/yes-1-no-3.csv", [("yes-no", "stop")]),
    ],
)
def test_a_simulated_file_raises_its_doubts_and_no_others(data, name, expected):
    doubts = rdif.inspect(data / name, group="country").doubts
    assert [(each["kind"], each["level"]) for each in doubts] == expected
    assert not any("--" in (each["on_form"] or each["cure"]) for each in doubts)


@pytest.mark.parametrize("name", ["almost-whole", "multiple-choice", "numbered-words", "two-digit-codes"])
def test_an_awkward_file_and_its_proposal_give_the_plain_files_fit(data, name):
    [path] = (data / "awkward" / name).glob("data.*")
    right = rdif.calibrate(path.with_name("right.csv"), group="country")["B"]
    for options in ({"group": "country"}, rdif.inspect(path).options):
        assert rdif.calibrate(path, strict=True, **options)["B"].estimates == pytest.approx(right.estimates)


def test_an_item_reversed_in_one_group_is_the_first_finding(data):
    first = rdif.analyse(data / "ordinary" / "reversed-in-one-group.csv", group="country").findings[0]
    assert (first["group"], first["item"], first["pattern"]) == ("C", "q4", "reversed")

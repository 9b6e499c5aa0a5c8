import json
import pickle

import numpy as np
import pandas
import pytest
from python_calamine import CalamineWorkbook

import rdif
from benchmarks.constructs import SCALES
from rdif.analysis.tables import TABLES
from rdif.formats.calibrations import write
from rdif.responses.reading import sources
from tests.support import mics
from tests.support.mics import row_of


@pytest.fixture(scope="module")
def whole():
    return rdif.analyse(mics.questionnaire(), cut={"play": 16})


@pytest.fixture(scope="module")
def children():
    return pandas.concat(
        (mics.frame(name).assign(country=name) for name in ("Eastland", "Midland", "Southland")),
        ignore_index=True,
    )


@pytest.mark.parametrize(("name", "options"), [("ecdi", {}), ("play", {"items": "PL*", "cut": 16})])
def test_a_construct_gives_what_a_run_of_its_own_does(whole, name, options):
    own = rdif.analyse(mics.FOLDER / "2019", codebook="ecdi2030", by="HL4", wave="2019", **options)
    assert [each.content_hash for each in own.calibrations] == [
        each.content_hash for each in whole.constructs[name].calibrations
    ]
    for table in TABLES:
        rows = [row for row in getattr(whole, table.name) if row["construct"] == name]
        assert [
            {key: row[key] for key in expected}
            for row, expected in zip(rows, getattr(own, table.name), strict=True)
        ] == getattr(own, table.name)
        assert whole.to_frame(table.name).columns[-1] == "construct"


def test_the_files_are_read_once(monkeypatch):
    read, original = [], sources.read_responses
    monkeypatch.setattr(
        sources, "read_responses", lambda path, *rest: read.append(path) or original(path, *rest)
    )
    rdif.calibrate(
        mics.FOLDER / "2019" / "Eastland", codebook="ecdi2030", construct=["a=EC2*", "b=PL1,PL2,PL3"]
    )
    assert len(read) == 1


def test_each_has_its_own_model_scoring_and_cuts_and_one_that_fails_stops_no_other(children, tmp_path):
    book = {
        "constructs": {
            "play": {"items": "PL*", "model": "gpcm", "cuts": [{"name": "played with", "at_least": 16}]},
            "words": ["EC25", "EC28", "EC29"],
            "short": "EC21,EC22",
            "absent": "XY*",
        },
        "codings": [{"items": ["EC2*"], "scores": {"1": 1, "2": 0}, "missing": [8]}],
        "guessing": {"EC25": 0.1},
    }
    (path := tmp_path / "book.json").write_text(json.dumps(book))
    analysis = rdif.analyse(
        children.assign(PL2=5 - children.PL2), group="country", codebook=path, reverse="PL2", cut="words=2"
    )
    assert {name: each.calibrations[0].model for name, each in analysis.constructs.items()} == {
        "play": "gpcm",
        "words": "2pl",
    }
    assert {(row["construct"], row["cut"]) for row in analysis.shares} == {
        ("play", "played with"),
        ("words", 2),
    }
    assert row_of(analysis.parameters, group="Midland", item="EC25")["guessing"] == 0.1
    assert all(row["slope"] > 0 for row in analysis.parameters)
    assert [each.source for each in analysis.refused] == ["the construct short", "the construct absent"]
    assert "the construct absent" in analysis.summary["sentences"][-1]
    assert list(rdif.analyse(children, group="country", codebook=path, items="PL*").constructs) == []


def test_what_ifs_decisions_and_fixed_scales_go_to_their_constructs(whole, tmp_path):
    whole.save_scale(tmp_path / "scale.json")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["scale-ecdi.json", "scale-play.json"]
    given = [{"group": "Southland", "item": "PL3", "decision": "keep"}]
    later = rdif.analyse(
        mics.questionnaire("2024"), scale=tmp_path / "scale.json", drop="EC40", decisions=given
    )
    assert {row["against"] for row in later.findings} == {"the fixed scale"}
    assert [(row["construct"], row["item"]) for row in later.decisions] == [("play", "PL3")]
    assert len({row["item"] for row in later.parameters}) == 25
    assert (
        whole.what_if(drop=["EC40"])[5:] == whole.groups[5:]
        and pickle.loads(pickle.dumps(whole)).groups == whole.groups
    )
    with pytest.raises(rdif.InputError, match="there is no item 'PL9'"):
        rdif.analyse(mics.questionnaire(), decisions=[{"item": "PL9", "decision": "drop"}])


def test_their_calibrations_can_be_saved_and_read_again(whole, tmp_path):
    write(mics.questionnaire(), tmp_path)
    assert rdif.analyse(tmp_path, cut="play=16").shares == whole.shares
    with pytest.raises(rdif.InputError, match="these are of ecdi, play"):
        rdif.compare(tmp_path)


def test_one_workbook_opens_with_the_grid(whole, tmp_path):
    whole.workbook(tmp_path / "all.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "all.xlsx")
    header, eastland, *_ = book.get_sheet_by_index(0).to_python()
    assert header == ["Group", "ecdi", "play"]
    assert eastland == [
        "Eastland",
        "some differ: alpha 0.86, 1 of 20 differ",
        "sound: alpha 0.79, 0 of 6 differ",
    ]
    assert book.get_sheet_by_name("Findings").to_python()[0][-2:] == ["note", "construct"]
    assert rdif.analyse(mics.questionnaire(), decisions=tmp_path / "all.xlsx").decisions == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"construct": "play"}, "names no items"),
        ({"construct": ["a=PL*", "A=EC*"]}, "is given twice"),
        ({"construct": "a/b=PL*"}, "cannot name a construct"),
        ({"construct": "a=PL*", "items": "PL*"}, "give items or construct"),
        ({"construct": "a=PL*", "cut": "b=3"}, "there is no construct 'b'"),
        ({"construct": "a=PL*", "reverse": "PL9"}, "has no item PL9"),
    ],
)
def test_faulty_constructs_are_refused(children, options, words):
    with pytest.raises(rdif.InputError, match=words):
        rdif.analyse(children, group="country", **options)


def test_several_scales_are_pointed_out_with_the_options_and_proposed(children):
    recoded = (2 - children.loc[:, "EC21":"EC38"]).where(lambda scores: scores >= 0)
    data = pandas.concat([children.country, recoded, children.filter(regex="^PL")], axis=1)
    notes = rdif.calibrate(data, group="country")[0].notes
    assert any("add --construct 'EC=EC*' --construct 'PL=PL*'" in note for note in notes)
    found = rdif.inspect(data)
    assert {name: len(items) for name, items in found.constructs.items()} == {"EC": 18, "PL": 6}
    assert list(rdif.analyse(data, **found.options).constructs) == ["EC", "PL"]


def test_one_trait_under_several_names_is_one_scale():
    rng = np.random.default_rng(0)
    answers = 1.5 * rng.normal(size=(1_000, 1)) > rng.logistic(size=(1_000, 12))
    data = pandas.DataFrame(
        answers.astype(int), columns=[f"{stem}_{k}" for stem in ("read", "write", "add") for k in range(4)]
    )
    assert rdif.inspect(data).constructs == {}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("covidistress", [*SCALES, "miscoded"]),
        ("pisa2018_brr", ["ST011", "ST097", "ST160", "ST188"]),
        ("pirls2011", []),
        ("pisa2009", []),
    ],
)
def test_real_questionnaires_are_split_and_real_tests_are_not(data, name, expected):
    missing = {} if name == "covidistress" else {"missing": 9}
    assert list(rdif.inspect(data / "responses" / f"{name}.csv", **missing).constructs) == expected

import json

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rdif import calibrate, inspect
from rdif.calibrator.group import MISSING, calibrate_group
from rdif.model.exceptions import InputError, LimitError
from rdif.responses.codes.codebook import load_codebook
from rdif.responses.options import CalibrateOptions
from tests.rdif.calibrator.simulated import IDS, assert_same_fit, simulate, survey

ECDI = [f"EC{number}" for number in range(21, 41)]
N = 900


@pytest.fixture(scope="module")
def mics():
    """A simulated children's file as MICS6 lays it out, and the scores behind it under both scorings."""
    random = np.random.default_rng(5)
    passed = simulate(N, np.linspace(1.5, -1, 20)[:, None], slopes=np.linspace(1, 1.6, 20))
    raw = 2.0 - passed
    raw[:, 18] = np.where(passed[:, 18], random.integers(2, 6, N), 1)
    raw[:, 19] = np.where(passed[:, 19], random.integers(1, 4, N), random.integers(4, 6, N))
    chance = random.random(raw.shape)
    raw[chance < 0.03], raw[chance < 0.01] = 8, 9
    default = np.where(raw >= 8, MISSING, passed)
    official = np.where(raw >= 8, 0, passed)
    skipped = raw[:, 5] != 1
    raw[skipped, 6], default[skipped, 6], official[skipped, 6] = np.nan, MISSING, 0

    age, weight = random.integers(12, 60, N).astype(float), random.uniform(0.3, 2.5, N)
    unfinished = np.arange(N) % 50 == 0
    weight[unfinished], age[unfinished] = 0, np.nan
    unasked = unfinished | (age < 24)
    raw[unasked], default[unasked], official[unasked] = np.nan, MISSING, MISSING
    cluster = np.arange(N) // 10 + 1
    background = {"HH1": cluster, "HH2": np.arange(N) % 10, "HL4": np.arange(N) % 2 + 1, "EC1": cluster % 3}
    sampling = {"cage": age, "CHWEIGHT": weight, "Stratum": (cluster - 1) // 15}
    return pd.DataFrame(background | dict(zip(ECDI, raw.T, strict=True)) | sampling), default, official


def expected_fit(frame, scores, inside=True):
    return calibrate_group(
        scores, ECDI, group="Fiji", weights=frame.CHWEIGHT * inside, clusters=frame.HH1, strata=frame.Stratum
    )


@pytest.mark.parametrize("official", [False, True])
def test_a_mics_file_needs_only_the_codebook(mics, tmp_path, official):
    frame, *scores = mics
    pyreadstat.write_sav(
        frame,
        tmp_path / "ch.sav",
        row_compress=True,
        missing_ranges={item: [8, 9] for item in ECDI},
        variable_value_labels={item: {1: "YES", 2: "NO", 8: "DK", 9: "NO RESPONSE"} for item in ECDI[:18]},
    )
    fitted = calibrate(tmp_path / "ch.sav", codebook="ecdi2030", name="Fiji", official=official)["Fiji"]
    assert_same_fit(fitted, expected_fit(frame, scores[official]))
    assert (fitted.errors, fitted.model) == ("design", "2pl")
    assert "The cluster is HH1, as the codebook says." in fitted.notes


def test_an_age_filter_is_a_subpopulation(mics):
    frame, scores, _ = mics
    (fitted,) = calibrate(frame, codebook="ecdi2030", where="CAGE>=36")
    assert_same_fit(fitted, expected_fit(frame, scores, frame.cage >= 36))


def test_a_skipped_item_that_was_filled_in_is_still_missing(mics):
    frame, scores, _ = mics
    filled = frame.assign(EC27=frame.EC27.mask(frame.EC26 == 2, 2))
    assert_same_fit(calibrate(filled, codebook="ecdi2030")[0], expected_fit(frame, scores))


def test_the_dhs_variant_codes_no_as_zero(mics):
    frame, scores, _ = mics
    names = {"CHWEIGHT": "v005", "HH1": "v021", "Stratum": "v022"} | {item: f"ecd{item[2:]}" for item in ECDI}
    zeroed = frame.replace({item: {2: 0} for item in ECDI[:18]})
    (fitted,) = calibrate(zeroed.rename(columns=names), codebook="ecdi2030-dhs")
    assert_same_fit(fitted, expected_fit(frame, scores))
    with pytest.raises(InputError, match="column EC21: the code 0 is not in the codebook"):
        calibrate(zeroed, codebook="ecdi2030")


def test_items_numbered_otherwise_are_renamed(mics):
    frame, scores, _ = mics
    columns = {item: f"EC{int(item[2:]) + 1}" for item in ECDI}
    rename = {column: item for item, column in columns.items()}
    (fitted,) = calibrate(frame.rename(columns=columns), codebook="ecdi2030", rename=rename)
    assert_same_fit(fitted, expected_fit(frame, scores))


def test_absent_items_and_sampling_columns_are_reported(mics):
    (fitted,) = calibrate(mics[0].drop(columns=["EC40", "CHWEIGHT"]), codebook="ecdi2030")
    assert [each.item for each in fitted.excluded] == ["EC40"]
    assert "No weight was used: there is no column chweight." in fitted.notes
    with pytest.raises(InputError, match=r"no column for EC21.*rename"):
        calibrate(survey(), codebook="ecdi2030")


def test_items_narrow_a_codebook_and_the_skip_still_holds(mics):
    items = ["ec27", *ECDI[10:16]]
    filled = mics[0].assign(EC27=mics[0].EC27.mask(mics[0].EC26 == 2, 2))
    (fitted,) = calibrate(filled, codebook="ecdi2030", items=items)
    assert fitted.items[0].id == "EC27"
    assert_same_fit(fitted, calibrate(mics[0], codebook="ecdi2030", items=items)[0])


def test_mics_codes_without_a_codebook_get_a_question(mics):
    with pytest.raises(InputError, match="is 1 yes"):
        calibrate(mics[0], items=ECDI)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_codebook_scores_words(tmp_path, encoding):
    path = tmp_path / "book.json"
    path.write_text('{"codings": [{"scores": {"sí": 1, "no": 0}}]}', encoding=encoding)
    columns = survey()
    words = columns | {item: [("No", "SÍ")[score] for score in columns[item]] for item in IDS}
    assert_same_fit(calibrate(words, codebook=path)[0], calibrate(columns)[0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"codings": [', "not valid JSON .* at line 1"),
        pytest.param("[" * 100_000, "nested past the limit", id="deep"),
        ('{"codings": [{"scores": {"1": 1, "1": 0}}]}', "'1' twice"),
        ('{"codings": [{"scores": {"1": 1}, "missing": ["1.0"]}]}', "two meanings"),
        ('{"codings": [{"scores": {"1": -1}}]}', r"codings\[0\].scores.1"),
        ('{"codings": [{"scores": {"1": 1}}, {"scores": {"1": 0}}]}', "only one"),
        ('{"codings": [{"items": ["a", "A"], "scores": {"1": 1}}]}', "listed twice"),
        ('{"codings": [{"scores": {"1": 1}}], "asked_after": {"b": "a"}}', "in no coding"),
        ('{"codings": [{"scores": {"1": 1}}], "wieght": "w"}', "wieght: is not a known field"),
    ],
)
def test_faulty_codebooks_are_explained(tmp_path, content, message):
    (tmp_path / "book.json").write_text(content)
    with pytest.raises(InputError, match=f"^codebook book.json.*{message}"):
        load_codebook(tmp_path / "book.json")


def test_an_oversized_codebook_is_refused(tmp_path):
    (tmp_path / "book.json").write_text(" " * 1_000_001)
    with pytest.raises(LimitError, match="1 MB"):
        load_codebook(tmp_path / "book.json")


WORDS = st.sampled_from(["codings", "items", "scores", "missing", "columns", "asked_after", "1", "q1", "\n"])
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=60)
@given(st.dictionaries(WORDS, JSON, max_size=1), st.dictionaries(WORDS, JSON, max_size=1))
def test_any_codebook_gives_only_clear_errors(tmp_path_factory, outer, inner):
    path = tmp_path_factory.getbasetemp() / "fuzzed.json"
    path.write_text(json.dumps({"codings": [{"items": IDS, "scores": {"0": 0, "1": 1}} | inner]} | outer))
    try:
        assert len(calibrate(survey(), codebook=path)) == 1
    except InputError as error:
        assert "\n" not in str(error)


@settings(max_examples=100)
@given(st.sampled_from(list(CalibrateOptions.model_fields)), JSON)
def test_any_option_is_refused_or_survives_json(field, value):
    try:
        options = CalibrateOptions.from_dict({field: value})
    except InputError as error:
        assert str(error).startswith(field)
    else:
        assert CalibrateOptions.model_validate_json(options.model_dump_json()) == options


def as_dhs(frame):
    """The same children in a DHS file, whose last item has four answers."""
    names = {"CHWEIGHT": "v005", "HH1": "v021", "Stratum": "v022"} | {item: f"ecd{item[2:]}" for item in ECDI}
    codes = {item: {2: 0} for item in ECDI[:18]} | {"EC40": {3: 2, 4: 3, 5: 4}}
    return frame.replace(codes).rename(columns=names)


def test_the_last_dhs_item_has_four_answers(mics):
    frame, scores, _ = mics
    assert_same_fit(calibrate(as_dhs(frame), codebook="ecdi2030-dhs")[0], expected_fit(frame, scores))


def test_four_answers_in_a_mics_file_stop_unless_labels_explain_them(mics, tmp_path):
    frame, scores, _ = mics
    four = frame.replace({"EC40": {3: 2, 4: 3, 5: 4}})
    with pytest.raises(InputError, match="EC40 fit a version of the question with 4 answers"):
        calibrate(four, codebook="ecdi2030")
    labels = {1: "A LOT MORE", 2: "MORE", 3: "THE SAME OR LESS", 4: "NOT AT ALL"}
    turned = four.replace({"EC40": {1: 4, 2: 3, 3: 2, 4: 1}})
    pyreadstat.write_sav(turned, tmp_path / "ch.sav", variable_value_labels={"EC40": labels})
    assert_same_fit(calibrate(tmp_path / "ch.sav", codebook="ecdi2030")[0], expected_fit(frame, scores))


@pytest.mark.parametrize("shift", [-14, 1])
def test_a_file_that_numbers_the_items_otherwise_gets_the_rename(mics, shift):
    frame, scores, _ = mics
    moved = frame.rename(columns={item: f"EC{int(item[2:]) + shift}" for item in ECDI})
    with pytest.raises(InputError, match=f"number the items EC{21 + shift} to EC{40 + shift}") as caught:
        calibrate(moved, codebook="ecdi2030")
    options = {"codebook": "ecdi2030", "rename": str(caught.value).partition("--rename ")[2]}
    assert_same_fit(calibrate(moved, **options)[0], expected_fit(frame, scores))
    assert_same_fit(calibrate(moved, **inspect(moved, **options).options)[0], expected_fit(frame, scores))


def test_a_proposal_keeps_what_a_shipped_codebook_says(mics):
    frame, _, official = mics
    found = inspect(as_dhs(frame), codebook="ecdi2030-dhs", official=True)
    assert_same_fit(calibrate(as_dhs(frame), **found.options)[0], expected_fit(frame, official))

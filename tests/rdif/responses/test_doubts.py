"""Files as questionnaires come, simulated. Each gives the clean file's fit, or a message with a cure that does."""

import json
import re

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import rdif
from rdif import InputError, calibrate
from rdif.responses.checks.codes import review_codes
from rdif.responses.codes.scorer import Scorer
from rdif.responses.doubts import DoubtError
from rdif.responses.inspection.columns import options_for
from rdif.responses.scoring.item_codes import ItemCodes
from tests.rdif.calibrator.simulated import IDS, assert_same_fit, simulate, write_csv

N = 900
AGREEMENT = ["Strongly disagree", "Disagree", "Agree", "Strongly agree"]
SCORES = simulate(N, [(1.5, 0, -1.5)] * 6) + 1
UNSURE = np.random.default_rng(2).random(SCORES.shape) < 0.08


def columns(table, **others):
    return {
        "country": ["A", "B"] * (len(table) // 2),
        **dict(zip(IDS, np.transpose(table), strict=True)),
        **others,
    }


def fit(table, **options):
    return calibrate(columns(table), group="country", **options)


def same(found, expected):
    assert [each.group for each in found] == [each.group for each in expected]
    for one, other in zip(found, expected, strict=True):
        assert_same_fit(one, other)


def hashes(found):
    return [each.content_hash for each in found]


def write_sav(path, table, labels, **options):
    frame = pd.DataFrame(columns(table))
    pyreadstat.write_sav(frame, path, variable_value_labels=dict.fromkeys(IDS, labels), **options)
    return path


BLANKED = np.where(UNSURE, None, SCORES)
YES = (SCORES > 2).astype(int)
ONLY_THE_ANSWERS_SHOW = {
    "unsure on top": (np.where(UNSURE, 5, SCORES), "gave 5 to q1.* above the rest.*--missing 5", BLANKED),
    "unsure at the bottom": (np.where(UNSURE, 0, SCORES), "gave 0 to q1.* below the rest", BLANKED),
    "two such codes": (
        np.where(UNSURE, 5 + np.arange(N)[:, None] // 2 % 2, SCORES),
        "--missing 5,6",
        BLANKED,
    ),
    "in one item": (
        np.where(UNSURE & (np.arange(6) == 2), 5, SCORES),
        "gave 5 to q3 do",
        np.where(np.arange(6) == 2, BLANKED, SCORES),
    ),
    "yes 1, no 0, unsure 3": (np.where(UNSURE, 3, YES), "gave 3", np.where(UNSURE, None, YES)),
    "yes 1, no 2, unsure 3": (np.where(UNSURE, 3, 2 - YES), "is 1 yes.*gave 3", None),
    "shuffled": (np.array([0, 2, 1, 4, 3])[SCORES], "in the order 2, 1, 4, 3", None),
    "shuffled beyond any trend": (np.array([0, 2, 4, 1, 3])[SCORES], "in the order 2, 4, 1, 3", None),
}
MISCODED = {
    "yes 1, no 3": (3 - 2 * YES, "codes 1 and 3 .* is 1 yes", YES),
    "yes 1, no 5": (5 - 4 * YES, "codes 1 and 5 .* is 1 yes", YES),
    "words": (np.array(["", *AGREEMENT])[SCORES], "as words.*rdif inspect", SCORES),
    "counts": (np.array(["", "0", "1", "2", "3+"])[SCORES], "is not a score", SCORES),
    "around zero": (
        np.array([0, -1, 0, 0, 1])[SCORES],
        "-1 is not a score",
        np.array([0, 0, 1, 1, 2])[SCORES],
    ),
}


@pytest.mark.parametrize("case", MISCODED)
def test_miscoded_answers_stop_and_the_proposal_gives_the_clean_fit(case):
    table, message, clean = MISCODED[case]
    with pytest.raises(InputError, match=message):
        fit(table, strict=True)
    found = rdif.inspect(columns(table))
    assert len(found.doubts) > 1
    same(calibrate(columns(table), strict=True, **json.loads(json.dumps(found.options))), fit(clean))


@pytest.mark.parametrize("case", ONLY_THE_ANSWERS_SHOW)
def test_the_answers_alone_stop_a_run_and_rewrite_nothing(case):
    table, message, clean = ONLY_THE_ANSWERS_SHOW[case]
    with pytest.raises(DoubtError, match=message) as caught:
        fit(table)
    found = rdif.inspect(columns(table))
    assert all(code["score"] == int(code["code"]) for each in found.columns[1:] for code in each["codes"])
    with pytest.raises(DoubtError):
        calibrate(columns(table), strict=True, **found.options)
    same(fit(table, strict=True, confirm=caught.value.kinds), fit(table, codebook=found.codebook))
    if clean is not None:
        same(
            fit(table, strict=True, missing=re.search(r"--missing (\S+),", str(caught.value))[1]), fit(clean)
        )


def test_words_of_unknown_order_are_left_open():
    table = np.array(["", "bovo", "ruma", "kelu", "tasi"])[SCORES]
    found = rdif.inspect(columns(table))
    assert {code["score"] for code in found.columns[1]["codes"]} == {None}
    for column in found.columns[1:]:
        column.update(role="item", codes=[code | {"open": True} for code in column["codes"]])
    with pytest.raises(InputError, match="left open in the codebook"):
        calibrate(columns(table), **options_for(found.columns))


def test_the_codebook_in_a_message_keeps_the_other_items():
    mixed = np.where(np.arange(6) < 2, 2 - YES, SCORES)
    with pytest.raises(InputError) as caught:
        fit(mixed)
    codebook = json.loads(re.search(r"\{.*\}", str(caught.value))[0])
    same(fit(mixed, codebook=codebook), fit(np.where(np.arange(6) < 2, YES, SCORES)))


def test_a_doubt_can_be_confirmed():
    assert fit(np.where(UNSURE, 5, SCORES), confirm="no-answer")[0].items[0].categories == (1, 2, 3, 4, 5)


def test_confirming_one_doubt_lets_no_other_through():
    table = simulate(N, [np.linspace(3, -2, 10)] * 6)
    table[:9, 0] = table[9:12, 2] = 88
    table[:5, 1] = 99
    with pytest.raises(DoubtError) as caught:
        fit(table, confirm="no-answer:q1=88,no-answer:q2=99")
    assert caught.value.kinds == ["no-answer:q1+q3=88"]
    assert "--confirm no-answer:q1+q3=88" in str(caught.value) and "--" not in caught.value.reason
    assert fit(table, confirm=["no-answer:Q*=88", "no-answer:q2=99"])[0].notes[0].startswith("No items")
    assert "let this through: does 88 mean no answer in q1, q3" in fit(table, confirm="no-answer")[0].notes[0]
    with pytest.raises(InputError, match=r"confirm.*no kind of doubt"):
        fit(table, confirm="no-anser:q1=88")


@pytest.mark.parametrize("labelled", [False, True])
def test_two_scales_each_have_their_own_code_for_no_answer(tmp_path, labelled):
    is_long, longer = np.arange(6) < 3, simulate(N, [(2, 0.7, -0.5, -2)] * 6) + 1
    table = np.where(UNSURE, 5 + is_long, np.where(is_long, longer, SCORES))
    labels = {
        item: {5 + int(long): "Can't choose"} for item, long in zip(IDS, is_long, strict=True) if labelled
    }
    pyreadstat.write_sav(
        pd.DataFrame(columns(table)), path := tmp_path / "s.sav", variable_value_labels=labels
    )
    found = rdif.inspect(path, group="country")
    assert [each["key"] for each in found.doubts] == ["no-answer:q1+q2+q3=6", "no-answer:q4+q5+q6=5"]
    assert found.columns[1]["codes"][4]["score"] == 5
    missing = [re.search(r"--missing ([\w=,]*\d)", each["cure"])[1] for each in found.doubts]
    same(calibrate(path, group="country", missing=missing, strict=True), fit(np.where(UNSURE, None, table)))


def test_a_group_with_a_shorter_scale_is_asked_about():
    table = SCORES.copy()
    table[1::2] = table[1::2].clip(max=3)
    with pytest.raises(DoubtError, match=r"B never gave a 4.*--confirm range:B=4"):
        fit(table, strict=True)
    assert hashes(fit(table, strict=True, confirm="range:B=4")) == hashes(fit(table))


def test_repeated_people_are_asked_about_but_not_households():
    stacked = columns(np.tile(SCORES[:300], (3, 1)), id=np.tile(np.arange(300), 3))
    with pytest.raises(DoubtError, match="600 of 900 rows repeat the id"):
        calibrate(stacked, group="country", items=IDS, strict=True)
    assert len(calibrate(stacked, group="country", cluster="id", strict=True)) == 2
    assert len(calibrate(columns(SCORES, id=stacked["id"]), group="country", strict=True)) == 2


def test_a_factor_that_does_not_suit_a_group_is_asked_about():
    zone, half = np.arange(N) // 4 % 30, np.arange(N) // 2 % 2
    weights = {f"r{z}_{h}": np.where(zone == z, 2.0 * (half == h), 1) for z in range(30) for h in (0, 1)}
    options = {"group": "country", "weight": "w", "replicate_weights": "r*", "strict": True}
    data = columns(SCORES, w=np.ones(N), **weights)
    with pytest.raises(DoubtError, match=r"does not suit A, B.* 1\.41 times.*about 0\.5"):
        calibrate(data, jackknife_factor=1, **options)
    assert len(calibrate(data, jackknife_factor=0.5, **options)) == 2


def test_a_row_of_totals_is_named():
    data = columns(np.vstack([SCORES[1:], SCORES[1:].sum(axis=0)]))
    with pytest.raises(InputError, match=f"row {N} holds the totals"):
        calibrate(data, group="country")


@pytest.mark.parametrize(
    "labels",
    [{"column_labels": {"X1": "Country/region"}}, {"variable_value_labels": {"X1": {1: "Fiji", 2: "Peru"}}}],
)
def test_a_column_that_is_labelled_as_the_country_is_no_item(tmp_path, labels):
    frame = pd.DataFrame(columns(SCORES, X1=[1, 2] * (N // 2))).drop(columns="country")
    pyreadstat.write_sav(frame, path := tmp_path / "s.sav", **labels)
    with pytest.raises(DoubtError, match="is the column X1 the group"):
        calibrate(path, strict=True)
    assert [each["role"] for each in rdif.inspect(path).columns] == [*["item"] * 6, "group"]


def test_a_codebook_does_not_overrule_the_labels_in_silence(tmp_path):
    path = write_sav(tmp_path / "s.sav", 1 + YES, {1: "No", 2: "Yes"})
    options = {"group": "country", "strict": True}
    with pytest.raises(DoubtError, match=r"q1 scores 1 \('No'\) as 1 and 2 \('Yes'\) as 0"):
        calibrate(path, codebook={"codings": [{"scores": {"1": 1, "2": 0}}]}, **options)
    same(calibrate(path, codebook={"codings": [{"by_label": {"no": 1, "yes": 0}}]}, **options), fit(1 - YES))


def test_a_shuffle_in_one_group_is_found():
    table = simulate(2_400, [(1.5, 0, -1.5)] * 6) + 1
    table[:400] = np.array([0, 4, 2, 1, 3])[table[:400]]
    with pytest.raises(InputError, match="in A alone"):
        calibrate(columns(table) | {"country": np.repeat(list("ABCDEF"), 400)}, group="country", strict=True)


@pytest.mark.parametrize("n", [40, 120, 1_000])
@pytest.mark.parametrize("slopes", [(0.1, 0.2, 0.3, 0, 0.4, 0.2), (1, -1.4, 0.1, 2, -0.3, 1)])
def test_small_groups_and_weak_items_raise_no_doubt(n, slopes):
    for seed in range(4):
        table = simulate(n, [(2, 0.7, -0.5, -2)] * 6, slopes=slopes, seed=seed)
        assert rdif.inspect(columns(table), group="country").doubts == []


@pytest.mark.parametrize("label", ["Can’t choose", "Weiß nicht", "Затрудняюсь ответить", "Zo brak"])
def test_a_label_for_no_answer_is_named_in_any_language(tmp_path, label):
    path = write_sav(tmp_path / "s.sav", np.where(UNSURE, 5, SCORES), {5: label})
    with pytest.raises(InputError, match=f"{label}.*--missing 5"):
        calibrate(path, group="country")


def test_labels_are_kept_outside_the_hash(tmp_path):
    labels = {1: "No", 2: "Not sure", 3: "Probably", 4: "Yes"}
    path = write_sav(tmp_path / "s.sav", SCORES, labels, column_labels={"q1": "<b>Reads</b>", "q2": "Counts"})
    found = calibrate(path, group="country", strict=True, encoding="latin-1")
    assert [item.label for item in found[0].items[:3]] == ["<b>Reads</b>", "Counts", None]
    assert found[0].notes[0] == "A high score means answers such as 4 ('Yes') to q1 ('<b>Reads</b>')."
    assert hashes(found) == hashes(fit(SCORES))


def test_files_are_matched_by_label_and_by_name(tmp_path):
    plain, turned = dict(enumerate(AGREEMENT, 1)), dict(enumerate(AGREEMENT[::-1], 1))
    frame = pd.DataFrame(columns(SCORES)).set_index("country")
    pyreadstat.write_sav(frame.loc["A"], tmp_path / "A.sav", variable_value_labels=dict.fromkeys(IDS, plain))
    other = (5 - frame.loc["B"]).rename(columns=lambda name: name.replace("q", "Q.0"))
    pyreadstat.write_sav(other, tmp_path / "B.sav", variable_value_labels=dict.fromkeys(other, turned))
    found = calibrate(tmp_path, strict=True)
    same(found, fit(SCORES))
    assert "matched by label" in " ".join(found["B"].notes)
    same(calibrate(tmp_path / "B.sav", **rdif.inspect(tmp_path).options), [found["B"]])


def test_files_with_other_names_get_the_rename(tmp_path):
    write_csv(tmp_path / "A.csv", dict(zip(IDS, SCORES[::2].T, strict=True)))
    write_csv(tmp_path / "B.csv", dict(zip("abcdef", SCORES[1::2].T, strict=True)))
    with pytest.raises(InputError) as caught:
        calibrate(tmp_path, strict=True)
    same(calibrate(tmp_path, rename=re.search(r"--rename (\S+)\. ", str(caught.value))[1]), fit(SCORES))


@pytest.mark.parametrize("missing", [["5", "-9"], "5-6,-9..-1", [",".join(f"{item}=5,-9" for item in IDS)]])
def test_missing_takes_lists_ranges_and_one_items_codes(missing):
    same(fit(np.where(UNSURE, np.where(SCORES > 2, 5, -9), SCORES), missing=missing), fit(BLANKED))


def test_a_cell_wins_over_a_range():
    table = np.where(UNSURE, "1-2", SCORES.astype(str))
    same(fit(table, missing="1-2"), fit(BLANKED))


@pytest.mark.parametrize("missing", ["5-", "5;6", "q9=5", "q1=", "fiv"])
def test_missing_that_cannot_be_read_is_an_error(missing):
    with pytest.raises(InputError, match="missing"):
        fit(SCORES, missing=missing, strict=True)


@pytest.mark.parametrize("top", [8, 10])
def test_a_missing_code_within_a_longer_scale_is_not_deleted(top):
    long = simulate(N, [np.linspace(3, -2, top)] * 6)
    is_short = np.arange(6) < 3
    table = np.where(is_short, np.where(UNSURE, 8, SCORES), long)
    with pytest.raises(
        InputError, match=r"8 is given as missing, but lies inside the scale of q4.*--missing q1=8"
    ):
        fit(table, missing=8, strict=True)
    same(fit(table, missing=["q1=8", "q2=8", "q3=8"], strict=True), fit(np.where(is_short, BLANKED, long)))


def test_reversed_items_give_the_clean_calibration():
    keyed = np.where(np.arange(6) % 2, SCORES, 5 - SCORES)
    assert "run the other way: q2, q4, q6" in fit(keyed)[0].notes[0]
    assert "q2, q4, q6" in rdif.inspect(columns(keyed)).notes[0]
    assert hashes(fit(keyed, reverse=["q1,q3", "Q5"])) == hashes(fit(SCORES))
    with pytest.raises(InputError, match=r"reverse: .* no item q9"):
        fit(keyed, reverse="q9")


def test_a_balanced_scale_points_one_way_though_a_group_lacks_an_item():
    keyed = np.where(np.arange(6) % 2, 5 - SCORES, SCORES).astype(object)
    keyed[1::2, 0] = None
    found = fit(keyed)
    assert [[item.slope > 0 for item in each.items[-2:]] for each in found] == [[True, False]] * 2
    alone = calibrate(columns(keyed), where="country=B", items=IDS[1:])[0]
    signs = np.tile([-1, 1, 1, 1], 5)
    np.testing.assert_allclose(found["B"].estimates, alone.estimates * signs)
    np.testing.assert_allclose(found["B"].covariance_matrix, alone.covariance_matrix * np.outer(signs, signs))


def test_years_and_countries_are_not_pooled_in_silence():
    frame = pd.DataFrame(columns(SCORES, year=np.repeat([2018.0, 2022.0], N // 2)))
    with pytest.raises(InputError, match=r"--group country.*--wave-column year"):
        rdif.analyse(frame, items=IDS)
    pooled = calibrate(frame, group="country")
    assert pooled[0].notes[0].startswith("Please check: is the column year the wave?")
    assert hashes(calibrate(frame, group="country", confirm="waves", strict=True)) == hashes(pooled)
    assert calibrate(frame, name="both", where="year=2018", strict=True)[0].n == N // 2
    found = calibrate(frame, group="country", wave_column="year", strict=True)
    assert [(each.group, each.wave) for each in found] == [(a, b) for a in "AB" for b in ("2018", "2022")]
    same(found[1::2], fit(SCORES[N // 2 :]))


def test_groups_from_several_columns():
    both = columns(SCORES, area=np.repeat(["Urban", "Rural"], N // 2))
    found = calibrate(both, group="country, AREA")
    assert [each.group for each in found] == ["A - Rural", "A - Urban", "B - Rural", "B - Urban"]
    assert_same_fit(found["B - Urban"], fit(SCORES[: N // 2])["B"])
    assert len(calibrate(both | {"country,area": both["area"]}, group="country,area")) == 2


@pytest.mark.parametrize(
    ("cells", "groups"), [(["4", "NA"], ["4"]), (["FJI", "NA"], ["FJI", "NA"]), (["FJI", "."], ["FJI"])]
)
def test_na_is_a_group_only_among_names(cells, groups):
    found = calibrate(columns(SCORES) | {"country": cells * (N // 2)}, group="country")
    assert ([each.group for each in found], len(found.refused)) == (groups, 2 - len(groups))


@pytest.mark.parametrize("extra", [1, 2])
def test_rows_of_labels_under_the_header_are_no_answers(tmp_path, extra):
    headed = {
        name: [f"About {name}", json.dumps({"ImportId": name})][:extra] + list(values)
        for name, values in columns(SCORES).items()
    }
    found = calibrate(write_csv(tmp_path / "s.csv", headed), group="country")
    assert (hashes(found), found[0].items[0].label) == (hashes(fit(SCORES)), "About q1")


@pytest.mark.parametrize("names", [("item", "answer"), ("Frage", "Antwort")])
def test_a_row_for_each_answer_is_explained(names):
    long = {"person": np.repeat(np.arange(N), 6), names[0]: IDS * N, names[1]: SCORES.ravel()}
    with pytest.raises(InputError, match=f"a row for each answer, with the items named in column {names[0]}"):
        calibrate(long)
    assert [doubt["kind"] for doubt in rdif.inspect(long).doubts] == ["layout"]


def test_an_inspection_can_be_edited_and_saved(tmp_path):
    weights = np.linspace(0.5, 2, N)
    data = columns(SCORES, weight=weights, remark=[f"Ana {row % 25} said {row}" for row in range(N)])
    found = rdif.inspect(data)
    assert [each["role"] for each in found.columns] == ["group", *["item"] * 6, "weight", "unused"]
    assert [code["count"] for code in found.columns[1]["codes"]] == np.bincount(SCORES[:, 0])[1:].tolist()
    assert "Ana" not in json.dumps(found.to_dict())
    found.save_codebook(tmp_path / "book.json")
    same(calibrate(data, codebook=tmp_path / "book.json"), calibrate(data, group="country", weight="weight"))
    found.columns[1].update(reverse=True, label="Reads")
    found.columns[6]["role"] = found.columns[7]["role"] = "unused"
    edited = calibrate(data, **options_for(found.columns))
    same(edited, fit(SCORES, items=IDS[:5], reverse="q1"))
    assert edited[0].items[0].label == "Reads"


@pytest.mark.parametrize(
    "labels",
    [
        ["Not sure", "A little sure", "Quite sure", "Very sure"],
        ["Non sono d'accordo", "Poco", "Abbastanza", "Molto"],
        ["Declined", "Stayed the same", "Improved", "Improved a lot"],
        ["Never", "Sometimes", "Often", "Always"],
    ],
)
def test_real_answers_are_not_taken_for_none(labels):
    codes = {str(score): score for score in range(4)}
    answers = ItemCodes("q1", Scorer(None), scores=codes, labels=dict(zip(codes, labels, strict=True)))
    assert review_codes([answers]) == []


def test_a_weight_with_a_faulty_cell_is_still_proposed():
    data = columns(SCORES, weight=["#REF!"] + [1.5] * (N - 1))
    assert "row 1, column weight" in calibrate(data, **rdif.inspect(data).options).refused[0].reason


def test_a_codebook_that_names_an_absent_group_column_is_a_doubt():
    codebook = {"codings": [{"items": IDS, "scores": {"0": 0, "1": 1}}], "group": "site"}
    with pytest.raises(InputError, match="no column site"):
        calibrate(dict(zip(IDS, YES.T, strict=True)), codebook=codebook, strict=True)

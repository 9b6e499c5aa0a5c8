"""Scores that an answer key, a label or the cell itself states, and items that a pattern names. All simulated."""

import json

import numpy as np
import pytest

import rdif
from rdif import InputError, calibrate
from tests.rdif.calibrator.simulated import IDS
from tests.rdif.responses.questionnaires import SCORES, UNSURE, YES, columns, fit, hashes, same, write_sav

RIGHT = np.array([2, 0, 3, 1, 1, 2])
CHOSEN = np.where(YES, RIGHT, (RIGHT + np.random.default_rng(0).integers(1, 4, YES.shape)) % 4)
LETTERS = np.array(list("ABCD"))[CHOSEN]
KEY = dict(zip(IDS, "CADBBC", strict=True))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("key.json", json.dumps(KEY)),
        ("key.csv", "Key;Note;Item\n" + "".join(f"{key.lower()};x;{item}\n" for item, key in KEY.items())),
        ("bare.csv", "".join(f"{item},{key}\n" for item, key in KEY.items())),
        ("wide.csv", f"{','.join(KEY)}\n{','.join(KEY.values())}\n"),
    ],
)
def test_a_file_of_right_options_scores_letters(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    same(fit(LETTERS, answer_key=str(tmp_path / name), strict=True), fit(YES))


def test_a_key_may_be_typed_or_stand_in_a_codebook_and_outlasts_a_proposal():
    same(fit(LETTERS, answer_key="q*=C,q2=A,q3=D,q4=B,q5=B"), fit(YES))
    same(fit(LETTERS, codebook={"answer_key": KEY}), fit(YES))
    same(calibrate(columns(LETTERS), **rdif.inspect(columns(LETTERS), answer_key=KEY).options), fit(YES))


def test_options_with_no_key_ask_for_one(tmp_path):
    path = write_sav(tmp_path / "s.sav", CHOSEN + 1, dict(enumerate("ABCD", 1)))
    for source, options in ((columns(LETTERS), {}), (columns(LETTERS), {"items": IDS}), (path, {})):
        with pytest.raises(InputError, match="--answer-key"):
            calibrate(source, group="country", **options)
    same(calibrate(path, group="country", answer_key=KEY, strict=True), fit(YES))


@pytest.mark.parametrize(
    ("table", "key", "message"),
    [
        (CHOSEN + 1, KEY, "column q1: no answer is 'C'"),
        (LETTERS, KEY | {"q9": "A"}, "answer_key: .* no item q9"),
        (LETTERS, "q1=A,Q1=B", "given twice"),
        (np.where(UNSURE, "9", LETTERS), KEY, "does 9 mean no answer"),
        (np.where(UNSURE, "omitted", LETTERS), KEY, "--missing omitted"),
    ],
)
def test_a_key_marks_nothing_wrong_in_silence(table, key, message):
    with pytest.raises(InputError, match=message):
        fit(table, answer_key=key)


def test_two_digit_codes_are_scored_by_their_labels(tmp_path):
    labels = {
        20: "CORRECT RESPONSE",
        10: "PARTIALLY CORRECT RESPONSE",
        70: "INCORRECT",
        79: "INCORRECT",
        99: "OMITTED",
    }
    path = write_sav(tmp_path / "s.sav", np.where(UNSURE, 99, np.array([0, 70, 79, 10, 20])[SCORES]), labels)
    with pytest.raises(InputError, match="99 is labelled 'OMITTED'"):
        calibrate(path, group="country", items=IDS)
    clean = np.where(UNSURE, None, (SCORES - 2).clip(0))
    same(calibrate(path, group="country", items=IDS, missing=99, strict=True), fit(clean))


@pytest.mark.parametrize(
    "cells",
    [
        [0, 5.4e-79, 1, 2 - 1e-9, 3],
        [0, 0, 0.5, 1, 1.5],
        ["", "0 - Not at all", "1", "2", "3 = Completely"],
        ["", "(0) Aina", "(1) Usein", "(2) Joskus", "(3) Harvoin"],
    ],
)
def test_cells_that_state_their_scores_need_no_codebook(cells):
    same(fit(np.array(cells)[SCORES], strict=True), fit(SCORES - 1))


def test_a_numbered_word_can_mean_no_answer():
    table = np.where(UNSURE, "5 - Don't know", SCORES.astype(str))
    with pytest.raises(InputError, match=r"--missing 5\)"):
        fit(table)
    same(fit(table, missing=5), fit(np.where(UNSURE, None, SCORES)))


def test_patterns_stand_for_items_in_every_option():
    table = np.where(UNSURE, 9, 5 - SCORES)
    data = columns(table, other=SCORES[:, 0], q_seconds=np.arange(len(table)))
    found = calibrate(data, group="country", items="Q*", reverse="q?", missing="q*=9")
    assert hashes(found) == hashes(calibrate(data, group="country", items=IDS, reverse=IDS, missing=9))
    assert "q_seconds" in " ".join(found[0].notes)
    codebook = {"codings": [{"items": "q?", "scores": {"1": 4, "2": 3, "3": 2, "4": 1}, "missing": [9]}]}
    same(calibrate(data, group="country", codebook=codebook), found)
    with pytest.raises(InputError, match=r"no column for x\*"):
        calibrate(data, group="country", items="x*")

"""The summary of a fit, against figures that are computed another way."""

import numpy as np
import pandas
import pytest

import rdif
from benchmarks.validation.fit import calibrated, sound, with_straight_liners
from benchmarks.validation.responses import draw_graded_items, item_names, respond
from rdif.calibrator.group import calibrate_group
from rdif.calibrator.summary.answers import AnswerCoding, Answers
from rdif.calibrator.summary.summarise import summarise
from rdif.responses.fitting.direction import _mirrored


def summarised(scores, **options):
    names = item_names(scores.shape[1])
    coding = AnswerCoding(dict.fromkeys(names, (0, int(scores.max()))))
    return calibrate_group(scores, names, group="G", coding=coding, **options)


@pytest.mark.parametrize("model", ["graded", "gpcm", "2pl", "rasch", "pcm"])
def test_the_classical_figures_are_those_of_the_rows_repeated_by_their_weights(model):
    random = np.random.default_rng(1)
    slopes, intercepts = draw_graded_items(random, 6)
    slopes[0] *= 1 if model in {"rasch", "pcm"} else -1
    scores = respond(random, 2_000, slopes, intercepts[:, 1] if model in {"2pl", "rasch"} else intercepts)
    weights, top = random.integers(1, 4, len(scores)), scores.max()
    summary = summarised(scores, weights=weights, model=model).summary

    given = pandas.DataFrame(np.repeat(scores, weights, axis=0))
    turned = given.apply(lambda column: top - column if slopes[column.name] < 0 else column)
    total = turned.sum(axis=1)
    assert summary.alpha == pytest.approx(6 / 5 * (1 - turned.var().sum() / total.var()), abs=1e-5)
    assert summary.at_lowest == pytest.approx((total == 0).mean(), abs=1e-5)
    assert summary.at_highest == pytest.approx((total == 6 * top).mean(), abs=1e-5)
    *_, second, first = np.linalg.eigvalsh(given.corr())
    assert summary.second_factor == pytest.approx(second / first, abs=1e-5)
    for index, item in enumerate(summary.items):
        assert item.item_rest == pytest.approx(turned[index].corr(total - turned[index]), abs=1e-5)
        assert item.shares == pytest.approx(dict(given[index].value_counts(normalize=True)), abs=1e-5)
        assert (item.n, item.missing, len(item.observed)) == (2_000, 0, 7)
        assert (np.diff(item.observed, axis=0) * [1, np.sign(slopes[index])] > 0).all()


def test_misfit_and_dependence_single_out_the_items_that_have_them():
    random = np.random.default_rng(2)
    trait, shared = random.normal(size=(2, 8_000))
    logits = np.tile(1.5 * trait, (12, 1)).T
    logits[:, 0] = 2 * np.abs(trait + 0.5) - 1.5  # high at both ends
    logits[:, 3:5] += 1.5 * shared[:, None]
    summary = summarised((logits > random.logistic(size=logits.shape)).astype(int)).summary
    misfits = [item.misfit for item in summary.items]
    assert misfits[0] > 0.06
    assert max(misfits[1:]) < 0.02
    assert summary.dependent_pair == ("item03", "item04")
    assert summary.dependent_r > 0.1


def test_booklets_have_figures_though_nobody_answers_every_item():
    [scores] = sound(np.random.default_rng(3), [6_000], graded=False)
    whole = summarised(scores).summary
    for booklet in range(6):  # Each has two neighbouring blocks of two items.
        scores[booklet::6, np.roll(np.arange(12), 2 * booklet)[4:]] = -1
    summary = summarised(scores).summary
    assert summary.missing == pytest.approx(2 / 3, abs=1e-4)
    assert summary.alpha == pytest.approx(whole.alpha, abs=0.03)
    assert summary.at_lowest > whole.at_lowest


def test_no_figure_rests_on_under_five_people():
    [scores] = sound(np.random.default_rng(4), [30], graded=False)
    scores[4:, 0], scores[:4, 0] = -1, 1
    rare, *others = summarised(scores, slope_prior=True).summary.items
    assert (rare.n, rare.shares, rare.item_rest, rare.observed) == (4, {}, None, ())
    assert 0 < max(len(item.observed) for item in others) <= 30 // 5
    assert summarise(Answers([], [], np.empty((4, 0)), np.ones(4)), *[None] * 4) is None


def test_an_item_that_only_people_outside_the_fit_answered_has_no_shares():
    [scores] = sound(np.random.default_rng(4), [300], graded=False)
    scores[:9], scores[:, 0] = -1, np.where(np.arange(300) < 9, 1, -1)
    first = summarised(scores).summary.items[0]
    assert (first.n, first.missing, first.shares) == (0, 1, {})


def test_the_summary_is_outside_the_hash_and_turns_with_the_trait():
    fitted = summarised(*sound(np.random.default_rng(5), [500], graded=True))
    assert fitted.model_copy(update={"summary": None}).content_hash == fitted.content_hash
    assert rdif.Calibration.from_json(fitted.to_json()) == fitted
    turned = _mirrored(fitted).summary
    assert (turned.at_lowest, turned.at_highest) == (fitted.summary.at_highest, fitted.summary.at_lowest)
    (trait, score), (other_trait, same) = fitted.summary.items[0].observed[0], turned.items[0].observed[-1]
    assert (other_trait, same) == (-trait, score)


@pytest.mark.parametrize("reverse", [(), item_names(3)])
def test_straight_liners_are_counted_and_left_out_by_the_answers_that_they_gave(reverse):
    survey = with_straight_liners(np.random.default_rng(6), groups=3)
    counts = [((each == each[:, :1]).all(axis=1) & (each[:, 0] != 2)).sum() for each in survey]
    shares = [each.summary.straight_lining for each in calibrated(survey, reverse=reverse)]
    assert shares == pytest.approx(np.array(counts) / 3_000, abs=0.005)
    without = calibrated(survey, reverse=reverse, omit_straight_liners=True)
    assert [each.n for each in without] == [3_000 - count for count in counts]
    assert f"Rows left out because they give one answer throughout: {counts[2]}." in without[2].notes
    assert not any("answer no item" in note for note in without[2].notes)
    assert [each.n for each in calibrated(survey, se="design", omit_straight_liners=True)] == [
        each.n for each in without
    ]


def test_nobody_is_a_straight_liner_where_no_item_is_reverse_keyed():
    [fitted] = calibrated(sound(np.random.default_rng(7), [800], graded=False), omit_straight_liners=True)
    assert (fitted.n, fitted.summary.straight_lining) == (800, None)
    assert any("no item is reverse-keyed" in note for note in fitted.notes)

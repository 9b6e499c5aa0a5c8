import numpy as np
import pytest

import rdif
from rdif.stats.item_models import MODELS
from rdif.stats.item_models.thresholds import align
from tests.rdif.consensus_scale.simulated import group, only, truth

ITEMS = truth(12)


def bloc(names, *numbers, **options):
    return [group(name, only(ITEMS, *numbers), **options) for name in names]


def reasons(result):
    return {row["group"]: row["reason"] for row in result.groups if row["reason"]}


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (bloc("ab", 0, 1, 2), "at least three, and there are 2"),
        (bloc("ab", 0, 1, 2) + bloc("c", 0, 1, 5), "0 can be linked .a: it shares 2 usable items"),
        (bloc("a", 0, 1, 2) + bloc("b", 3, 4, 5) + bloc("c", 6, 7, 8), "shares 0 usable items"),
        (bloc("abc", 0, 1, 2, 3) + bloc("def", 2, 3, 4, 5), "do not connect"),
        (bloc("abc", 0, 1, 2) + bloc("def", 0, 1, 2, model="linear"), "half have a linear model"),
    ],
)
def test_groups_that_give_no_consensus_are_refused(groups, message):
    with pytest.raises(rdif.InputError, match=message):
        rdif.consensus(groups)


def test_a_connected_majority_goes_on_as_if_alone():
    majority = bloc("defg", 0, 1, 2, 3, rng=np.random.default_rng(0))
    result = rdif.consensus(bloc("abc", 3, 4, 5, 6) + majority)
    assert list(reasons(result)) == ["a", "b", "c"]
    assert [row["mean"] for row in result.groups[:3]] == [None] * 3
    assert result.groups[3:] == rdif.consensus(majority).groups
    assert sorted(map(str, result)) == sorted(map(str, rdif.consensus(majority)))


def test_a_chain_links_groups_that_share_no_item():
    means = np.linspace(-2, 2, 9)
    groups = [
        group(f"g{at}", only(ITEMS, *range(at // 3 * 3, at // 3 * 3 + 6)), mean)
        for at, mean in enumerate(means)
    ]
    assert [row["mean"] for row in rdif.consensus(groups).groups] == pytest.approx(means, abs=1e-9)


def test_a_reversed_scale_and_another_model_are_set_aside():
    result = rdif.consensus(
        bloc("abc", 0, 1, 2) + bloc("d", 0, 1, 2, sd=-1) + bloc("e", 0, 1, 2, model="linear")
    )
    assert "reversed" in reasons(result)["d"]
    assert "linear" in reasons(result)["e"]
    assert {row["group"] for row in result} == {"a", "b", "c"}


def test_an_item_of_two_groups_is_left_out_with_its_reason():
    result = rdif.consensus(bloc("ab", 0, 1, 2, 3) + bloc("c", 0, 1, 2))
    assert [row["item"] for row in result.items] == ["i0", "i1", "i2"]
    assert result.excluded[0] == {
        "group": "a",
        "item": "i3",
        "reason": "fewer than three linked groups can use it",
    }


@pytest.mark.parametrize(
    ("categories", "tests"),
    [([1, 3, 4], ["intercept", "slope", "joint", "threshold2", "threshold3"]), (None, ["slope"])],
)
def test_an_unused_category_is_matched_by_score_or_not_at_all(categories, tests):
    items = truth(5, 3)
    groups = [group(name, items, details={"i0": {"categories": [1, 2, 3, 4]}}) for name in "abc"]
    groups.append(
        group("d", items | {"i0": items["i0"][[0, 2, 3]]}, details={"i0": {"categories": categories}})
    )
    result = rdif.consensus(groups)
    rows = [row for row in result if (row["group"], row["item"]) == ("d", "i0")]
    assert [row["test"] for row in rows] == tests
    assert [row["p"] for row in rows] == pytest.approx([1] * len(tests))
    assert [row["item"] for row in result.excluded] == ([] if categories else ["i0"])
    assert result.items[0]["categories"] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("codings", "expected"),
    [
        ([(3, None)] * 3 + [(2, None)], {(3, None): (1, 2, 3)}),
        ([(1, (0, 1))] * 3 + [(1, (1, 2))], {(1, (0, 1)): (1,), (1, None): (1,)}),
        ([(2, (0, 1, 3))] * 3 + [(2, None)], {(2, (0, 1, 3)): (1, 3)}),
        ([(2, (0, 1, 2))] + [(3, None)] * 3, {(3, None): (1, 2, 3)}),
    ],
)
def test_thresholds_in_doubt_are_not_lined_up(codings, expected):
    assert align(codings, MODELS["graded"].family).numbers == expected

"""Doubts about the `missing` option: a code that is missing for all items may be a real answer to some."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from rdif.model.exceptions import list_some, shorten
from rdif.responses.checks.codes import batteries, missing_option, names_of
from rdif.responses.checks.evidence import Evidence
from rdif.responses.codes.missing import MissingCodes
from rdif.responses.codes.words import means_no_answer
from rdif.responses.doubts import Doubt, Severity, narrow
from rdif.responses.scoring.item_codes import ItemCodes


def _listed(answers: ItemCodes, missing: MissingCodes) -> set[int]:
    """Return the item's codes that are missing only because the option says so for all items."""
    return {
        int(code)
        for code, score in answers.scores.items()
        if score is None and code.isascii() and code.isdecimal() and missing.general.holds(code, int(code))
        if code not in answers.declared and not means_no_answer(answers.labels.get(code, ""))
        if not any(own.holds(code, int(code)) for own in answers.scorer.missing[1:])
    }


def _inside(answers: ItemCodes, missing: MissingCodes) -> tuple[int, ...]:
    listed, levels = _listed(answers, missing), answers.levels
    # A 9 beyond a missing 8 is more likely a forgotten code, which another check asks about.
    gaps = [
        range(low + 1, high) for low, high in pairwise(levels) if not (low >= 6 and high == levels[-1] == 9)
    ]
    return tuple(code for gap in gaps if listed.issuperset(gap) for code in gap)


def _at_the_top(answers: ItemCodes, missing: MissingCodes) -> tuple[int, ...]:
    return tuple(_listed(answers, missing) & {max(answers.levels, default=-2) + 1})


def _restore(battery: Sequence[ItemCodes], codes: Sequence[int]) -> None:
    for each in battery:
        each.scores.update({str(code): code for code in codes})


def _shorter(
    battery: Sequence[ItemCodes], codes: Sequence[int], items: Sequence[ItemCodes]
) -> list[ItemCodes]:
    """Return the items with a shorter scale that hold these codes too."""
    top = min(codes[0], battery[0].levels[-1])
    return [
        each
        for each in items
        if each.counts.keys() & set(map(str, codes)) and max(each.levels, default=0) < top
    ]


def review_missing(
    items: Sequence[ItemCodes], missing: MissingCodes, groups: Mapping[str, int]
) -> list[Doubt]:
    """Check the codes that lie beyond some items' scales, and within others'."""
    doubts = [
        Doubt(
            "missing",
            [],
            f"no item holds {shorten(word)}, which is given as missing",
            "correct it, or leave it out",
            "ask",
            False,
            key=narrow("missing", [word]),
        )
        for word in missing.unseen[:1]
    ]
    for battery in batteries(items, lambda each: _inside(each, missing)):
        codes = _inside(battery[0], missing)
        if others := _shorter(battery, codes, items):
            _restore(battery, codes)
            doubts.append(_doubt(battery, codes, others, items, "stop"))
    # Only the answers can tell a scale from 1 to 7 from one that ends at 6 and has 7 for "don't know".
    for battery in batteries(
        items, lambda each: (codes := _at_the_top(each, missing)) and (codes, *each.levels)
    ):
        codes = _at_the_top(battery[0], missing)
        if others := _shorter(battery, codes, items):
            _restore(battery, codes)
            evidence = Evidence.of(items, groups)
            if evidence and evidence.tops_the_scale(battery):
                doubts.append(_doubt(battery, codes, others, items, "ask"))
            else:
                for each in battery:
                    each.drop(list(map(str, codes)))
    return doubts


def review_gaps(items: Sequence[ItemCodes], missing: MissingCodes) -> list[Doubt]:
    """Check the codes that still leave a hole in a scale once the other checks have cleared its ends."""
    doubts = []
    for battery in batteries(items, lambda each: _inside(each, missing)):
        codes, levels = _inside(battery[0], missing), battery[0].levels
        if codes != (
            (levels[0] + levels[-1]) / 2,
        ):  # To leave out a midpoint is a choice that analysts make.
            _restore(battery, codes)
            doubts.append(_doubt(battery, codes, [], items, "ask"))
    return doubts


def _doubt(
    battery: Sequence[ItemCodes],
    codes: Sequence[int],
    others: Sequence[ItemCodes],
    items: Sequence[ItemCodes],
    level: Severity,
) -> Doubt:
    texts, levels = list(map(str, codes)), battery[0].levels
    lost = sum(each.counts[code] for each in battery for code in texts)
    option = missing_option(texts, others, items) or f"--missing ITEM={','.join(texts)}"
    return Doubt(
        "missing",
        names_of(battery),
        f"{', '.join(texts)} is given as missing, but lies inside the scale of {list_some(names_of(battery), 4)} "
        f"({levels[0]} to {levels[-1]}), where {lost:,} answers would be lost",
        f"give it only for the items where it means no answer, like {option}",
        level,
        on_form="give it its score in those items",
        key=narrow("missing", names_of(battery), texts),
    )

"""Doubts that the answers raise: don't-know codes and shuffled labels, in any language."""

from collections.abc import Mapping, Sequence

from rdif.model.exceptions import list_some
from rdif.responses.checks.codes import batteries, codebook_for, missing_option, names_of
from rdif.responses.checks.evidence import Disorder, Evidence, answer_key
from rdif.responses.codes.words import step_of
from rdif.responses.doubts import Doubt
from rdif.responses.scoring.item_codes import ItemCodes

_MOST_ROUNDS = 3


def review_order(items: Sequence[ItemCodes], groups: Mapping[str, int]) -> list[Doubt]:
    """Check all groups together, and then each group, whose file may have been coded in its own way."""
    doubts: list[Doubt] = []
    for _ in range(_MOST_ROUNDS):
        evidence = Evidence.of(items, groups) if batteries(items, answer_key) else None
        if evidence is None:
            return doubts
        faults = list(evidence.faults(singly=True))
        if not faults:
            for name, own in zip(groups, evidence.of_each_group(), strict=True) if len(groups) > 1 else ():
                found = own.faults(singly=False) if own else ()
                doubts += [_in_one_group(fault, name) for fault in found if len(fault.battery) > 1]
            break
        doubts += [_correct(fault, items) for fault in _merged(faults)]
    return doubts


def _merged(faults: Sequence[Disorder]) -> list[Disorder]:
    merged: dict[object, Disorder] = {}
    for fault in faults:
        key = (answer_key(fault.battery[0]), fault.stray, min(tuple(fault.order), tuple(fault.order[::-1])))
        if earlier := merged.get(key):
            fault = fault._replace(battery=earlier.battery + fault.battery, sure=earlier.sure or fault.sure)
        merged[key] = fault
    return list(merged.values())


def _correct(fault: Disorder, items: Sequence[ItemCodes]) -> Doubt:
    battery, first = fault.battery, fault.battery[0]
    codes, names = list(first.scored), names_of(battery)
    if fault.stray:
        stray = [codes[position] for position in fault.stray]
        for each in battery:
            each.drop(stray)
        return Doubt(
            "no-answer",
            names,
            f"those who gave {' or '.join(map(first.quote, stray))} to {list_some(names, 4)} do not score "
            f"{'above' if fault.stray[0] else 'below'} the rest on the other items",
            f"if it means no answer, add {missing_option(stray, battery, items)}, and if not, give it its place "
            "in a codebook",
            "stop" if fault.sure else "ask",
        )
    order = [codes[position] for position in fault.order]
    # The answers show the order but not which end is high. The words may, and otherwise the codes decide.
    steps = [step for code in order if (step := step_of(first.text_of(code))) is not None]
    if (steps[0] > steps[-1]) if len(set(steps)) > 1 else (fault.order[0] > fault.order[-1]):
        order.reverse()
    for each in battery:
        each.put_in_order(order)
        each.guessed_order = False
    return Doubt(
        "order",
        names,
        f"the answers to {list_some(names, 4)} do not rise with the other items in the order of their codes, but in "
        f"the order {', '.join(map(first.quote, order))}, or its reverse",
        f"check which end is high, and give a codebook such as {codebook_for(items)}",
        "stop" if fault.sure else "ask",
    )


def _in_one_group(fault: Disorder, group: str) -> Doubt:
    codes, names = list(fault.battery[0].scored), names_of(fault.battery)
    found = (
        f"those who gave {' or '.join(codes[position] for position in fault.stray)} are not at that end of the scale"
        if fault.stray
        else f"their order there is {', '.join(codes[position] for position in fault.order)}, or its reverse"
    )
    return Doubt(
        "no-answer" if fault.stray else "order",
        names,
        f"in {group} alone, the answers to {list_some(names, 4)} do not rise with the other items: {found}",
        "check how that group was coded, and recode it or calibrate it with a codebook of its own",
        "ask",
        proposed=False,
    )

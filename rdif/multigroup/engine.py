"""The whole consensus: one scale for all groups, and each group's tests against it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rdif.arrays import Floats
from rdif.errors import InputError
from rdif.multigroup.cell_tests import gap_units, run_tests
from rdif.multigroup.linking import Linking, link
from rdif.multigroup.notes import write_notes
from rdif.multigroup.propagation import Propagation
from rdif.multigroup.table import left_out, tabulate
from rdif.results import Results, Row, plain
from rdif.screening import Screened
from rdif.settings import Method

_NUMBERS = ("mean", "mean_se", "sd", "sd_se")
GROUP_COLUMNS = ("group", *_NUMBERS, "wave", "reason")
_NO_VARIANCE = "some of its tests cannot be made: too few other values agree, so the fit rests on this one"
_OUT_OF_RANGE = (
    "groups: their estimates or errors are too many orders of magnitude apart for a consensus; "
    "check that the calibrations converged and use the same units"
)

NO_CONSENSUS: Row = {"reason": None, "groups": [], "items": [], "linear": False, "excluded": [], "notes": []}


@dataclass(frozen=True)
class ConsensusFit:
    """On the common scale, an item's curve is slope · x + intercept, and a group is N(mean, sd²).

    A group's own curve there is its slope · (x − mean) / sd + its intercept.
    """

    results: Results  # `unit` is a position in the members, and `item` one in the items
    groups: list[Row]  # `GROUP_COLUMNS` for every member, in order
    items: list[Row]  # item, slope, intercepts, thresholds (their numbers), categories, sd, groups
    linear: bool
    excluded: list[Row]  # group, item, reason
    notes: list[str]


def fit_consensus(members: Sequence[Screened], items: Sequence[str], method: Method) -> ConsensusFit:
    """Of `method`, only `alpha` and `adjust` apply. Raises `InputError` unless three groups can be linked."""
    table, unlinked = tabulate(members)
    try:
        with np.errstate(all="ignore"):
            linking = link(table)
            sampling = Propagation(linking, linking.sampling_covariance)
            results, degenerate = run_tests(linking, sampling, method)
            numbers = _distributions(linking, sampling)
    except np.linalg.LinAlgError:
        raise InputError(_OUT_OF_RANGE, field="groups") from None
    if not np.isfinite(numbers).all():
        raise InputError(_OUT_OF_RANGE, field="groups")

    reasons = left_out(table, items)
    for group, item in np.argwhere(degenerate).tolist():
        reasons[table.members[group]][table.items[item]] = _NO_VARIANCE
    linked = dict(zip(table.members, numbers.tolist(), strict=True))
    member_at = {member: position for position, member in enumerate(members)}
    item_at = {name: position for position, name in enumerate(items)}
    placed = replace(
        results,
        unit=np.array([member_at[member] for member in table.members], dtype=np.int32)[results.unit],
        item=np.array([item_at[name] for name in table.items], dtype=np.int32)[results.item],
    )
    return ConsensusFit(
        results=placed.take(np.lexsort((placed.test, placed.item, placed.unit))),
        groups=[
            {
                "group": member.calibration.group,
                **dict(zip(_NUMBERS, linked.get(member, [None] * len(_NUMBERS)), strict=True)),
                "wave": member.calibration.wave,
                "reason": unlinked.get(member),
            }
            for member in members
        ],
        items=sorted(_describe_items(linking), key=lambda row: item_at[row["item"]]),
        linear=table.linear,
        excluded=[
            {"group": member.calibration.group, "item": item, "reason": reason}
            for member in members
            for item, reason in sorted(reasons.get(member, {}).items())
        ],
        notes=write_notes(linking, results, unlinked),
    )


def _distributions(linking: Linking, sampling: Propagation) -> Floats:
    """Each group's mean and SD, with errors from sampling and from linking."""
    variances = sampling.of_rows + Propagation(linking, linking.linking_covariance).of_rows
    errors, sd = np.sqrt(variances.diagonal(axis1=1, axis2=2)), np.exp(linking.slopes.rows)
    return np.column_stack([linking.intercepts.rows, errors[:, 1], sd, sd * errors[:, 0]])


def _describe_items(linking: Linking) -> list[Row]:
    table, rows = linking.table, []
    owner, numbers = table.item_of[table.thresholds], table.numbers[table.thresholds]
    units, counts = plain(gap_units(table)), table.present.sum(axis=0).tolist()
    for index, (name, alignment) in enumerate(zip(table.items, table.alignments, strict=True)):
        slope, steps = float(np.exp(linking.slopes.columns[index])), numbers[owner == index].tolist()
        scores = alignment.scores if steps else None
        rows.append(
            {
                "item": name,
                "slope": slope,
                "intercepts": (slope * linking.intercepts.columns[owner == index]).tolist(),
                "thresholds": steps,
                "categories": [scores[step] for step in (0, *steps)] if scores else None,
                "sd": units[index] if table.linear else None,
                "groups": counts[index],
            }
        )
    return rows

"""Findings: one row for each group and item, with the surest large gap first. See docs/findings.md."""

import math
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from rdif.analysis.estimates import Estimates
from rdif.analysis.linking import Linking, in_pairs
from rdif.analysis.naive import Curves
from rdif.analysis.tables.sentences import NO_UNIT, add_pairs, describe_finding, describe_findings
from rdif.model.calibration import Item
from rdif.model.screening import Screened, smallest_slope
from rdif.results.conclusions import Finding
from rdif.results.items import on_common_scale
from rdif.results.result import Table
from rdif.results.tests import Z_95, plain
from rdif.stats.gaps import gaps, size_of
from rdif.stats.item_models.thresholds import corresponding_thresholds
from rdif.stats.verdicts import ONE_SIDED_95, Pattern, Verdict, pattern_of, verdict_of

_CLASS = {"reversed": 0, "differs": 1, "undecided": 2, "comparable": 3, None: 4}


class Judged(NamedTuple):
    verdict: Verdict | None = None
    pattern: Pattern | None = None
    signed_gap: float | None = None
    unsigned_gap: float | None = None
    gap_se: float | None = None


def find(estimates: Estimates) -> list[Finding]:
    """The counts of pairs are left at zero, since the pairs may not be ready. `with_pairs` fills them in."""
    selection, linking, curves = estimates.selection, estimates.linking, estimates.curves
    if selection.settings.design == "drift" and (len(selection.latest) > 1 or selection.scale):
        steps = list(zip(selection.members[::2], selection.members[1::2], strict=True))
        linking = in_pairs(steps, selection.items, selection.method)
        curves = Curves(linking)
    rows = _rows(linking, curves, estimates.labels)
    return sorted(rows, key=lambda row: (sort_value(row), row["group"], row["item"]))


def sort_value(row: Finding) -> float:
    """Reversed items come first, and then each verdict in turn, by the least gap that the data allow."""
    least_gap = (row["unsigned_gap"] or 0) - ONE_SIDED_95 * (row["gap_se"] or 0)
    return 10 * _CLASS["reversed" if row["pattern"] == "reversed" else row["verdict"]] - round(
        math.atan(least_gap), 10
    )


def _rows(linking: Linking, curves: Curves, labels: Mapping[str, str]) -> Iterator[Finding]:
    tested, shifts, rmsd = judged_cells(linking), curves.shifts(), curves.rmsd()
    reasons = {(row["group"], row["item"]): row["reason"] for row in linking.fit.overview["excluded"]}
    # An item that every calibration had to leave out is in no table, but it must not pass for tested.
    names = list(
        dict.fromkeys([*linking.items, *(name for member in linking.members for name in member.excluded)])
    )
    for unit, (member, yardstick, group) in enumerate(
        zip(linking.members, linking.yardsticks, linking.groups, strict=True)
    ):
        if yardstick.other is member:
            continue
        numbers = zip_longest(names, plain(shifts[unit]), plain(rmsd[unit]))
        for index, (name, shift, root_mean_square) in enumerate(numbers):
            judged = tested.get((unit, index)) or backwards(linking, unit, name)
            finding: Finding = {
                "group": member.group,
                "wave": member.calibration.wave,
                "item": name,
                "label": labels.get(name),
                "verdict": judged.verdict,
                "pattern": judged.pattern,
                "signed_gap": judged.signed_gap,
                "unsigned_gap": judged.unsigned_gap,
                "gap_se": judged.gap_se,
                "size": size_of(judged.unsigned_gap),
                "pairs_differing": 0,
                "pairs_compared": 0,
                "naive_shift": shift,
                "rmsd": root_mean_square if judged.verdict else None,
                "against": yardstick.name,
                "sentence": "",
            }
            reason = group["reason"] or reasons.get((member.group, name)) or member.excluded.get(name)
            if not reason and not judged.verdict:
                reason = NO_UNIT if name in member.items else f"not in {member.label}"
            finding["sentence"] = describe_finding(finding, member, yardstick.other, reason)
            yield finding


def judged_cells(linking: Linking) -> dict[tuple[int, int], Judged]:
    """Return the verdict and the gaps of each cell that was tested, by the positions of its group and item."""
    # All of a cell's tests carry the same values.
    results = linking.fit.results.take(linking.fit.results.first_of_each_item())
    measures = (plain(results[name]) for name in ("verdict", "signed_gap", "unsigned_gap", "gap_se"))
    rows = zip(results.unit.tolist(), results.item.tolist(), *measures, strict=True)
    return {
        (unit, item): Judged()
        if code is None
        else Judged(verdict_of(code), pattern_of(signed, unsigned), signed, unsigned, se)
        for unit, item, code, signed, unsigned, se in rows
    }


def backwards(linking: Linking, unit: int, name: str) -> Judged:
    """Judge a cell that was left out of the link. It is a finding if its slope clearly has the other sign."""
    member, yardstick, group = linking.members[unit], linking.yardsticks[unit], linking.groups[unit]
    own, other = member.given.get(name), yardstick.other
    # A fit with one slope for all has no negative slope to show, and leaves such an item out instead.
    if group["mean"] is not None and (
        (
            _is_opposed(member, name)
            and (name in yardstick.items or any(name in each.items for each in linking.members))
        )
        or (own and other and _is_opposed(other, name))
    ):
        return Judged("differs", "reversed")
    if own is None or group["mean"] is None or group["sd"] is None or name not in linking.items:
        return Judged()
    common = yardstick.items.get(name) or _typical_item(linking, name)
    sides = [member, *filter(None, [yardstick.other])]
    if (
        common is None
        or own.slope * common.slope >= 0
        or not all(_has_direction(side, name) for side in sides)
    ):
        return Judged()

    family, linear = linking.model.family, linking.model.is_linear
    if not (matched := corresponding_thresholds(common, own, family)):
        return Judged("differs", "reversed")
    intercepts = np.array(
        [(common.intercepts[first], own.intercepts[second]) for _, first, second in matched]
    )
    slopes, owner = np.array([[[common.slope]], [[own.slope]]]), np.zeros(len(matched), dtype=int)
    found = gaps(
        slopes, intercepts.T[:, None], owner, np.array([group["mean"]]), np.array([group["sd"]]), family
    )
    # Such a gap is so wide that the errors of the yardstick and of the link hardly matter.
    gradient = np.concatenate([found.by_slope[1, 0], found.by_intercept[1, 0]])
    positions = member.offsets[name] + np.array([0, *(second + 1 for _, _, second in matched)])
    variance = gradient @ member.calibration.covariance_matrix[np.ix_(positions, positions)] @ gradient
    numbers = [np.sign(common.slope) * found.signed[0, 0], found.unsigned[0, 0], np.sqrt(variance)]
    return Judged("differs", "reversed", *plain(np.array(numbers) / ((own.sd or np.nan) if linear else 1)))


def _is_opposed(member: Screened, name: str) -> bool:
    return name in member.excluded and any(
        each.item == name and each.code == "opposed" for each in member.calibration.excluded
    )


def _has_direction(member: Screened, name: str) -> bool:
    item, offset = member.given[name], member.offsets[name]
    standard_error = np.sqrt(member.calibration.covariance_matrix[offset, offset])
    return bool(abs(item.slope) >= max(smallest_slope(member.calibration, item), Z_95 * standard_error))


def _typical_item(linking: Linking, name: str) -> Item | None:
    """Where too few groups agree on an item for a consensus, the middle group of the majority stands in for it."""
    if linking.kind != "consensus":
        return None
    linked = [
        on_common_scale(member.given[name], group["mean"], group["sd"])
        for member, group in zip(linking.members, linking.groups, strict=True)
        if name in member.given
        and group["mean"] is not None
        and group["sd"] is not None
        and _has_direction(member, name)
    ]
    majority = max(([item for item in linked if item.slope * sign > 0] for sign in (1, -1)), key=len)
    return sorted(majority, key=lambda item: item.slope)[len(majority) // 2] if majority else None


def with_pairs(finding: Finding, differing: int | None, compared: int | None) -> Finding:
    """Add the counts of the pairs behind a finding. They are None where there are no such pairs."""
    counted: Finding = {**finding, "pairs_differing": differing or 0, "pairs_compared": compared or 0}
    counted["sentence"] = add_pairs(counted)
    return counted


FINDINGS = Table(
    "findings",
    "One row for each group and item, with the surest large gap first.",
    Finding,
    key=("group", "item"),
    compute=find,
    describe=describe_findings,
)

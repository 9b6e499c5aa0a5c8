"""Findings in plain words, for people who know no statistics."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median

from rdif.analysis.estimates import Estimates
from rdif.analysis.selection import by_group
from rdif.model.calibration import Item
from rdif.model.exceptions import count, list_some
from rdif.model.notes import Note
from rdif.model.screening import Screened
from rdif.results.conclusions import Finding
from rdif.stats.item_models import MODELS
from rdif.stats.verdicts import ONE_SIDED_95, Verdict

NO_UNIT = "its gap has no unit, since the calibrations do not give the item's standard deviation"
# With no DIF, an item is found comparable about nine times in ten once the tolerance is this many standard errors.
_SETTLING_ERRORS = 3.5


def points(share: float) -> str:
    """Say a gap as points out of 100."""
    return "1 point" if round(100 * abs(share)) == 1 else f"{100 * abs(share):.0f} points"


def describe_finding(row: Finding, member: Screened, other: Screened | None, reason: str | None) -> str:
    """`other` is the calibration that the group is measured against, if it is one. `reason` says what was left out."""
    item = f"`{row['item']}`"
    is_drift = other is not None and other.group == member.group
    here, there = (
        (member.label, other.label) if other and is_drift else (member.group, other.group if other else None)
    )
    if row["pattern"] == "reversed" and not all(
        row["item"] in side.given for side in (member, other or member)
    ):
        where = there if row["item"] in member.given else here
        return f"In {where}, {item} runs backwards, against the other items. Check its coding and its translation."
    if row["pattern"] == "reversed":
        is_negative = member.given[row["item"]].slope < 0
        if other and not is_negative:
            here, there, is_negative = str(there), here, True
        return (
            f"In {here}, {item} runs backwards: people higher on the trait score "
            f"{'lower' if is_negative else 'higher'} on it, unlike {f'in {there}' if there else 'elsewhere'}. "
            "Check its coding and its translation."
        )
    if row["signed_gap"] is None or row["unsigned_gap"] is None or row["gap_se"] is None:
        return f"In {here}, {item} was not tested: {reason}."
    against, gap = there or row["against"], points(row["unsigned_gap"])
    if row["verdict"] == "comparable":
        gap = gap if row["unsigned_gap"] >= 0.005 else "under 1 point"
        return f"In {here}, {item} is comparable with {against}: the gap is {gap}."
    if row["verdict"] == "undecided":
        margin = max(round(100 * ONE_SIDED_95 * row["gap_se"]), 1)
        caveat = f" It was not tested in full: {reason}." if reason else ""
        return f"In {here}, {item} is {gap} from {against}, give or take {margin}, which leaves it undecided.{caveat}"
    if reason and not MODELS[member.calibration.model].family.intercepts_fall:
        # One step can be lower where the item's score as a whole is higher.
        return f"In {here}, the steps of {item} that could be compared lie {gap} from {against} ({reason})."
    caveat = f" (not tested in full: {reason})" if reason else ""
    difference = _difference(row, member.given[row["item"]], member, there)
    return f"In {here}, people at the same level {difference}{caveat}."


def _difference(row: Finding, item: Item, member: Screened, there: str | None) -> str:
    signed, unsigned, name = row["signed_gap"] or 0, row["unsigned_gap"] or 0, f"`{item.id}`"
    than = f" than in {there}" if there else ""
    if row["pattern"] == "crossing":
        return f"score higher on {name}{than} at some levels and lower at others, by {points(unsigned)} on average"
    # A gap's sign is that of the turned item, and the sentence is about the answers as they were given.
    is_more = (signed > 0) == (item.slope > 0)
    if len(item.intercepts) == 1 and not member.model.is_linear:
        text = f"are {points(signed)} {'more' if is_more else 'less'} likely to say yes to {name}{than}"
    else:
        text = f"score {points(signed)} out of 100 {'higher' if is_more else 'lower'} on {name}{than}"
    if unsigned - abs(signed) >= 0.02:
        text += f" (the curves cross, and are {points(unsigned)} apart on average)"
    return text + (" (a reverse-keyed item)" if item.slope < 0 else "")


def add_pairs(row: Finding) -> str:
    if row["verdict"] != "differs" or row["pattern"] == "reversed" or row["pairs_compared"] < 2:
        return row["sentence"]
    return f"{row['sentence'][:-1]}; it differs from {row['pairs_differing']} of {row['pairs_compared']} other groups."


def describe_findings(findings: Sequence[Finding], estimates: Estimates) -> list[Note]:
    selection = estimates.selection
    notes = list(_on_verdicts(findings, selection.latest, selection.settings.tolerance))
    if unlinked := [row for row in estimates.linking.groups if row["reason"]]:
        listed = list_some(["{group} ({reason})".format(**row) for row in unlinked], 3)
        notes.append(Note("unlinked", f"Could not be linked: {listed}.", [row["group"] for row in unlinked]))
    notes += describe_wave_order(selection.every_wave)
    return notes + [
        Note("refused", f"Left out, so nothing is known of it: {each}", [each.group] if each.group else [])
        for each in selection.refused
    ]


def _on_verdicts(
    findings: Sequence[Finding], members: Sequence[Screened], tolerance: float
) -> Iterator[Note]:
    waves: dict[str, list[str]] = {}
    for member in members:
        waves.setdefault(member.calibration.wave or "no wave", []).append(member.group)
    if len(waves) > 1:
        parts = [
            f"{wave} for {list_some(waves[wave], 4)}" for wave in sorted(waves, key=lambda w: -len(waves[w]))
        ]
        yield Note("mixed_waves", f"This analysis mixes waves: {list_some(parts, 4, '; ')}.")
    verdicts = Counter(row["verdict"] for row in findings)
    yield Note("verdicts", _headline(findings, verdicts, tolerance))
    differing = [row for row in findings if row["verdict"] == "differs"]
    for code, text, names in (
        ("worst_items", "The items that differ most often", [row["item"] for row in differing]),
        ("worst_groups", "The groups with the most such items", [row["group"] for row in differing]),
    ):
        top = [f"{name} ({times})" for name, times in Counter(names).most_common(3) if times > 1]
        if top and len(set(names)) > 1:
            yield Note(code, f"{text}: {', '.join(top)}.")
    if untested := Counter(row["item"] for row in findings if not row["verdict"]):
        is_alone = len({row["group"] for row in findings}) == 1
        names = [
            name if is_alone else f"{name} (in {count(times, 'group')})"
            for name, times in untested.most_common()
        ]
        yield Note(
            "untested", f"Not tested, so nothing is known of them: {list_some(names)}.", items=list(untested)
        )
    if verdicts["undecided"] > max(verdicts["differs"], verdicts["comparable"]):
        undecided = [row for row in findings if row["verdict"] == "undecided"]
        yield Note("undecided", _on_sample(undecided, members, tolerance))
    if rough := [member for member in members if member.calibration.covariance.matrix is None]:
        labels = list_some([member.label for member in rough])
        text = f"The verdicts are approximate, as there are standard errors but no covariances for {labels}."
        yield Note("no_covariance", text, [member.group for member in rough])


def describe_wave_order(waves: Sequence[Screened]) -> list[Note]:
    """Names such as pre and post do not say which came first, so say which was taken to."""
    longest = [member.calibration.wave or "no wave" for member in max(by_group(waves).values(), key=len)]
    if len({re.sub(r"\d+", "#", name).casefold() for name in longest}) < 2:
        return []
    text = (
        f"The waves were taken in this order, oldest first: {list_some(longest)}. If that is wrong, start their names "
        "with numbers, or give them dates in the service."
    )
    return [Note("wave_order", text)]


def _headline(findings: Sequence[Finding], verdicts: Counter[Verdict | None], tolerance: float) -> str:
    tested, limit = len(findings) - verdicts[None], f"{100 * tolerance:.3g} points"
    if not tested:
        return "No item could be tested."
    yardsticks = {row["against"] for row in findings}
    against = yardsticks.pop() if len(yardsticks) == 1 else "the previous wave"
    groups = {row["group"] for row in findings}
    what = (
        f"{count(tested, 'item')} tested in {groups.pop()}"
        if len(groups) == 1
        else f"{tested:,} tested combinations of group and item"
    )
    if verdicts["comparable"] == tested:
        return f"All {what} are comparable: they lie within {limit} of {against}."
    differs = (
        f"{verdicts['differs']:,} differ{'s' if verdicts['differs'] == 1 else ''}"
        if verdicts["differs"]
        else "none clearly differs"
    )
    return (
        f"Of {what}, {differs} from {against} by more than {limit}. "
        f"Comparable: {verdicts['comparable']:,}. Undecided: {verdicts['undecided']:,}."
    )


def _on_sample(undecided: Sequence[Finding], members: Sequence[Screened], tolerance: float) -> str:
    """Standard errors shrink with the root of the sample, which tells how many respondents would clear a sound item."""
    factor = (_SETTLING_ERRORS * median(row["gap_se"] or 0 for row in undecided) / tolerance) ** 2
    if factor < 1.5:
        return (
            "Undecided is the usual verdict here, as many gaps lie close to the tolerance. Four times as many "
            "respondents would halve the margins."
        )
    needed = f"about {'twice' if factor < 2.5 else f'{factor:.0f} times'} as many respondents"
    if sizes := [member.calibration.n for member in members if member.calibration.n]:
        needed += f" (roughly {float(f'{factor * median(sizes):.1g}'):,.0f} a group)"
    return f"Undecided is the usual verdict here. It would take {needed} to show that sound items are comparable."

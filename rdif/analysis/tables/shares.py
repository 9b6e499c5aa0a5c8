"""The share of people over a cut, and the conversion of total scores. See docs/publishing.md."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rdif.analysis.estimates import Estimates
from rdif.analysis.estimates.totals import Bands, TotalModel
from rdif.analysis.selection import by_group
from rdif.model.calibration.summary import Totals
from rdif.model.exceptions import count, list_some
from rdif.model.names import natural_key
from rdif.model.notes import Note
from rdif.model.screening import Screened
from rdif.report.wording import reach
from rdif.results.figures import Conversion, Share
from rdif.results.result import Table
from rdif.stats.scoring import NORMAL, equivalents, moments

_IN_THE_LEAD = 3
_NO_TOTALS = "These items have no total score that can be counted"


class _Count(NamedTuple):
    """What the summary has on one cut, for a group or a subgroup."""

    subgroup: str | None
    cut: int | str
    n: int | None
    left_out: int | None
    observed: float | None
    observed_se: float | None
    bands: Bands


def _counts(totals: Totals, subgroup: str | None, cuts: Sequence[int], lowest: int) -> Iterator[_Count]:
    for named in totals.cuts:
        bands = [(band.at_least, band.share_of_people * np.array(band.trait)) for band in named.bands]
        yield _Count(subgroup, named.name, named.n, named.left_out, named.share, named.error, bands)
    shares, errors = (*totals.at_least, 0.0), (*totals.errors, 0.0)
    for cut in cuts:
        at = min(max(cut - lowest, 0), len(shares) - 1)
        yield _Count(
            subgroup, cut, totals.n, totals.left_out, shares[at], errors[at], [(cut, np.array(totals.trait))]
        )


def _has_counts(member: Screened, estimates: Estimates) -> bool:
    summary = member.calibration.summary
    return (
        bool(summary and summary.totals)
        and (member.group, member.calibration.wave) in estimates.total_rules.lowest
    )


def _counts_of(member: Screened, estimates: Estimates) -> list[_Count]:
    summary, cuts = member.calibration.summary, estimates.selection.settings.cut or ()
    has_cuts = cuts or (summary and summary.totals and summary.totals.cuts)
    if not (has_cuts and estimates.has_totals):
        return []
    if not (summary and summary.totals and _has_counts(member, estimates)):
        return [_Count(None, cut, member.calibration.n, None, None, None, [(cut, NORMAL)]) for cut in cuts]
    parts = [(summary.totals, None), *((each.totals, each.name) for each in summary.subgroups if each.totals)]
    parts[1:] = sorted(parts[1:], key=lambda part: natural_key(part[1] or ""))
    lowest = estimates.total_rules.lowest[member.group, member.calibration.wave]
    return [each for totals, name in parts for each in _counts(totals, name, cuts, lowest)]


def _shares(estimates: Estimates) -> list[Share]:
    history, rows = by_group(estimates.selection.every_wave), []
    has_waves = any(len(waves) > 1 for waves in history.values())
    for member in (member for group in sorted(history, key=natural_key) for member in history[group]):
        if counts := _counts_of(member, estimates):
            linked = estimates.linked_waves.get((member.group, member.calibration.wave))
            model = TotalModel(linked, estimates.total_rules) if linked else None
            rows += [
                _share(member, each, model, member.label if has_waves else member.group) for each in counts
            ]
    return sorted(rows, key=lambda row: (isinstance(row["cut"], str), natural_key(str(row["cut"]))))


def _share(member: Screened, counted: _Count, model: TotalModel | None, place: str) -> Share:
    observed, error, share, share_se = counted.observed, counted.observed_se, None, None
    if model:
        if observed is None or error is None:
            observed, error = model.modelled(int(counted.cut))
        share = min(max(observed + model.correction(counted.bands), 0.0), 1.0)
        share_se = math.sqrt(error**2 + max(model.variance(counted.bands), 0))
    row: Share = {
        "group": member.group,
        "wave": member.calibration.wave,
        "subgroup": counted.subgroup,
        "cut": counted.cut,
        "n": counted.n,
        "observed": observed,
        "observed_se": error,
        "share": share,
        "share_se": share_se,
        "adjusted_items": model.by_effect(counted.bands) if model else [],
        "left_out": counted.left_out,
        "sentence": "",
    }
    row["sentence"] = _in_words(
        row,
        f"{place} ({counted.subgroup})" if counted.subgroup else place,
        member,
        counted.observed is not None,
    )
    return row


def _in_words(row: Share, place: str, member: Screened, is_counted: bool) -> str:
    why = member.too_small or "it could not be put on the common scale"
    if row["observed"] is None:
        return f"There is no share for {place}, as {why}."
    counted = f"In {place}, {row['observed']:.0%} {reach(row['cut'])}{'' if is_counted else ' by the model'}"
    if row["share"] is None:
        return f"{counted}. DIF cannot be allowed for, as {why}."
    if not (items := [f"`{name}`" for name in row["adjusted_items"]]):
        return f"{counted}, and no item is adjusted."
    named = " and ".join(items) if len(items) < 3 else f"{items[0]} and {len(items) - 1} more items"
    return f"{counted}; with {named} working as elsewhere, {row['share']:.0%}."


def _lead(rows: Sequence[Share]) -> Iterator[Note]:
    """`rows` are those of one cut, for whole groups in their latest waves."""
    by_change = sorted(
        rows,
        key=lambda row: (
            -abs(row["share"] - row["observed"])
            if row["share"] is not None and row["observed"] is not None
            else 1
        ),
    )
    moved = [
        row
        for row in by_change
        if row["share"] is not None and abs(row["share"] - (row["observed"] or 0)) >= 0.01
    ]
    for row in by_change if len(rows) <= _IN_THE_LEAD else moved[:_IN_THE_LEAD]:
        yield Note("share", row["sentence"], [row["group"]], row["adjusted_items"])
    if len(rows) > _IN_THE_LEAD and (
        known := [(row["share"], row["group"]) for row in rows if row["share"] is not None]
    ):
        text = "Allowing for DIF, the share who {} runs from {:.0%} in {} to {:.0%} in {}. ".format(
            reach(rows[0]["cut"]), *min(known), *max(known)
        )
        some = f"the share in {len(moved)} of {count(len(known), 'group')}" if moved else "no group's share"
        yield Note("share", f"{text}That moves {some} by a point or more.")


def _on_totals(estimates: Estimates, cuts: Sequence[int] = ()) -> Iterator[Note]:
    rules, common = estimates.total_rules, estimates.total_rules.common
    covered = {
        key: frozenset({*rules.own[key].ends, *each.common}) for key, each in estimates.linked_waves.items()
    }
    usual = max(
        Counter(covered.values()).items(), key=lambda pair: pair[1], default=(frozenset(common.ends), 0)
    )[0]
    low, high = (sum(common.ends[name][end] for name in usual if name in common.ends) for end in (0, 1))
    text = f"The total of the {len(usual)} items runs from {low} to {high}."
    if turned := [name for name in common.ends if name in common.turned and name in usual]:
        text += f" These run against the rest, and so count from their highest score down: {list_some(turned, 30)}."
    yield Note("total", text, items=turned)
    for cut in (each for each in cuts if not low < each <= high):
        yield Note(
            "share",
            f"Check the cut of {cut}: totals run from {low} to {high}, so {'all' if cut <= low else 'none'} reach it.",
        )
    if dropped := [name for name in estimates.dropped if name in usual]:
        yield Note(
            "dropped",
            f"Totals and cuts still cover what is dropped, with no correction: {list_some(dropped)}.",
            items=dropped,
        )
    # These change what a cut means, so they stand beside the shares.
    code = "share" if cuts else "total"
    shared = {name for each in estimates.linked.values() for name in each.common}
    if covered and (lacking := sorted(usual - shared - {*dropped})):
        text = f"Totals and cuts also cover {list_some(lacking)}, which the link lacks, and so with no correction."
        yield Note(code, text, items=lacking)
    if supplied := sorted(usual.difference(*(each.ends for each in rules.own.values()))):
        text = (
            f"Nobody here was asked {list_some(supplied)}, so the fixed scale supplies them. Allowing for DIF, "
            f"the total is of all {len(usual)} items."
        )
        yield Note(code, text, items=supplied)
    for (group, wave), items in covered.items():
        if items != usual:
            odd = sorted(items ^ usual)
            place = f"{group} ({wave})" if wave else group
            text = (
                f"The total of {place} is not that of most groups, as one of the two lacks {list_some(odd)}."
            )
            yield Note("other_total", text, [group], odd)


def _describe_shares(rows: Sequence[Share], estimates: Estimates) -> list[Note]:
    cuts = estimates.selection.settings.cut or ()
    if not rows:
        return [Note("share", f"{_NO_TOTALS}, so there are no shares.")] if cuts else []
    latest = {(member.group, member.calibration.wave) for member in estimates.selection.latest}
    whole = [row for row in rows if not row["subgroup"] and (row["group"], row["wave"]) in latest]
    notes: list[Note] = []
    for cut in dict.fromkeys(row["cut"] for row in whole):
        notes += _lead(of_cut := [row for row in whole if row["cut"] == cut])
        if left_out := sum(row["left_out"] or 0 for row in of_cut):
            people = left_out + sum(row["n"] or 0 for row in of_cut if row["left_out"] is not None)
            why = (
                "did not answer every item"
                if isinstance(cut, int)
                else "have no total or are in none of its bands"
            )
            text = f"The share who {reach(cut)} leaves out {left_out:,} of {count(people, 'respondent')}, who {why}."
            notes.append(Note("left_out", text))
        if lacking := sorted({group for group, _ in latest} - {row["group"] for row in of_cut}):
            notes.append(
                Note("no_share", f"There is no share who {reach(cut)} for {list_some(lacking)}.", lacking)
            )
    if cuts and (
        modelled := [each for each in estimates.selection.every_wave if not _has_counts(each, estimates)]
    ):
        text = (
            f"There are no counted totals for {list_some([each.label for each in modelled])}, so the observed share "
            "there is the model's own, which takes the trait to be normal and can be several points off. For the "
            "counted share, give rdif the responses of people who answered every item."
        )
        notes.append(Note("no_summary", text, [each.group for each in modelled]))
    return [*notes, *_on_totals(estimates, cuts)]


def _conversion(estimates: Estimates) -> Iterator[Conversion]:
    for (group, wave), linked in estimates.linked.items() if estimates.has_totals else ():
        model = TotalModel(linked, estimates.total_rules)
        totals, joint = model.counted_total.scores, model.counted_total.by_trait * NORMAL
        possible = joint.sum(axis=1) > 0
        mean, sd = moments(joint[possible] / joint[possible].sum(axis=1, keepdims=True))
        common = (
            equivalents(model.counted_total, model.common_total) if model.adjusted else totals.astype(float)
        )
        columns = totals[possible], linked.mean + linked.sd * mean, linked.sd * sd, common[possible]
        for total, score, error, equivalent in zip(*(each.tolist() for each in columns), strict=True):
            yield Conversion(
                group=group, wave=wave, total=total, score=score, score_se=error, common_total=equivalent
            )


SHARES = Table(
    "shares",
    "The share of people who reach each cut, as it is counted and allowing for DIF.",
    Share,
    key=("group", "wave", "subgroup", "cut"),
    compute=_shares,
    describe=_describe_shares,
    rests_on="what_if",
    shown="group wave subgroup cut n observed observed_se share share_se adjusted_items",
    when_empty="No cut is set, so there are no shares. Give one, such as --cut 10.",
)
CONVERSION = Table(
    "conversion",
    "What each total score means on the common scale, in each group.",
    Conversion,
    key=("group", "total"),
    compute=_conversion,
    describe=lambda rows, estimates: list(_on_totals(estimates)) if rows else [],
    rests_on="what_if",
    when_empty=f"{_NO_TOTALS}, or no group is on the common scale.",
)

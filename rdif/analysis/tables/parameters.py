"""Each group's item parameters on the common scale, to score with. See docs/ranking.md."""

from itertools import zip_longest
from typing import Any

from rdif.analysis.estimates import Estimates
from rdif.analysis.estimates.cells import with_categories
from rdif.results.conclusions import LinkedItem
from rdif.results.items import on_common_scale
from rdif.results.result import Table
from rdif.stats.item_models.thresholds import corresponding_thresholds


def linked_parameters(estimates: Estimates) -> list[dict[str, Any]]:
    """Return each group's items on the common scale, with the columns of `LinkedItem` and then the intercepts.

    A cell has the common parameters, unless it or its categories differ, or it was freed or could not be tested.
    """
    linking = estimates.what_if_linking
    tolerance, found = estimates.selection.settings.tolerance, []
    tested = estimates.cells if linking is estimates.judging else with_categories(linking, tolerance)
    for unit, (member, yardstick, group) in enumerate(
        zip(linking.members, linking.yardsticks, linking.groups, strict=True)
    ):
        for index, name in enumerate(linking.items):
            if name in member.given and group["mean"] is not None and group["sd"] is not None:
                own, common, cell = member.given[name], yardstick.items.get(name), tested.get((unit, index))
                is_sound = yardstick.other is member or (cell is not None and not cell.differs)
                shared = (
                    common
                    if is_sound and common and corresponding_thresholds(common, own, linking.model.family)
                    else None
                )
                found.append(
                    (member, shared is not None, shared or on_common_scale(own, group["mean"], group["sd"]))
                )
    names = [f"intercept{k + 1}" for k in range(max((len(item.intercepts) for *_, item in found), default=1))]
    return [
        {
            **LinkedItem(
                group=member.group,
                wave=member.calibration.wave,
                item=item.id,
                shared=is_shared,
                slope=item.slope,
            ),
            **dict(zip_longest(names, item.intercepts)),
            "categories": item.categories and list(item.categories),
            "guessing": item.guessing,
        }
        for member, is_shared, item in found
    ]


PARAMETERS = Table(
    "parameters",
    "Each group's item parameters on the common scale: shared where they are comparable, and its own where not.",
    LinkedItem,
    key=("group", "item"),
    compute=linked_parameters,
    rests_on="what_if",
    more_columns={
        "intercept1": "The intercept of one of the item's thresholds, lowest threshold first.",
        "categories": "The scores that the intercepts separate, where they are known.",
        "guessing": "A yes/no item's fixed floor c, with which the chance of a yes is c + (1 − c) × expit(logit).",
    },
)

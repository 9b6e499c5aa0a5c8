"""One item of a calibration, with its parameters or with the reason that it has none."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from rdif.model.checked import Checked
from rdif.model.covariance import Number
from rdif.model.exceptions import InputError, shorten
from rdif.model.names import Name, Sentence
from rdif.model.notes import code_of
from rdif.stats.item_models import MODELS, ItemModel, wider_than


class Item(Checked):
    """Threshold k has the logit slope · trait + intercept k, with the trait N(0, 1) in the group.

    That is the logit of P(X ≥ k), or under the partial credit models the log of P(X = k) / P(X = k − 1).
    """

    id: Name
    slope: Number
    intercepts: Annotated[tuple[Number, ...], Field(min_length=1, fail_fast=True)]
    categories: Annotated[
        tuple[Annotated[int, Field(strict=True, ge=-(10**9), le=10**9)], ...] | None,
        Field(description="The scores observed, lowest first: one more than there are intercepts."),
    ] = None
    sd: Annotated[
        Annotated[Number, Field(gt=1e-12)] | None,
        Field(description="A linear item's standard deviation, the unit of its gaps."),
    ] = None
    label: Annotated[
        Sentence | None, Field(description="The question's text. It plays no part in any result.")
    ] = None
    guessing: Annotated[
        Annotated[Number, Field(gt=0, lt=1)] | None,
        Field(description="A yes/no item's fixed floor c, with which P(yes) = c + (1 − c) · expit(logit)."),
    ] = None

    @model_validator(mode="after")
    def _check_categories(self) -> Self:
        if self.categories is not None and (
            len(self.categories) != len(self.intercepts) + 1
            or any(later <= earlier for earlier, later in pairwise(self.categories))
        ):
            raise InputError(
                f"{self.id} needs {len(self.intercepts) + 1} rising scores, not {shorten(self.categories)}",
                field="categories",
            )
        if self.guessing and len(self.intercepts) > 1:
            raise InputError(
                f"{self.id} has several intercepts, and only a yes/no item has a floor", field="guessing"
            )
        return self

    def turned(self) -> Self:
        """Return the same item with its scores negated, which reverses its direction."""
        categories = self.categories and tuple(-score for score in reversed(self.categories))
        intercepts = tuple(-value for value in reversed(self.intercepts))
        return self.model_copy(
            update={"slope": -self.slope, "intercepts": intercepts, "categories": categories}
        )

    @property
    def parameter_names(self) -> list[str]:
        return [f"{self.id}.slope", *(f"{self.id}.intercept{k + 1}" for k in range(len(self.intercepts)))]


def model_on(name: str, items: Iterable[Item]) -> ItemModel:
    """Return the model that a calibration has on these of its items. On yes/no items, several models are one."""
    model = MODELS[name]
    is_yes_no = all(
        len(item.intercepts) == 1 and model.family.can_compare(*item.categories or (0, 1)) for item in items
    )
    return MODELS[model.on_yes_no] if is_yes_no else model


def check_items(items: Sequence[Item], model: ItemModel) -> None:
    for index, item in enumerate(items):
        if model.family.intercepts_fall and any(
            later > earlier for earlier, later in pairwise(item.intercepts)
        ):
            raise InputError(
                f"those of {item.id} must fall from first to last, not {shorten(item.intercepts)}; "
                "convert difficulties or thresholds to intercepts, or name a partial credit model",
                field=f"items[{index}].intercepts",
            )
        if model.is_linear and item.guessing:
            raise InputError(
                f"{item.id} is linear, and only a yes/no item has a floor", field=f"items[{index}].guessing"
            )
        if model.is_yes_no and len(item.intercepts) > 1:
            wider = " or ".join(f'"{name}"' for name in wider_than(model))
            raise InputError(
                f"{item.id} has several intercepts, which {model.name} does not allow; use {wider}",
                field="model",
            )
        if model.has_one_slope and not math.isclose(item.slope, items[0].slope, rel_tol=1e-6):
            raise InputError(
                f"under {model.name} all items have one slope, the group's standard deviation in logits, but "
                f"{item.id} has {item.slope:g} and {items[0].id} has {items[0].slope:g}; name a model with free slopes",
                field=f"items[{index}].slope",
            )


class Exclusion(Checked):
    """An item that was left out, and why."""

    item: Name
    reason: Sentence

    @property
    def code(self) -> str:
        return code_of(self.reason)

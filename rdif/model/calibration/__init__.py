"""One group's item parameters and their covariance: the input of every comparison."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from rdif.model.calibration.summary import ResponseSummary
from rdif.model.checked import Checked
from rdif.model.covariance import Covariance, Number, check_matrix, share_slope
from rdif.model.exceptions import InputError, first_fault, list_some, shorten
from rdif.model.names import Name, Sentence
from rdif.model.notes import ADVICE, code_of
from rdif.stats.arrays import Floats
from rdif.stats.item_models import MODELS, ItemModel, ModelName, wider_than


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


def _check_items(items: Sequence[Item], model: ItemModel) -> None:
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


class Calibration(Checked):
    """One group's item parameters and their covariance matrix, in one wave.

    The parameters are on the group's own scale, on which its trait is N(0, 1).
    \f

    Attributes
    ----------
    group, wave : str or None
        The names of the group and the wave. A calibration needs a group to be compared.
    model : {"2pl", "graded", "linear", "rasch", "pcm", "gpcm"}
        The item response model. "2pl" is Equation 5 of Halpin (2022). Under "rasch" and "pcm" every item has
        the same slope, which is the group's standard deviation in logits.
    n : int or None
        The number of respondents.
    items : tuple of Item
        Each item's `id`, `slope` and `intercepts`, with its `categories`, `sd` and `guessing` where it has them.
    covariance : Covariance
        The names of the `parameters`, with either their `matrix` or their `standard_errors`.
    errors : {"design", "model"} or None
        Whether the covariance matrix is design-based or model-based.
    converged : bool or None
        Whether the fit converged.
    excluded : tuple of Exclusion
        The items that were left out of the fit, each with the reason.
    notes : tuple of str
        Remarks on how the calibration was made or read.
    summary : ResponseSummary or None
        How well the model fits the answers, if rdif fitted it. The tables `fit` and `item_fit` show it.

    Examples
    --------
    >>> import rdif
    >>> fiji = rdif.read(rdif.example("mics-ecdi"))["FJI"]
    >>> fiji
    <Calibration of FJI in MICS6: 2pl, 10 items>
    >>> fiji.n, fiji.items[0].id, round(fiji.items[0].slope, 2)
    (412, 'ECD5', 2.0)
    >>> rdif.Calibration.from_json(fiji.to_json()) == fiji
    True
    """

    group: Name | None = None
    wave: Name | None = None
    model: ModelName
    n: Annotated[int, Field(gt=0, le=2 * 10**9)] | None = None
    items: Annotated[tuple[Item, ...], Field(min_length=1, fail_fast=True)]
    covariance: Covariance
    errors: Annotated[
        Literal["design", "model"] | None, Field(description="How the covariance was estimated.")
    ] = None
    converged: bool | None = None
    excluded: Annotated[tuple[Exclusion, ...], Field(fail_fast=True)] = ()
    notes: Annotated[tuple[Sentence, ...], Field(fail_fast=True)] = ()
    summary: ResponseSummary | None = None

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        for field, names in (
            ("items", [item.id for item in self.items]),
            ("covariance.parameters", self.covariance.parameters),
        ):
            if repeated := [name for name, count in Counter(names).items() if count > 1]:
                raise InputError(f"{shorten(repeated[0])} appears more than once; keep one", field=field)
        _check_items(self.items, MODELS[self.model])
        needed, given = self._parameter_names, set(self.covariance.parameters)
        if absent := [name for name in needed if name not in given]:
            raise InputError(
                f"lacks {list_some(absent)}; name every slope and intercept", field="covariance.parameters"
            )
        if surplus := sorted(given.difference(needed)):
            raise InputError(
                f"{shorten(surplus[0])} belongs to no item; remove it or add the item",
                field="covariance.parameters",
            )
        check_matrix(self._in_item_order(), needed, [len(item.intercepts) + 1 for item in self.items])
        return self

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Validate calibration JSON and build a calibration from it.

        Parameters
        ----------
        text : str or bytes
            One calibration, as `to_json` writes it.

        Returns
        -------
        Calibration
            The validated calibration.

        Raises
        ------
        InputError
            At the first fault. The message names the field.
        """
        try:
            return cls.model_validate_json(text)
        except ValidationError as error:
            raise first_fault(error) from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        # Pydantic would carry the cached arrays and hash over to a copy with other content.
        copy = super().model_copy(update=update, deep=deep)
        for cached in copy.__dict__.keys() - type(self).model_fields.keys():
            del copy.__dict__[cached]
        return copy

    def to_json(self) -> str:
        """Return the calibration as JSON text, without the fields that are None."""
        return self.model_dump_json(exclude_none=True)

    @property
    def _parameter_names(self) -> list[str]:
        return [name for item in self.items for name in item.parameter_names]

    def _in_item_order(self, items: Sequence[Item] | None = None) -> Floats:
        position = {name: index for index, name in enumerate(self.covariance.parameters)}
        order = [position[name] for item in items or self.items for name in item.parameter_names]
        return self.covariance.as_matrix().take(order, axis=0).take(order, axis=1)

    @cached_property
    def estimates(self) -> Floats:
        """All parameters in one vector: for each item in turn, its slope and then its intercepts."""
        return np.array([value for item in self.items for value in (item.slope, *item.intercepts)])

    @cached_property
    def covariance_matrix(self) -> Floats:
        """The covariance in the order of `estimates`."""
        matrix = self._in_item_order()
        matrix = (matrix + matrix.T) / 2
        sizes = [len(item.intercepts) + 1 for item in self.items]
        return share_slope(matrix, sizes) if MODELS[self.model].has_one_slope else matrix

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of everything but the group, the wave, labels, advice, the summary and the order of things."""
        items = sorted(self.items, key=lambda item: item.id)
        facts = self.model_dump(
            exclude={"group", "wave", "items", "covariance", "notes", "summary"}, exclude_defaults=True
        )
        if notes := [note for note in self.notes if code_of(note) not in ADVICE]:
            facts["notes"] = notes
        facts["items"] = [item.model_dump(exclude={"label"}, exclude_defaults=True) for item in items]
        facts["has_matrix"] = self.covariance.matrix is not None
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        digest.update((self._in_item_order(items) + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calibration) and self.model_dump() == other.model_dump()

    def __repr__(self) -> str:
        wave = f" in {self.wave}" if self.wave else ""
        return f"<Calibration of {self.group}{wave}: {self.model}, {len(self.items)} items>"

    __str__ = __repr__

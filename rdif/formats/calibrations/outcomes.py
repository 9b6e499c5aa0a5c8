"""Collect the results of reading all files into one calibration for each group and wave, and the refusals."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rdif.model import limits
from rdif.model.calibration import Calibration
from rdif.model.collection import Calibrations
from rdif.model.exceptions import InputError, Refusal, list_some
from rdif.model.names import natural_key, printable

MOST_CALIBRATIONS = 10 * limits.GROUPS  # in one file


@dataclass(frozen=True)
class Found:
    calibration: Calibration
    file: str


@dataclass(frozen=True)
class Failure:
    """A group or file that cannot be used. The exception is kept so that a `LimitError` keeps its type."""

    source: str
    error: InputError
    file: str | None = None

    @property
    def refusal(self) -> Refusal:
        file = self.file or self.source
        reason = str(self.error).removeprefix(f"{file}, ").removeprefix(f"{file} ")
        return Refusal(printable(self.source), printable(f"{self.file}: {reason}" if self.file else reason))


def describe(group: str, wave: str | None) -> str:
    return (f"{group} in {wave}" if wave else group)[: 2 * limits.NAME_LENGTH]


def _optional_fields(calibration: Calibration) -> dict[tuple[str, ...], object]:
    fields: dict[tuple[str, ...], object] = {
        (name,): getattr(calibration, name) for name in ("n", "errors", "converged")
    }
    for item in calibration.items:
        fields |= {(item.id, name): getattr(item, name) for name in ("categories", "sd", "label")}
    return {key: value for key, value in fields.items() if value is not None}


def _is_same_fit(kept: Calibration, other: Calibration) -> bool:
    """Whether `other` agrees with `kept` and adds nothing to it, allowing for rounding in a conversion."""
    names, other_names = (
        [name for item in each.items for name in item.parameter_names] for each in (kept, other)
    )
    if kept.model != other.model or set(names) != set(other_names):
        return False
    position = {name: index for index, name in enumerate(other_names)}
    order = [position[name] for name in names]
    covariance = kept.covariance_matrix
    if other.covariance.matrix is None:
        covariance = np.diag(np.diag(covariance))
    return (
        _optional_fields(other).items() <= _optional_fields(kept).items()
        and np.allclose(kept.estimates, other.estimates[order], rtol=1e-9, atol=1e-12)
        and np.allclose(covariance, other.covariance_matrix[np.ix_(order, order)], rtol=1e-9, atol=1e-15)
    )


def _completeness(found: Found) -> tuple[bool, int]:
    return found.calibration.covariance.matrix is not None, len(_optional_fields(found.calibration))


def collect(outcomes: Iterable[Found | Failure]) -> Calibrations:
    """Keep one calibration for each group and wave, in natural order. Raise if there is none at all."""
    failures, candidates = [], defaultdict(list)
    for outcome in outcomes:
        if isinstance(outcome, Failure):
            failures.append(outcome)
        else:
            fit = outcome.calibration
            candidates[fit.construct or "", fit.group or "", fit.wave or ""].append(outcome)
    accepted = []
    for construct, group, wave in sorted(candidates, key=lambda key: [natural_key(name) for name in key]):
        found = candidates[construct, group, wave]
        kept = max(found, key=_completeness)
        if all(each is kept or _is_same_fit(kept.calibration, each.calibration) for each in found):
            accepted.append(kept.calibration)
        else:
            files = list_some(list(dict.fromkeys(each.file for each in found)))
            reason = (
                f"is given {len(found)} times with different content ({files}); "
                "keep one, or submit each wave on its own"
            )
            failures.append(Failure(describe(group, wave), InputError(reason)))
    refused = tuple(dict.fromkeys(failure.refusal for failure in failures))
    if not accepted:
        if not failures:
            raise InputError(
                "found no calibration files; give GROUP.json, or GROUP_coef.csv with GROUP_vcov.csv"
            )
        rest = f" ({len(refused) - 1} more refused)" if len(refused) > 1 else ""
        raise type(failures[0].error)(f"{refused[0]}{rest}", field=failures[0].error.field)
    return Calibrations(tuple(accepted), refused)

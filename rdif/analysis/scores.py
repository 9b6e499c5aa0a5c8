"""Each respondent's score on the common scale, with plausible values. See docs/publishing.md."""

import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np

from rdif.analysis.estimates import Estimates
from rdif.analysis.estimates.linked import LinkedGroup
from rdif.calibrator.group import MISSING
from rdif.formats.scores import check_score_file, write_scores
from rdif.model import limits
from rdif.model.exceptions import InputError, count, list_some, shorten
from rdif.model.names import split_names
from rdif.responses.calibrate import Respondents
from rdif.responses.fitting.totals import totals_of
from rdif.responses.reading.columns import fold
from rdif.responses.scoring.scored import ScoredResponses
from rdif.stats.arrays import Array, Floats
from rdif.stats.scoring import draw, moments, posteriors

_PLAIN_NUMBER = re.compile("0|[1-9][0-9]{0,14}")


@dataclass(frozen=True)
class ScoreRequest:
    path: Path
    ids: Sequence[str]
    plausible_values: int

    @classmethod
    def of(
        cls, path: str | PathLike[str] | None, id: str | Sequence[str] | None, draws: int | None
    ) -> Self | None:
        if path is None:
            if id or draws:
                field = "id" if id else "plausible_values"
                raise InputError(f"{field}: is for a file of scores; name one as scores", field=field)
            return None
        check_score_file(Path(path))
        if type(draws := draws or 0) is not int or not 0 <= draws <= limits.PLAUSIBLE_VALUES:
            fault = f"must be a whole number up to {limits.PLAUSIBLE_VALUES}, not {shorten(draws)}"
            raise InputError(f"plausible_values: {fault}", field="plausible_values")
        return cls(Path(path), split_names(id) if isinstance(id, str) else id or (), draws)

    def write(
        self, respondents: Respondents, estimates: Mapping[str | None, Estimates], wave: str | None
    ) -> list[str]:
        """Write the file, and return notes on it. `estimates` are by construct, and `wave` is for rows with none."""
        starts = np.cumsum([0, *(file.responses.rows for file in respondents.files)])
        names = [
            "total",
            "score",
            "score_se",
            *(f"pv{number + 1}" for number in range(self.plausible_values)),
        ]
        places, numbers, unlinked = np.full((2, starts[-1]), None), dict[str, Floats](), []
        for construct, each in estimates.items():
            table = np.full((len(names), starts[-1]), np.nan)
            members = {
                (member.group, member.calibration.wave): member for member in each.selection.every_wave
            }
            for (of_construct, group, own_wave), (file, score_again) in respondents.parts.items():
                if of_construct != construct or (key := (group, own_wave or wave)) not in members:
                    continue
                scored, summary = score_again(), members[key].calibration.summary
                rows = starts[file] + scored.rows
                places[0, rows], places[1, rows] = key
                if summary and summary.counting:
                    totals, has_total = totals_of(scored, each.total_rules.own[key])
                    table[0, rows[has_total]] = totals[has_total]
                if linked := each.linked_waves.get(key):
                    table[1:, rows] = _scores(scored, linked, self.plausible_values)
                else:
                    unlinked.append(members[key].label)
            numbers |= {
                f"{construct}_{name}" if construct else name: row
                for name, row in zip(names, table, strict=True)
            }
        columns = {"group": places[0], "wave": places[1], **numbers}
        taken = {*map(fold, columns)}
        ids = {
            f"id_{name}" if fold(name) in taken else name: values
            for name, values in self._ids(respondents).items()
        }
        write_scores(self.path, ids | columns, {*ids, *(name for name in numbers if name.endswith("total"))})
        notes = []
        if blank := int(
            np.isnan([row for name, row in numbers.items() if name.endswith("score")]).all(axis=0).sum()
        ):
            notes.append(f"{count(blank, 'row')} of {starts[-1]:,} in {self.path.name} have no score.")
        if unlinked:
            notes.append(
                f"Not on the common scale, and so not scored: {list_some(list(dict.fromkeys(unlinked)))}."
            )
        return notes

    def _ids(self, respondents: Respondents) -> dict[str, Array]:
        """With no id column, the number of each row in its file stands in."""
        files = [file.responses for file in respondents.files]
        if not self.ids:
            return {"row": np.concatenate([np.arange(1.0, each.rows + 1) for each in files])}
        found = {}
        for name in self.ids:
            columns = [column for each in files if (column := each.columns[fold(name)])]
            texts = [np.array([cell or None for cell in each.cells], object)[each.index] for each in columns]
            cells = (cell for each in columns for cell in each.cells if cell)
            # An id that is a plain number must stay one, or SPSS and Stata cannot merge by it.
            kind = float if all(_PLAIN_NUMBER.fullmatch(cell) for cell in cells) else object
            found[columns[0].name] = np.concatenate(texts).astype(kind)
        return found


def _scores(scored: ScoredResponses, linked: LinkedGroup, draws: int) -> Floats:
    """Return a row for the scores, one for their errors, and one for each draw."""
    chances = linked.chances({name: item for name, item in linked.items.items() if name in scored.labels})
    answers = scored.scores[:, [list(scored.labels).index(name) for name in chances]]
    # The draws of one group do not depend on which others there are, and those of two constructs are independent.
    random = np.random.default_rng(zlib.crc32(repr((scored.group, scored.wave, sorted(chances))).encode()))
    table = np.empty((2 + draws, len(answers)))
    for rows, posterior in posteriors(list(chances.values()), answers):
        table[:2, rows] = moments(posterior)
        if draws:
            table[2:, rows] = draw(posterior, draws, random).T
    table *= linked.sd
    table[[0, *range(2, len(table))]] += linked.mean
    table[:, ~(scored.took_part & (answers != MISSING).any(axis=1))] = np.nan
    return table

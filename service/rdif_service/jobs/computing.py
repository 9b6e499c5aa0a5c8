"""The pair and consensus tasks of an analysis.

Each task computes outside any transaction, and returns a function that stores its result.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic_core import to_json
from sqlalchemy import Connection, Table, insert, select, update

from rdif.analysis.answers import Answers
from rdif.analysis.findings import sort_value
from rdif.consensus_scale.table import FEWEST_GROUPS
from rdif.model.screening import Screened
from rdif.model.settings import ENGINE_VERSION, Settings
from rdif.model.warnings import codes_of
from rdif.pairwise.engine import compare_pairs
from rdif.results.answers import FINDING_COLUMNS
from rdif.results.flags import pack_flags
from rdif.results.tests import Results
from rdif_service.db.bulk import load_new_rows, load_numbers, load_rows
from rdif_service.db.schema import (
    analyses,
    analysis_pairs,
    consensus,
    consensus_results,
    findings,
    item_results,
    overviews,
    pair_details,
    pairs,
)
from rdif_service.exceptions import Conflict
from rdif_service.jobs.analyses import count_pairs
from rdif_service.jobs.leases import Lease, Save
from rdif_service.jobs.planning import method_key
from rdif_service.queries.analyses import Analysis, open_analysis
from rdif_service.queries.answers import selection_of
from rdif_service.queries.pairs import PAIR_COLUMNS
from rdif_service.runtime.backend import Backend
from rdif_service.store.flag_index import index_flags
from rdif_service.store.screened import load_screened


def _require_this_engine(analysis: Analysis) -> None:
    if analysis.engine_version != ENGINE_VERSION:
        raise Conflict(
            f"it was planned for engine {analysis.engine_version} and this worker has {ENGINE_VERSION}; "
            "start a new analysis"
        )


@dataclass(frozen=True)
class _Inputs:
    settings: Settings
    members: dict[int, Screened]
    items: dict[int, str]

    @classmethod
    def read(cls, analysis: Analysis, calibrations: Collection[int]) -> "_Inputs":
        _require_this_engine(analysis)
        settings = analysis.settings
        return cls(settings, load_screened(analysis.connection, calibrations, settings), analysis.items)

    def with_item_ids(self, results: Results) -> Results:
        return replace(results, item=np.array(list(self.items))[results.item])


def _load_results(connection: Connection, table: Table, results: Results, **owners: ArrayLike) -> None:
    load_numbers(connection, table, **owners, item_id=results.item, test=results.test, **results.measures)


def compute_pairs(backend: Backend, lease: Lease) -> Save:
    """Compare a chunk of pairs. The task's payload lists (position, reference id, focal id) for each pair."""
    chunk = [(reference, focal) for _, reference, focal in lease.payload]
    with backend.database.read() as connection:
        analysis = open_analysis(connection, lease.owner, finished=False)
        inputs = _Inputs.read(analysis, {calibration for sides in chunk for calibration in sides})
    outcomes, results = compare_pairs(
        [(inputs.members[reference], inputs.members[focal]) for reference, focal in chunk],
        list(inputs.items.values()),
        inputs.settings.resolve_method(),
    )
    results, key = inputs.with_item_ids(results), method_key(inputs.settings)
    rows, details, flags = [], [], pack_flags(results, len(chunk))
    for (reference, focal), outcome in zip(chunk, outcomes, strict=True):
        rest, codes = dict(outcome), " ".join(["", *codes_of(outcome["warnings"]), ""])
        row = {"reference_id": reference, "focal_id": focal, "method_key": key, "warning_codes": codes}
        rows.append(row | {name: rest.pop(name) for name in PAIR_COLUMNS})
        details.append(to_json(rest, inf_nan_mode="null").decode())

    def save(connection: Connection) -> None:
        ids, new = _insert_pairs(connection, rows)
        of_pairs: dict[str, list[Any]] = {"pair_id": ids, "flags": flags, "details": details}
        load_rows(
            connection, pair_details, **{name: [*compress(each, new)] for name, each in of_pairs.items()}
        )
        new_results = results if all(new) else results.take(np.array(new)[results.unit])
        _load_results(connection, item_results, new_results, pair_id=np.array(ids)[new_results.unit])
        index_flags(connection, analysis.survey_id, dict(compress(enumerate(ids), new)), new_results)
        positions = [position for position, _, _ in lease.payload]
        load_numbers(connection, analysis_pairs, analysis_id=lease.owner, position=positions, pair_id=ids)
        compared = list(compress(new, (outcome["status"] == "compared" for outcome in outcomes)))
        count_pairs(
            connection,
            lease.owner,
            done=len(compared),
            reused=compared.count(False),
            failed=len(chunk) - len(compared),
        )

    return save


def _insert_pairs(connection: Connection, rows: list[dict[str, Any]]) -> tuple[list[int], list[bool]]:
    """Insert the pairs, and return each pair's id and whether it is new.

    Another analysis may have stored a pair while this task was computing it.
    """
    sides = [(row["reference_id"], row["focal_id"]) for row in rows]
    # Workers that insert overlapping pairs in one agreed order wait for each other and never deadlock.
    ordered, keys = (
        sorted(rows, key=itemgetter("reference_id", "focal_id")),
        ("reference_id", "focal_id", "id"),
    )
    found = load_new_rows(connection, pairs, ordered, keys)
    new = {pair for _, _, pair in found}
    if len(new) < len(rows):
        found = connection.execute(
            select(*pairs.c[keys]).where(
                pairs.c.reference_id.in_({reference for reference, _ in sides}),
                pairs.c.method_key == rows[0]["method_key"],
            )
        ).all()
    ids = {(reference, focal): pair for reference, focal, pair in found}
    return [ids[each] for each in sides], [ids[each] in new for each in sides]


def compute_consensus(backend: Backend, lease: Lease) -> Save:
    """Compute the consensus, the findings, the ranking and the trends. None of them waits for the pairs."""
    with backend.database.read() as connection:
        analysis = open_analysis(connection, lease.owner, finished=False)
        _require_this_engine(analysis)
        selection, item_ids = selection_of(analysis), {name: item for item, name in analysis.items.items()}
        ids = {member["group"]: calibration for calibration, member in analysis.members.items()}
    answers = Answers(selection, analysis.settings)
    rows, overview, counts = answers.findings, answers.overview, answers.counts
    fit = answers.consensus if len(ids) >= FEWEST_GROUPS else None
    found: dict[str, list[Any]] = {name: list(map(itemgetter(name), rows)) for name in FINDING_COLUMNS}
    found |= {
        "analysis_id": [lease.owner] * len(rows),
        "position": list(range(len(rows))),
        "calibration_id": [ids[row["group"]] for row in rows],
        "sort_value": list(map(sort_value, rows)),
    }

    def save(connection: Connection) -> None:
        load_rows(connection, findings, **found)
        connection.execute(insert(overviews).values(analysis_id=lease.owner, overview=overview))
        if fit:
            connection.execute(insert(consensus).values(analysis_id=lease.owner, overview=fit.overview))
            results = replace(
                fit.results, item=np.array([item_ids[name] for name in selection.items])[fit.results.item]
            )
            calibrations = np.array(list(ids.values()))[results.unit]
            _load_results(
                connection, consensus_results, results, analysis_id=lease.owner, calibration_id=calibrations
            )
        connection.execute(update(analyses).where(analyses.c.id == lease.owner).values(findings=counts))

    return save

"""Routes that read results."""

from typing import Annotated, Literal

from fastapi import Query, Request
from fastapi.responses import StreamingResponse

from rdif.multigroup import CONSENSUS_COLUMNS
from rdif.names import Name
from rdif.results import FLAG_COLUMNS, RESULT_COLUMNS, Row
from service.api import shapes
from service.api.conventions import CSV, Id, Listing, TheBackend, api_router, csv_download, listing
from service.backend import Backend
from service.queries import changes, consensus, history, pairs, results
from service.queries.analyses import open_analysis, ranking
from service.queries.filters import ConsensusFilter, FlagFilter, ResultFilter
from service.queries.paging import Paging, page_of

router = api_router("results")


class ResultQuery(Paging, ResultFilter): ...


class FlagQuery(Paging, FlagFilter): ...


class ConsensusQuery(Paging, ConsensusFilter): ...


class PairQuery(Paging, pairs.PairFilter): ...


class ChangeQuery(Paging, changes.ChangeFilter): ...


class HistoryQuery(Paging, history.HistoryFilter): ...


@router.get("/analyses/{id}/results", response_model=Listing[shapes.Result])
def list_results(
    request: Request, backend: TheBackend, id: Id, query: Annotated[ResultQuery, Query()]
) -> Row:
    """One row for each pair, item and test."""
    with backend.database.read() as connection:
        return listing(request, results.results_page(open_analysis(connection, id), query, query))


@router.get("/analyses/{id}/results.csv", response_class=StreamingResponse, responses=CSV)
def download_results(
    backend: TheBackend, id: Id, where: Annotated[ResultFilter, Query()]
) -> StreamingResponse:
    return csv_download(
        backend,
        lambda connection: results.all_results(open_analysis(connection, id), where),
        RESULT_COLUMNS,
        f"rdif-results-{id}.csv",
    )


@router.get("/analyses/{id}/pairs", response_model=Listing[shapes.Pair])
def list_pairs(request: Request, backend: TheBackend, id: Id, query: Annotated[PairQuery, Query()]) -> Row:
    """Each pair's scaling, impact test and warnings, or why it could not be compared."""
    with backend.database.read() as connection:
        return listing(request, pairs.pairs_page(open_analysis(connection, id), query, query))


@router.get("/analyses/{id}/loss", response_model=shapes.LossCurves)
def read_loss_curves(backend: TheBackend, id: Id, reference: Name, focal: Name) -> Row:
    """One pair's loss R(t) and its minima."""
    with backend.database.read() as connection:
        analysis = open_analysis(connection, id)
        pair = pairs.find_pair(analysis, reference, focal)
        return pair | pairs.pair_loss_curves(analysis, pair)


def _ranked(request: Request, backend: Backend, id: int, by: Literal["item", "group"], paging: Paging) -> Row:
    with backend.database.read() as connection:
        rows = ranking(open_analysis(connection, id), by)
    return listing(request, page_of(rows, lambda row: (-row["material"], -row["flagged"], row[by]), paging))


@router.get("/analyses/{id}/items", response_model=Listing[shapes.ItemTally])
def rank_items(request: Request, backend: TheBackend, id: Id, paging: Annotated[Paging, Query()]) -> Row:
    """Those with most flags that are not negligible come first."""
    return _ranked(request, backend, id, "item", paging)


@router.get("/analyses/{id}/groups", response_model=Listing[shapes.GroupTally])
def rank_groups(request: Request, backend: TheBackend, id: Id, paging: Annotated[Paging, Query()]) -> Row:
    """Those with most flags that are not negligible come first."""
    return _ranked(request, backend, id, "group", paging)


@router.get("/analyses/{id}/consensus", response_model=shapes.Consensus)
def read_consensus(
    request: Request, backend: TheBackend, id: Id, query: Annotated[ConsensusQuery, Query()]
) -> Row:
    """Each group's mean and SD on one scale, and its tests against all the others."""
    with backend.database.read() as connection:
        analysis = open_analysis(connection, id)
        return consensus.consensus_overview(analysis) | listing(
            request, consensus.consensus_page(analysis, query, query)
        )


@router.get("/analyses/{id}/consensus.csv", response_class=StreamingResponse, responses=CSV)
def download_consensus(
    backend: TheBackend, id: Id, where: Annotated[ConsensusFilter, Query()]
) -> StreamingResponse:
    return csv_download(
        backend,
        lambda connection: consensus.all_consensus_rows(open_analysis(connection, id), where),
        CONSENSUS_COLUMNS,
        f"rdif-consensus-{id}.csv",
    )


@router.get("/analyses/{id}/changes", response_model=shapes.Changes)
def read_changes(
    request: Request, backend: TheBackend, id: Id, query: Annotated[ChangeQuery, Query()]
) -> Row:
    """Groups added, replaced and removed, and flags gained and cleared in the pairs that both analyses have."""
    with backend.database.read() as connection:
        overview, page = changes.changes(open_analysis(connection, id), query, query)
    return overview | listing(request, page)


@router.get("/flags", response_model=Listing[shapes.Flag])
def list_flags(request: Request, backend: TheBackend, query: Annotated[FlagQuery, Query()]) -> Row:
    """Flagged rows from the latest analysis of every survey."""
    with backend.database.read() as connection:
        return listing(request, results.flags_page(connection, query, query))


@router.get("/flags.csv", response_class=StreamingResponse, responses=CSV)
def download_flags(backend: TheBackend, where: Annotated[FlagFilter, Query()]) -> StreamingResponse:
    return csv_download(
        backend,
        lambda connection: results.all_flags(connection, where),
        FLAG_COLUMNS,
        "rdif-flags.csv",
    )


@router.get("/history", response_model=Listing[shapes.HistoryEntry])
def read_history(request: Request, backend: TheBackend, query: Annotated[HistoryQuery, Query()]) -> Row:
    """An item's or a group's flags, by survey and wave."""
    with backend.database.read() as connection:
        return listing(request, page_of(history.history(connection, query), history.history_key, query))

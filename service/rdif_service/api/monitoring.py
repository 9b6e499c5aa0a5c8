"""Health checks and Prometheus metrics."""

import time
from collections.abc import Iterator
from typing import get_args

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from sqlalchemy import Connection, func, select
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rdif_service import shapes
from rdif_service.db.database import Database, now
from rdif_service.db.schema import analyses, tasks, uploads
from rdif_service.exceptions import DISK_FULL
from rdif_service.http.conventions import TheBackend
from rdif_service.jobs.schedules import earliest_due
from rdif_service.runtime.pulse import silent_seconds

router = APIRouter(tags=["monitoring"])


@router.get("/healthz")
async def alive() -> dict[str, str]:
    return {"status": "ok"}


@router.get(
    "/readyz", responses={503: {"description": "A disk is full, or the database or the broker is down"}}
)
def ready(backend: TheBackend) -> dict[str, str]:
    if not backend.has_room():
        raise HTTPException(503, f"{DISK_FULL}; free some space")
    with backend.database.read() as connection:
        connection.execute(select(tasks.c.id).limit(1))
    try:
        backend.broker.ping()
    except Exception:
        raise HTTPException(503, "the broker cannot be reached; work is accepted, and waits for it") from None
    return {"status": "ok"}


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def metrics(request: Request) -> Response:
    return Response(generate_latest(request.app.state.registry), media_type=CONTENT_TYPE_LATEST)


class JobMetrics(Collector):
    """Job metrics, which are read from the database at each scrape and so cover every worker on every host."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        counted = {
            analyses.c.status: get_args(shapes.AnalysisStatus),
            uploads.c.status: get_args(shapes.UploadStatus),
            tasks.c.state: ("pending", "leased", "failed"),
        }
        with self._database.read() as connection:
            for column, values in counted.items():
                table = column.table.name
                counts = dict(connection.execute(select(column, func.count()).group_by(column)).all())
                gauge = GaugeMetricFamily(
                    f"rdif_{table}", f"Stored {table}, by {column.name}.", labels=[column.name]
                )
                for value in values:
                    gauge.add_metric([value], counts.get(value, 0))
                yield gauge
            pairs = GaugeMetricFamily("rdif_pairs", "Pairs of the stored analyses.", labels=["count"])
            for name in ("total", "done", "reused", "failed"):
                total = connection.scalar(select(func.sum(analyses.c[f"pairs_{name}"])))
                pairs.add_metric([name], total or 0)
            yield pairs
            yield GaugeMetricFamily(
                "rdif_longest_wait_seconds",
                "How long a pending task, an expired lease or a due schedule has waited, at most.",
                _longest_wait(connection),
            )
            yield GaugeMetricFamily(
                "rdif_beat_silent_seconds",
                "How long ago a beat last reached the broker.",
                silent_seconds(connection),
            )


def _longest_wait(connection: Connection) -> float:
    moment = now(connection)
    since = [
        connection.scalar(select(func.min(tasks.c.created_at)).where(tasks.c.state == "pending")),
        connection.scalar(select(func.min(tasks.c.lease_until)).where(tasks.c.state == "leased")),
        earliest_due(connection),
    ]
    return (moment - min([moment, *filter(None, since)])).total_seconds()


class RequestTiming:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._seconds = Histogram(
            "rdif_http_request_seconds",
            "Time until a response starts.",
            ["handler", "status"],
            registry=registry,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()

        async def timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                handler = getattr(scope.get("endpoint"), "__name__", "none")
                self._seconds.labels(handler, message["status"]).observe(time.perf_counter() - started)
            await send(message)

        await self._app(scope, receive, timed)

"""Commands that become a worker or beat, or check on a process. They load little, since they have to start quickly."""

from typing import Annotated, Literal

from typer import Argument, Option

from rdif_service.cli.client import Service
from rdif_service.cli.options import DataDir, given
from rdif_service.cli.output import note
from rdif_service.runtime.children import become


def worker(
    concurrency: Annotated[
        int | None, Option(min=1, help="Processes.  [default: one a core, at most 4]")
    ] = None,
    data_dir: DataDir = None,
) -> None:
    become("worker", given(RDIF_CONCURRENCY=concurrency, RDIF_DATA_DIR=data_dir))


def beat(data_dir: DataDir = None) -> None:
    become("beat", given(RDIF_DATA_DIR=data_dir))


def health(
    part: Annotated[Literal["api", "worker", "beat"], Argument(help="What to check.")],
    client: Service,
    data_dir: DataDir = None,
) -> None:
    if part == "api":
        client.send("GET", "/readyz")
    else:
        from rdif_service.runtime.broker import require_worker_here
        from rdif_service.runtime.config import configured
        from rdif_service.runtime.pulse import require_beat_here

        with configured(data_dir=data_dir) as config:
            (require_worker_here if part == "worker" else require_beat_here)(config)
    note(f"the {part} is well")

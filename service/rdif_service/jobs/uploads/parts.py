"""An upload's files, which wait in the database, where a worker on any host can reach them."""

from collections.abc import Sequence
from pathlib import Path

from sqlalchemy import Connection, Select, delete, insert, select

from rdif_service.db.schema import upload_parts
from rdif_service.jobs.uploads.states import Upload
from rdif_service.store.files import SentFile

_PART_BYTES = 4_000_000


def keep_files(connection: Connection, upload: int, files: Sequence[SentFile]) -> None:
    """Store the upload's files, in place of any that it had."""
    connection.execute(delete(upload_parts).where(upload_parts.c.upload_id == upload))
    for index, file in enumerate(files):
        start = 0
        while part := file.content.read(_PART_BYTES):
            connection.execute(
                insert(upload_parts), {"upload_id": upload, "file": index, "start": start, "content": part}
            )
            start += len(part)


def _parts(upload: int, file: int) -> Select[bytes]:
    of_file = (upload_parts.c.upload_id == upload) & (upload_parts.c.file == file)
    return select(upload_parts.c.content).where(of_file).order_by(upload_parts.c.start)


def read_file(connection: Connection, upload: int, file: int) -> bytes:
    return b"".join(connection.scalars(_parts(upload, file)))


def copy_files(connection: Connection, upload: Upload, folder: Path) -> list[Path]:
    paths = [folder / name for name in upload.file_names]
    for index, path in enumerate(paths):
        path.parent.mkdir(exist_ok=True)
        with path.open("wb") as copy:
            copy.writelines(connection.scalars(_parts(upload.id, index), execution_options={"yield_per": 2}))
    return paths

"""What a response upload asked for."""

from sqlalchemy import Connection, select

from rdif.results import Row
from service.schema import uploads


def upload_options(connection: Connection, upload: int) -> Row:
    """Its `CalibrateOptions` as JSON, with the wave's `date`."""
    row = connection.execute(
        select(uploads.c.options, uploads.c.wave_date).where(uploads.c.id == upload)
    ).one()
    return {**row.options, "date": row.wave_date and row.wave_date.isoformat()}

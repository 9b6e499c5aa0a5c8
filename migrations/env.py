"""Runs on the connection that `rdif migrate` passes in, or on the configured database under `alembic`."""

from alembic import context
from sqlalchemy import Connection

from service.config import Config
from service.database import Database
from service.schema import metadata


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata, render_as_batch=True)
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    run(given)
else:
    with Database(Config().database()).write() as opened:
        run(opened)

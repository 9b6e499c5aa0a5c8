"""Bringing the database's schema up to date, and checking that it is."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect, text

from rdif.model.exceptions import InputError
from rdif_service.db.database import Database, lock

# Every process checks the schema as it starts. Alembic is large, so only one that migrates loads it.
if TYPE_CHECKING:
    from alembic.config import Config as AlembicConfig

# A wheel carries the migrations inside the package. In a clone they are at the top of the repository.
_PACKAGED = Path(__file__).parents[1] / "migrations"
MIGRATIONS = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[3] / "migrations"


def alembic_config(connection: Connection | None = None) -> "AlembicConfig":
    from alembic.config import Config as AlembicConfig

    config = AlembicConfig(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def migrate(database: Database) -> None:
    """Apply all pending migrations in one transaction, under a lock so that only one process does so."""
    with database.write() as connection:
        lock(connection, "migrate")
        if not _is_current(connection):
            from alembic import command

            command.upgrade(alembic_config(connection), "head")


def require_current(database: Database) -> None:
    with database.read() as connection:
        if not _is_current(connection):
            raise InputError(f"the database at {database} is not up to date; run `rdif migrate`")


def known_revisions() -> list[str]:
    """Return the revisions, oldest first. Each migration's file name starts with its revision."""
    return sorted(file.name.partition("_")[0] for file in MIGRATIONS.glob("versions/[0-9]*.py"))


def _is_current(connection: Connection) -> bool:
    if not (known := known_revisions()):
        raise InputError(f"there are no migrations in {MIGRATIONS}; install rdif again")
    if not inspect(connection).has_table("alembic_version"):
        return False
    revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if revision is not None and revision not in known:
        raise InputError(f"the database has schema {revision}, from a newer rdif; upgrade rdif")
    return bool(revision == known[-1])

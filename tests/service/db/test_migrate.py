from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic import command
from alembic.script import ScriptDirectory

from rdif import InputError
from rdif_service.db.database import Database
from rdif_service.db.migrate import alembic_config, known_revisions, migrate, require_current
from rdif_service.runtime.config import Config


def test_models_and_migrations_agree(api):
    with api.backend.database.write() as connection:
        command.check(alembic_config(connection))


def test_the_migrations_are_named_by_their_revisions_in_order():
    newest_first = ScriptDirectory.from_config(alembic_config()).walk_revisions()
    assert known_revisions() == [script.revision for script in newest_first][::-1]


def test_migrating_twice_at_once_is_harmless(tmp_path, empty_database_url):
    url = Config(data_dir=tmp_path, database_url=empty_database_url).database()
    with pytest.raises(InputError, match="run `rdif migrate`"):
        require_current(Database(url))
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(migrate, [Database(url), Database(url)]))
    require_current(Database(url))


def test_a_database_from_a_newer_release_is_left_alone(api):
    with api.backend.database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(InputError, match="upgrade rdif"):
        migrate(api.backend.database)


def test_finding_no_migrations_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr("rdif_service.db.migrate.MIGRATIONS", tmp_path)
    with pytest.raises(InputError, match="there are no migrations"):
        migrate(Database(Config(data_dir=tmp_path, database_url=None).database()))

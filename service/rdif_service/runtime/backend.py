"""The configuration, the database and the broker, bundled so that they can be passed around together."""

import tempfile
from dataclasses import dataclass
from typing import Self

from rdif_service.db.database import Database
from rdif_service.runtime.broker import Broker
from rdif_service.runtime.config import Config


@dataclass(frozen=True)
class Backend:
    config: Config
    database: Database
    broker: Broker

    @classmethod
    def open(cls, config: Config) -> Self:
        return cls(config, Database(config.database()), Broker(config))

    def has_room(self) -> bool:
        """Try a write in this host's temporary folder, and beside the database if that is a file."""
        try:
            for folder in {None, self.database.file and self.database.file.parent}:
                with tempfile.TemporaryFile(dir=folder) as file:
                    file.write(bytes(250_000))
        except OSError:
            return False
        return True

    def close(self) -> None:
        self.database.engine.dispose()
        self.broker.close()

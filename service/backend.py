"""The configuration, the database and the broker, as one thing to pass around."""

from dataclasses import dataclass
from typing import Self

from service.broker import Broker
from service.config import Config
from service.database import Database


@dataclass(frozen=True)
class Backend:
    config: Config
    database: Database
    broker: Broker

    @classmethod
    def open(cls, config: Config) -> Self:
        return cls(config, Database(config.database()), Broker(config))

"""Settings from the environment, each named RDIF_ and then the field in capitals."""

import os
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="RDIF_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("rdif-data")
    database_url: str | None = None
    broker_url: str | None = None
    concurrency: int = Field(min(os.cpu_count() or 1, 4), ge=1)
    chunk_pairs: int = Field(500, ge=1)
    lease_seconds: float = Field(15, gt=0)
    task_seconds: int = Field(3_600, ge=1)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"
    log_format: Literal["json", "text"] = "json"

    def database(self) -> str:
        return self.database_url or f"sqlite:///{self._file('rdif.sqlite')}"

    def broker(self) -> str:
        return self.broker_url or f"sqla+sqlite:///{self._file('broker.sqlite')}"

    def as_environment(self) -> dict[str, str]:
        return {f"RDIF_{name.upper()}": "" if value is None else str(value) for name, value in self}

    def _file(self, name: str) -> str:
        """Its path as a URL holds it."""
        self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        return quote(str(self.data_dir.resolve() / name))

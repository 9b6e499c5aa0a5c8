"""Stored calibrations, parsed and screened. They are cached, because most tasks of a survey need the same ones."""

import threading
from collections import OrderedDict
from collections.abc import Collection

from sqlalchemy import Connection

from rdif.analysis.selection import screen_for
from rdif.model.calibration import Calibration
from rdif.model.screening import Screened
from rdif.model.settings import Settings
from rdif_service.db.schema import calibrations
from rdif_service.store.calibrations import document, versions

_MOST_CACHED = 2_000
_MOST_ENTRIES = 4_000_000  # of covariance matrices, enough for 500 calibrations of 40 items
# By content, each with the settings under which it was last screened.
_cache: OrderedDict[tuple[str, str, str, str | None], tuple[Screened, Settings]] = OrderedDict()
_cache_lock = threading.Lock()


def load_screened(connection: Connection, ids: Collection[int], settings: Settings) -> dict[int, Screened]:
    query = versions().add_columns(calibrations.c.labels_hash).where(calibrations.c.id.in_(ids))
    keys = {row.id: (row.hash, row.group, row.wave, row.labels_hash) for row in connection.execute(query)}
    loaded = {}
    with _cache_lock:
        for each, key in keys.items():
            screened, screened_for = _cache.pop(key, (None, None))
            if screened is None:
                screened = screen_for(Calibration.from_json(document(connection, each)), settings)
            elif screened_for != settings:
                screened = screen_for(screened.calibration, settings)
            loaded[each], _cache[key] = screened, (screened, settings)
        held = sum(len(screened.estimates) ** 2 for screened, _ in _cache.values())
        while held > _MOST_ENTRIES or len(_cache) > _MOST_CACHED:
            _, (oldest, _) = _cache.popitem(last=False)
            held -= len(oldest.estimates) ** 2
    return loaded

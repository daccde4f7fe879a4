"""One reader for each weather format. Readers convert units and know no physics.

Each module has `recognises(source)` and `read(source)`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...schema.words import did_you_mean, quote
from ..records import Records, Rose
from . import (
    aermet,
    akterm,
    epw,
    global_hourly,
    iowa_asos,
    isd_lite,
    meteostat,
    open_meteo,
    rose,
    table,
)
from .source import Source

# In the order of detection; the last takes what is left.
READERS = {
    "aermet": aermet,
    "epw": epw,
    "akterm": akterm,
    "isd-lite": isd_lite,
    "open-meteo": open_meteo,
    "meteostat": meteostat,
    "global-hourly": global_hourly,
    "iowa-asos": iowa_asos,
    "rose": rose,
    "csv": table,
}


def read_file(
    path: Path, settings: Mapping[str, Any], chosen: str | None = None
) -> tuple[str, Records | Rose]:
    """A file's format and its content. `settings` is the scenario's `[weather]` table."""
    source = Source(path, settings)
    if chosen is None:
        chosen = next(name for name, reader in READERS.items() if reader.recognises(source))
    elif chosen not in READERS:
        raise InputError(f"There is no format {quote(chosen)}. {did_you_mean(chosen, READERS)}")
    return chosen, READERS[chosen].read(source)

"""The one shape in which every reader returns a file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Floats, Ints

PASQUILL_CLASSES = "ABCDEF"
HOUR = np.timedelta64(60, "m")


class Columns(dict[str, Floats]):
    """Equally long arrays, named and scaled as the columns of Plume's own CSV.

    NaN marks a missing value, and an absent column reads as all NaN. `stability` holds 0 for
    class A to 5 for F.
    """

    def __missing__(self, name: str) -> Floats:
        return np.full(self.size, np.nan)

    @property
    def size(self) -> int:
        return len(next(iter(self.values())))

    def has(self, name: str) -> bool:
        return name in self and not np.isnan(self[name]).all()

    def filled(self, name: str, default: Floats | float) -> Floats:
        return np.where(np.isnan(self[name]), default, self[name])

    def pick(self, rows: Ints) -> "Columns":
        return Columns({name: values[rows] for name, values in self.items()})


@dataclass(frozen=True)
class Station:
    name: str = ""
    latitude_deg: float | None = None
    longitude_deg: float | None = None


@dataclass(frozen=True, kw_only=True)
class Records:
    """A weather file's rows, in file order."""

    path: Path
    time: Ints  # datetime64[m]: the end of each row's hour, on the file's clock
    lines: Ints  # each row's line in the file, for messages
    columns: Columns
    # Hours by which the file's clock is ahead of UTC; None for local time in an unnamed zone.
    clock_offset_h: float | None
    clock_is_local: bool  # whether that clock shows the station's standard time
    station: Station = Station()
    typical_year: bool = False  # months from several years, laid end to end
    preprocessed: bool = False  # by AERMET: its winds are used as they stand
    span: tuple[str, str] | None = None  # first and last time as written, if not as in `time`
    assumptions: tuple[str, ...] = ()

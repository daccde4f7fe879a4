"""NOAA ISD-Lite: twelve whole numbers a line, in UTC, most of them in tenths."""

import re

import numpy as np

from ...arrays import Floats
from ..records import Columns, Records
from .fixed import numbered_lines, read_fields, refuse_uneven_lines
from .screening import drop_impossible
from .source import Source

_LINE = re.compile(r"\s*\d{4}(\s+\d\d?){3}(\s+-?\d+){8}\s*")
_MISSING = -9999
# Oktas for the ISD's sky codes 0 to 19: oktas as such, obscured, partly obscured, and then
# scattered, broken and overcast, each thin, plain and dark.
_OKTAS = np.array([*range(9), 8, 4, 3, 4, 4, 6, 7, 7, 8, 8, 8])


def recognises(source: Source) -> bool:
    # Not from the first line alone, which may be damaged; a header of names is another format.
    fitting = sum(_LINE.fullmatch(line) is not None for line in source.head)
    return 2 * fitting > len(source.head) and not any(letter.isalpha() for letter in source.head[0])


def read(source: Source) -> Records:
    lines = numbered_lines(source.text)
    refuse_uneven_lines(source.name, lines, 12)
    fields = read_fields(source.name, lines, range(1, 13), least=12)
    known = {n: np.where(fields[n] == _MISSING, np.nan, fields[n]) for n in range(5, 13)}
    columns = Columns(
        temperature_k=known[5] / 10 + 273.15,
        wind_from_deg=np.where(known[8] == 999, np.nan, known[8]),
        wind_speed_m_s=known[9] / 10,
        cloud_fraction=sky_fraction(known[10]),
        rain_mm_h=np.maximum(known[11], 0) / 10,  # -1 is a trace
        rain_total_mm=np.maximum(known[12], 0) / 10,
        rain_period_h=np.full(len(lines), 6.0),
    )
    time = fields.hour_ends(fields[1], fields[2], fields[3], fields[4])
    return drop_impossible(
        Records(path=source.path, time=time, lines=fields.lines, columns=columns, clock_offset_h=0)
    )


def sky_fraction(code: Floats) -> Floats:
    known = (code >= 0) & (code < len(_OKTAS))
    return np.where(known, _OKTAS[np.where(known, code, 0).astype(int)] / 8, np.nan)

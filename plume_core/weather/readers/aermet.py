"""AERMET surface files (.sfc), read by the rules that AERMOD applies to them."""

import gzip
import re
from pathlib import Path

import numpy as np

from ..records import HOUR, Columns, Records, Station

_HEADER = re.compile(r"\s*(\d+\.?\d*)([NS])\s+(\d+\.?\d*)([EW])", re.IGNORECASE)


def read(path: Path) -> Records:
    data = path.read_bytes()
    lines = (
        (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode("latin-1").splitlines()
    )
    t = np.loadtxt(lines[1:], usecols=range(25), ndmin=2).T
    year = np.where(t[0] < 50, t[0] + 2000, np.where(t[0] < 100, t[0] + 1900, t[0])).astype(int)
    month = ((year - 1970) * 12 + t[1].astype(int) - 1).astype("datetime64[M]")
    time = month.astype("datetime64[m]") + ((t[2] - 1) * 24 + t[4]).astype(int) * HOUR
    m = _HEADER.match(lines[0])
    assert m

    def within(v: np.ndarray, lo: float, hi: float) -> np.ndarray:
        return np.where((v >= lo) & (v <= hi), v, np.nan)

    length = within(t[11], -99990, np.inf)
    unstable = length < 0
    conv = np.where(unstable, np.clip(within(t[9], 0, 90000), 1, 4000), 0)
    columns = Columns(
        wind_speed_m_s=within(t[15], 0, 89.99),
        wind_from_deg=within(t[16], -8.99, 900),
        wind_height_m=within(t[17], 0.001, 900),
        friction_velocity_m_s=within(t[6], 0, 8.999),
        convective_velocity_m_s=np.where(unstable, np.maximum(within(t[7], 0, 90), 0.001), 0),
        lapse_above_k_m=np.maximum(t[8], 0.005),
        mixing_height_m=np.maximum(conv, np.clip(within(t[10], 0, 90000), 1, 4000)),
        obukhov_length_m=np.copysign(np.maximum(np.abs(length), 1), length),
        roughness_m=np.maximum(t[12], 1e-4),
        temperature_k=within(t[18], 1e-9, 900),
        rain_mm_h=within(t[21], 0, 900),
        pressure_hpa=within(t[23], 100, 1200),
        cloud_fraction=within(t[24], 0, 10) / 10,
    )
    for name in (
        "friction_velocity_m_s",
        "convective_velocity_m_s",
        "mixing_height_m",
        "obukhov_length_m",
        "temperature_k",
    ):
        columns["wind_from_deg"][np.isnan(columns[name])] = np.nan
    return Records(
        path=path,
        time=time,
        lines=np.arange(len(time)) + 2,
        columns=columns,
        clock_offset_h=None,
        clock_is_local=True,
        preprocessed=True,
        station=Station(
            "", float(m[1]) * (1 if m[2] == "N" else -1), float(m[3]) * (1 if m[4] == "E" else -1)
        ),
    )

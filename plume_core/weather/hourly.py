"""From weather files to the hours of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..scenario.model import Site
from .climate import STEADY_KEYS, steady_value
from .derive import derive_air
from .ground import land_cover
from .hours import Hours
from .notes import MANY_HOURS, Notes
from .records import Columns, Records
from .series import Series, join
from .sky import add_sky

Place = tuple[float, float]  # latitude and longitude [°]


def build_series(
    files: Sequence[Records], settings: Mapping[str, Any], place: Place, notes: Notes
) -> Series:
    """The files joined, with the steady-wind keys filling what their records lack."""
    for records in files:
        for text in records.assumptions:
            notes.assume(text)
    offset = _utc_offset(files[0], settings, place, notes)
    return join([_filled(records, settings, notes) for records in files], offset, notes)


def series_hours(series: Series, site: Site, place: Place, notes: Notes) -> Hours:
    used, total = series.usable, len(series.end)
    calm, missing = int(series.calm.sum()), int(series.missing.sum())
    if not used.any():
        raise InputError(
            f"The weather has no hour with both a wind speed and a direction: of {total:,} hours, "
            f"{calm:,} are calm and {missing:,} missing. Check the file's wind columns."
        )
    columns = add_sky(series, place, land_cover(site), notes).pick(used)
    air = derive_air(columns, site, notes, washing=(columns["rain_mm_h"] > 0).astype(float))
    _note_gaps(series, columns, notes)
    return Hours(
        air=air,
        weight=np.full(len(air), 1 / len(air)),
        calendar=series.calendar(used),
        total=total,
        calm=calm,
        missing=missing,
        rain_known=series.columns.has("rain_mm_h"),
        assumptions=tuple(notes.assumptions),
        warnings=tuple(notes.warnings),
    )


def _utc_offset(records: Records, settings: Mapping[str, Any], place: Place, notes: Notes) -> float:
    if records.clock_is_local and records.clock_offset_h is not None:
        return records.clock_offset_h
    if settings.get("utc_offset_h") is not None:
        return float(settings["utc_offset_h"])
    offset = round(place[1] / 15)
    notes.assume(
        f"Local standard time is UTC{offset:+d}, from the longitude; set utc_offset_h if it is not."
    )
    return float(offset)


def _filled(records: Records, settings: Mapping[str, Any], notes: Notes) -> Records:
    columns = Columns(records.columns)
    has_stability = ~(np.isnan(columns["stability"]) & np.isnan(columns["obukhov_length_m"]))
    for key in STEADY_KEYS:
        if settings.get(key) is not None:
            lacking = np.isnan(columns[key])
            if key in ("stability", "obukhov_length_m"):
                lacking &= ~has_stability
            columns[key] = np.where(lacking, steady_value(settings, key), columns[key])
            notes.assume_in(
                lacking, f"{key} = {settings[key]} fills what the file lacks {{hours}}."
            )
    return replace(records, columns=columns)


def _note_gaps(series: Series, used: Columns, notes: Notes) -> None:
    notes.warn_of_calms(series.calm.mean())
    if series.missing.mean() > MANY_HOURS:
        notes.warn(
            f"The wind is missing in {series.missing.mean():.0%} of the hours. Means are over the "
            "rest; counts of exceedances and ranked values may be too low."
        )
    if not series.columns.has("rain_mm_h"):
        notes.assume("The weather says nothing of rain, so wet deposition is unavailable.")
        return
    unknown = np.isnan(used["rain_mm_h"])
    notes.assume_in(unknown, "Rain is missing {hours}: they are taken as dry.")
    if unknown.mean() > MANY_HOURS:
        notes.warn(
            f"Rain is missing in {unknown.mean():.0%} of the hours used. They are taken as dry, "
            "so wet deposition may be much too low."
        )

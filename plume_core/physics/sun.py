"""The sun's height, and the sunshine that reaches the ground."""

import numpy as np

from ..arrays import Floats, Ints

_CLOUD_DIMMING, _CLOUD_EXPONENT = 0.75, 3.4  # Kasten and Czeplak (1980)


def sine_of_elevation(utc: Ints, latitude_deg: float, longitude_deg: float) -> Floats:
    """Sine of the sun's elevation at datetime64 times, good to about half a degree.

    Declination and the equation of time are the Fourier series of Spencer (1971).
    """
    days = (utc - utc.astype("datetime64[Y]")) / np.timedelta64(1, "D")
    angle = 2 * np.pi * (days - 0.5) / 365.25
    cos1, sin1, cos2, sin2 = np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)
    declination = 0.006918 - 0.399912 * cos1 + 0.070257 * sin1 - 0.006758 * cos2 + 0.000907 * sin2
    time_shift = 0.000075 + 0.001868 * cos1 - 0.032077 * sin1 - 0.014615 * cos2 - 0.040849 * sin2
    hour_angle = 2 * np.pi * (days - 0.5) + np.radians(longitude_deg) + time_shift
    latitude = np.radians(latitude_deg)
    daily_swing = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    return np.sin(latitude) * np.sin(declination) + daily_swing


def solar_radiation(sine_elevation: Floats, cloud_fraction: Floats | float) -> Floats:
    """Global radiation on level ground [W/m²], after Holtslag and van Ulden (1983)."""
    clear_sky = np.maximum(990 * sine_elevation - 30, 0)
    return clear_sky * (1 - _CLOUD_DIMMING * cloud_fraction**_CLOUD_EXPONENT)


def cloud_from_radiation(sine_elevation: Floats, radiation: Floats) -> Floats:
    """The inverse of `solar_radiation`; NaN when the sun is under 15° and tells too little."""
    clear_sky = np.where(sine_elevation > 0.26, solar_radiation(sine_elevation, 0.0), np.nan)
    return np.clip((1 - radiation / clear_sky) / _CLOUD_DIMMING, 0, 1) ** (1 / _CLOUD_EXPONENT)

from dataclasses import fields

import numpy as np

from plume_core.physics.air import Air

MM_PER_HOUR = 1e-3 / 3600


def make_air(**changes):
    """Neutral, dry, sunny hours at 25 °C; a list in `changes` gives one hour per value."""
    values = dict.fromkeys((field.name for field in fields(Air)), 0.0) | {
        "wind_speed": 5,
        "wind_height": 10,
        "friction_velocity": 0.4,
        "mixing_height": 800,
        "roughness": 0.1,
        "temperature": 298.15,
        "pressure": 101_325,
        "solar_radiation": 500,
    }
    values |= changes
    arrays = np.broadcast_arrays(*(np.atleast_1d(value) * 1.0 for value in values.values()))
    return Air(**dict(zip(values, arrays, strict=True)))


def direct_statistic(series, kind, hours, value, background=0.0):
    """From a DataFrame of the used hours, indexed by their start in local standard time."""
    if kind == "mean_year":
        return series.mean().to_numpy()
    if hours == 8:
        windows = series.asfreq("h").rolling(8, min_periods=0)
    else:
        windows = series.resample(f"{hours}h")
    count = windows.count().iloc[:, 0]
    least = {1: 1, 3: 3, 8: 6, 24: 18}[hours]
    means = windows.sum().div(count.clip(lower=least), axis=0)[count > 0].to_numpy()
    if kind == "over":
        return (means + background > value).sum(axis=0)
    if kind == "rank":
        return np.sort(means, axis=0)[-int(value)]
    return np.percentile(means, value, axis=0, method="inverted_cdf")

"""From what is known of each hour to the full state of its boundary layer.

Steady winds, wind roses and files all pass through here, so equal hours give equal air.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..physics import energy_balance
from ..physics import surface_layer as similarity
from ..physics.air import Air
from ..scenario.model import Site
from ..schema.weather import WEATHER
from .ground import choose_roughness
from .notes import Notes
from .records import NEUTRAL, Columns
from .turbulence import LEAST_CLASS_FLUX, Scales, SurfaceWind, move_to_site, surface_scales

STANDARD_WIND_HEIGHT = WEATHER["wind_height_m"].default
STANDARD_TEMPERATURE = WEATHER["temperature_k"].default
STANDARD_PRESSURE_HPA = 1013.25
LIGHTEST_WIND = 0.5
_MIXING_HEIGHT_RANGE = (50.0, 4000.0)  # for heights that Plume derives
_LOWEST_READING = 5  # roughness lengths; below that the logarithmic profile has no meaning

# For classes A to F. The depths are those of Clarke (1979); at night the wind alone sets them.
_CLASS_MIXING_HEIGHT = np.array([1300.0, 900.0, 850.0, 800.0, 0.0, 0.0])
_CLASS_SUNSHINE = np.array([800.0, 550.0, 300.0, 100.0, 0.0, 0.0])


def derive_air(columns: Columns, site: Site, notes: Notes, *, washing: Floats) -> Air:
    """The air of hours that each have a wind, and a stability or the heat flux and cloud."""
    roughness = choose_roughness(columns, site, notes)
    pressure = 100 * columns.filled("pressure_hpa", STANDARD_PRESSURE_HPA)
    wind = _reading(columns, roughness.station, pressure, notes)
    columns = _with_implied_heating(columns, wind, notes)
    friction, inverse = surface_scales(wind, columns)
    moved = ~np.isclose(roughness.site, roughness.station, rtol=1e-3)
    if moved.any():
        notes.assume_in(
            moved, "The wind is moved from the station's roughness to the site's {hours}."
        )
        there, scales = move_to_site(wind, (friction, inverse), roughness.site)
        friction, inverse = np.where(moved, scales, (friction, inverse))
        speed, height = np.where(moved, (there.speed, there.height), (wind.speed, wind.height))
        wind = replace(wind, speed=speed, height=height)

    nearest = similarity.pasquill_class(inverse, roughness.site)
    pasquill = np.where(
        np.isnan(columns["obukhov_length_m"]), columns.filled("stability", nearest), nearest
    )
    mixing_height = _mixing_height(columns, (friction, inverse), pasquill, notes)
    flux = similarity.heat_flux(friction, inverse, wind.temperature)
    # Thermals fill only the layer that the sun has mixed, however deep the wind stirs.
    thermal_depth = columns.filled(
        "mixing_height_m", np.fmin(columns["convective_height_m"], mixing_height)
    )
    convective = similarity.convective_velocity(flux, thermal_depth, wind.temperature)
    return Air(
        wind_from=np.radians(columns["wind_from_deg"] % 360),
        wind_speed=wind.speed,
        wind_height=wind.height,
        friction_velocity=friction,
        inverse_obukhov=inverse,
        convective_velocity=np.where(
            inverse < 0, columns.filled("convective_velocity_m_s", convective), 0.0
        ),
        mixing_height=mixing_height,
        lapse_above=columns.filled("lapse_above_k_m", energy_balance.FREE_LAPSE),
        roughness=roughness.site,
        temperature=wind.temperature,
        pressure=pressure,
        solar_radiation=columns.filled(
            "solar_radiation_w_m2", _CLASS_SUNSHINE[pasquill.astype(int)]
        ),
        rain=columns.filled("rain_mm_h", 0.0) / 3.6e6,
        washing=washing,
    )


def _reading(columns: Columns, roughness: Floats, pressure: Floats, notes: Notes) -> SurfaceWind:
    temperature = notes.fill(
        columns["temperature_k"],
        STANDARD_TEMPERATURE,
        "No air temperature is given {hours}: 15 °C.",
    )
    height = notes.fill(
        columns["wind_height_m"], STANDARD_WIND_HEIGHT, "No wind height is given {hours}: 10 m."
    )
    if (height < _LOWEST_READING * roughness).any():
        notes.warn(
            f"A wind measured at {height.min():g} m lies among the obstacles of ground with "
            f"roughness {roughness.max():g} m, so it is taken to blow at {_LOWEST_READING} "
            "roughness lengths. If it was measured on open ground, set station_roughness_m."
        )
    speed = columns["wind_speed_m_s"]
    light = (speed < LIGHTEST_WIND) & np.isnan(columns["friction_velocity_m_s"])
    notes.assume_in(light, f"A wind under {LIGHTEST_WIND} m/s is raised to that speed {{hours}}.")
    return SurfaceWind(
        speed=np.where(light, LIGHTEST_WIND, speed),
        height=np.maximum(height, _LOWEST_READING * roughness),
        roughness=roughness,
        temperature=temperature,
        heat_capacity=similarity.volumetric_heat_capacity(temperature, pressure),
    )


def _with_implied_heating(columns: Columns, wind: SurfaceWind, notes: Notes) -> Columns:
    """Class D also covers weakly convective afternoons, which a deep mixed layer gives away.

    Where the given layer is deeper than neutral air explains, the hour gets the least heat flux
    that can have grown it, and never more than the weakest of class C.
    """
    neutral_friction = columns.filled("friction_velocity_m_s", wind.friction_velocity(np.zeros(1)))
    stirred = energy_balance.mechanical_mixing_height(neutral_friction)
    explained = np.maximum(stirred, _CLASS_MIXING_HEIGHT[NEUTRAL])
    flux = wind.heat_capacity * energy_balance.least_flux_to_grow(
        explained, columns["mixing_height_m"]
    )
    heated = (columns["stability"] == NEUTRAL) & np.isnan(columns["obukhov_length_m"]) & (flux > 0)
    if not heated.any():
        return columns
    notes.assume_in(
        heated,
        "Class D is slightly convective {hours}, because only heating builds so deep a layer. "
        "For strictly neutral air under that lid, give a large obukhov_length_m in its place.",
    )
    flux = np.minimum(flux, LEAST_CLASS_FLUX[-1])
    return Columns(
        columns,
        stability=np.where(heated, np.nan, columns["stability"]),
        heat_flux_w_m2=np.where(heated, flux, columns["heat_flux_w_m2"]),
        solar_radiation_w_m2=columns.filled(
            "solar_radiation_w_m2", np.where(heated, _CLASS_SUNSHINE[NEUTRAL], np.nan)
        ),
    )


def _mixing_height(columns: Columns, scales: Scales, pasquill: Floats, notes: Notes) -> Floats:
    """The given height; else the deeper of what the wind stirs and what the sun has mixed."""
    friction, inverse = scales
    typical = _CLASS_MIXING_HEIGHT[pasquill.astype(int)]
    grown = columns["convective_height_m"]
    thermal = np.where(inverse > 0, 0.0, np.where(np.isnan(grown), typical, grown))
    derived = np.maximum(thermal, energy_balance.mechanical_mixing_height(friction))
    derived = np.clip(derived, *_MIXING_HEIGHT_RANGE)
    how = "it follows from the wind and " + (
        "the day's heating" if columns.has("convective_height_m") else "the stability"
    )
    if len(derived) == 1:
        how = f"{derived[0]:.0f} m, from the wind and the stability"
    return notes.fill(
        columns["mixing_height_m"], derived, f"No mixing height is given {{hours}}: {how}."
    )

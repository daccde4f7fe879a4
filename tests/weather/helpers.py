"""Small made-up weather files in every format, and the scenarios that read them."""

import csv
from datetime import datetime, timedelta

import numpy as np

import plume_core
from plume_core.scenario.model import Site
from plume_core.weather import load_hours
from plume_core.weather.summary import summarise

# Where the made-up stations stand, in a zone one hour ahead of UTC.
LATITUDE, LONGITUDE = 48.0, 15.0
JUNE = datetime(2023, 6, 1, 1)


def hours_of(weather, site=None, place=(LATITUDE, LONGITUDE)):
    weather = {
        key: str(v) if key in ("file", "rose") and not isinstance(v, list) else v
        for key, v in weather.items()
    }
    document = {
        "crs": "EPSG:4326",
        "grid": False,
        "weather": weather,
        "site": site or {},
        "stack": [{"x": place[1], "y": place[0], "height_m": 20, "emission_g_s": 1}],
        "receptor": [{"x": place[1] + 0.01, "y": place[0]}],
    }
    return load_hours(plume_core.load_scenario(document))


def summary_of(path, **settings):
    return summarise({"file": [str(path)], **settings}, Site(), (LATITUDE, LONGITUDE))


def times(count, start=JUNE, step_minutes=60):
    return [start + timedelta(minutes=step_minutes * n) for n in range(count)]


def write_table(path, count=None, start=JUNE, step_minutes=60, **columns):
    """A CSV with a `time` column. A column is one value for all rows, or a sequence."""
    count = count or max(np.size(values) for values in columns.values())
    if "time" not in columns:
        columns = {"time": [t.isoformat() for t in times(count, start, step_minutes)], **columns}
    cells = [np.broadcast_to(np.array(values, object), count) for values in columns.values()]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([columns, *zip(*cells, strict=True)])
    return path


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def epw_line(
    year,
    month,
    day,
    hour,
    *,
    direction=270,
    speed=5.0,
    celsius=15.0,
    cloud=4,
    sun=9999,
    rain=0.5,
    minute=0,
):
    fields = [year, month, day, hour, minute, "?9?9", celsius, 5, 60, 99000, 0, 0, 300, sun]
    fields += [0] * 6 + [direction, speed, cloud, cloud, 20, 7777, 9, 999999999, 10, 0.1, 0, 88]
    return ",".join(map(str, [*fields, 0.2, rain, 1]))


def epw_text(lines, city="Made-up town"):
    header = [
        f"LOCATION,{city},-,XXX,made up,000000,{LATITUDE},{LONGITUDE},1.0,200.0",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        "COMMENTS 1,Made up for tests",
        "COMMENTS 2,",
        "DATA PERIODS,1,1,Data,Sunday,1/ 1,12/31",
    ]
    return "\n".join([*header, *lines]) + "\n"


def epw_year(years, leap=False, **values):
    """A year of lines whose months are dated by `years`; `values` are functions of the row."""
    starts = times(8784 if leap else 8760, datetime(2020 if leap else 2021, 1, 1))
    return [
        epw_line(
            years[t.month - 1], t.month, t.day, t.hour + 1, **{k: f(n) for k, f in values.items()}
        )
        for n, t in enumerate(starts)
    ]


SFC_HEADER = "   48.000N   15.000E   UA_ID: 1   SF_ID: 2   OS_ID:   VERSION: 24142\n"


def sfc_line(hour, **changes):
    fields = {
        "heat": 120.0, "friction": 0.45, "convective": 1.5, "lapse": 0.012, "zic": 900.0,
        "zim": 700.0, "length": -68.0, "z0": 0.15, "bowen": 0.7, "albedo": 0.2, "speed": 5.0,
        "direction": 270.0, "height": 10.0, "kelvin": 288.15, "zt": 2.0, "code": 0, "rain": 0.5,
        "humidity": 60, "pressure": 990, "cloud": 4,
    } | changes  # fmt: skip
    return f"23 6 1 152 {hour} {' '.join(map(str, fields.values()))} NAD-SFC NoSubs\n"


def samples():
    """For each format, six hours of 5 m/s from 270° with 0.5 mm of rain in each."""
    six = times(6)
    stamp = "{:%Y-%m-%d %H:%M}".format

    def rows(header, row):
        return header + "".join(row(t) + "\n" for t in six)

    return {
        "aermet": SFC_HEADER + "".join(sfc_line(t.hour) for t in six),
        "epw": epw_text([epw_line(2023, 6, 1, t.hour) for t in six]),
        "isd-lite": rows(
            "", "{:%Y %m %d %H}   150    50 10130   270    50     4     5 -9999".format
        ),
        "global-hourly": rows(
            '"STATION","DATE","LATITUDE","LONGITUDE","NAME","REPORT_TYPE","WND","TMP","AA1","GF1"\n',
            '"1","{:%Y-%m-%dT%H:%M:%S}","48.0","15.0","MADE UP, XX","FM-12","270,1,N,0050,1",'
            '"+0150,1","01,0005,9,1","04,99,1,99,9,99,9,99999,9,99,9,99,9"'.format,
        ),
        "open-meteo": rows(
            "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
            "48.0,15.0,200.0,0,GMT,GMT\n\ntime,temperature_2m (°F),precipitation (mm),"
            "cloud_cover (%),wind_speed_100m (km/h),wind_speed_10m (km/h),wind_direction_10m (°)\n",
            "{:%Y-%m-%dT%H:%M},59.0,0.50,50,30.0,18.0,270".format,
        ),
        "meteostat": rows(
            "time,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco\n",
            lambda t: f"{stamp(t)}:00,15.0,5.0,60.0,0.5,,270.0,18.0,,1013.0,,3",
        ),
        "iowa-asos": rows(
            "station,valid,tmpf,drct,sknt,p01m,skyc1\n",
            lambda t: f"XXX,{stamp(t - timedelta(minutes=9))},59.00,270.00,9.7192,0.50,SCT",
        ),
        "akterm": rows(
            "* Made up, mit Niederschlag\n"
            "+ Anemometerhoehen (0.1 m): 40 50 70 106 130 190 250 300 340\n",
            "AK 77777 {:%Y %m %d %H} 00 2 1 270  50 1 3 1 -999 9 995 1".format,
        ),
        "csv": rows(
            "time,wind_from_deg,wind_speed_m_s,temperature_k,cloud_fraction,rain_mm_h\n",
            lambda t: f"{stamp(t)},270,5.0,288.15,0.5,0.5",
        ),
    }


ROSE = """speed (m/s),N,NE,E,SE,S,SW,W,NW,Calm
calm,0,0,0,0,0,0,0,0,4
1-3,5,3,2,2,4,10,14,6,0
3-7,2.5,1.5,0,1,5,15,20,5,0
"""

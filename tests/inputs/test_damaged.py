"""Seeded property tests: damaged input gives a result or an InputError, and nothing else."""

import copy
import gzip
import io
import json
import random
import re
import shutil
import tomllib
import zipfile
from pathlib import Path

import geopandas
import pytest

from plume_core import InputError, load_scenario
from plume_core.scenario.aermod import convert_aermod
from plume_core.tables import read_table
from tests.inputs.helpers import UTM, X, Y, load, save_workbook, square
from tests.inputs.test_aermod import STACK, control

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROUNDS = 150
STORED = Path(__file__).parent / "format1"
WORDS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "9" * 400,
    "nan",
    "inf",
    "1,5",
    '"',
    "é",
    "²",
    "\0",
    "\n",
]
WORDS += ["*", "-", "ALL", "[", "]", "(", ",", ";", "9999*9", "EMPTY", "٣", "1e9", "90", "\\"]
VALUES = [None, True, 0, -1, 1e-300, 1e300, 10**400, float("nan"), 7e6, 91, [], {}, [[]], [{}]]
VALUES += [[1, 2], {"a": 1}, {1: None}, b"x", "POLYGON EMPTY", "POINT (0 0)", "\ud800", *WORDS]
VALUES += ["LINESTRING (0 0, nan 1)", "POLYGON ((0 0, 1e11 0, 1 1, 0 0))", "EPSG:4326", "EPSG:3857"]


def damaged(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(data) + 1)
        lines, words = data.split(b"\n"), list(re.finditer(rb"[\w.]+", data))
        line = rng.randrange(len(lines))
        match rng.randrange(10):
            case 0:
                data = data[:at]
            case 1:
                data = data[:at] + rng.randbytes(1) + data[at + 1 :]
            case 2:
                data = data[:at] + data[at + rng.randrange(1, 20) :]
            case 3:
                data = b"\n".join(lines[:line] + lines[line + 1 :])
            case 4:
                data = b"\n".join([*lines[:line], rng.choice(lines), *lines[line:]])
            case _ if words:
                word = rng.choice(words)
                data = data[: word.start()] + rng.choice(WORDS).encode() + data[word.end() :]
    return data


def survives(read, path, damage=damaged, rounds=ROUNDS):
    clean = path.read_bytes()
    read(path)
    refused = 0
    for seed in range(rounds):
        path.write_bytes(damage(clean, random.Random(seed)))
        try:
            read(path)
        except InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert refused > 0


def read_stacks(path):
    return load(layer=[{"kind": "stack", "file": path}])


ROWS = [["name", "x", "y", "height_m", "emission_g_s", "diameter_m", "flow_m3_s", "mass_fractions"]]
ROWS += [[f"S{i}", X + i, Y, 10.5, 2, 1, 3.25, ""] for i in range(4)]
CSV = "\n".join(",".join(map(str, row)) for row in ROWS).encode()


@pytest.mark.parametrize("data", [CSV, gzip.compress(CSV, mtime=0)], ids=["plain", "gzip"])
def test_stack_tables(tmp_path, data):
    (tmp_path / "a.csv").write_bytes(data)
    survives(read_stacks, tmp_path / "a.csv")


def test_tables_of_wkt(tmp_path):
    (tmp_path / "a.csv").write_text("wkt;emission_g_m2_s\n" + f"{square()};0,5\n" * 3)
    survives(lambda path: load(layer=[{"kind": "area", "file": path}]), tmp_path / "a.csv")


def test_times(tmp_path):
    times = [
        "2023-01-01T01:00+05:30",
        "13/01/2023 1:00 PM",
        "14 Mar 23 24:00",
        "44999.5",
        "20230101",
    ]
    (tmp_path / "a.csv").write_text("time;x\n" + "".join(f"{time};1\n" for time in times))
    survives(lambda path: read_table(path).times("time"), tmp_path / "a.csv", rounds=3 * ROUNDS)


def test_workbooks(tmp_path):
    def damaged_inside(data, rng):
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
            for name in old.namelist():
                part = old.read(name)
                new.writestr(name, damaged(part, rng) if "sheet1" in name else part)
        return packed.getvalue()

    for damage in (damaged, damaged_inside):
        path = save_workbook(tmp_path / "a.xlsx", Stacks=ROWS)
        survives(read_stacks, path, damage, ROUNDS // 3)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.dbf", "a.prj"])
def test_gis_files(tmp_path, name):
    path = tmp_path / name
    main = path.with_suffix(".shp") if path.suffix in (".dbf", ".prj") else path
    keys = {"geometry": geopandas.GeoSeries.from_wkt([square()] * 3), "q": 1.5}
    geopandas.GeoDataFrame(keys, crs=UTM).to_file(main)
    layer = {"kind": "area", "file": main, "columns": {"emission_g_s": "q"}}
    survives(lambda _: load(layer=[layer]), path, rounds=ROUNDS // 3)


def test_scenario_files(tmp_path):
    survives(load_scenario, shutil.copytree(STORED, tmp_path / "copy") / "scenario.toml")


def test_scenario_values(monkeypatch):
    def slots(node):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from slots(node[key])

    monkeypatch.chdir(STORED)
    clean = tomllib.loads((STORED / "scenario.toml").read_text(encoding="utf-8"))
    loaded = 0
    for seed in range(2 * ROUNDS):
        rng, keys = random.Random(seed), copy.deepcopy(clean)
        node, key = rng.choice(list(slots(keys)))
        node[key] = rng.choice(VALUES)
        try:
            scenario = load_scenario(keys)
        except InputError:
            continue
        except Exception as error:
            error.add_note(f"seed {seed}: {key} = {node[key]!r}")
            raise
        again = load_scenario(json.loads(json.dumps(scenario.document, allow_nan=False)))
        assert again.sources == scenario.sources
        loaded += 1
    assert loaded > 0


def test_aermod_files(tmp_path):
    sources = [
        STACK,
        "LOCATION A AREAPOLY 0 0\nSRCPARAM A 1 1 3\nAREAVERT A 0 0 9 0 9 9",
        "LOCATION C AREACIRC 0 0\nSRCPARAM C 1 1 5 8\nLOCATION V VOLUME 0 0\nSRCPARAM V 1 1 2 2",
        "LOCATION L LINE 0 0 9 9\nSRCPARAM L 1 1 5\nEMISFACT A-Z9 SEASON 4*1\nPARTDIAM A-Z9 5",
        "BACKGRND ANNUAL 5\nINCLUDED other.dat\nSRCGROUP G A-C",
    ]
    receptors = "GRIDCART G STA\nGRIDCART G XYINC 0 10 5 0 10 5\nGRIDPOLR P STA\nGRIDPOLR P ORIG S1"
    receptors += "\nGRIDPOLR P DIST 5\nGRIDPOLR P GDIR 2 10 10\nDISCPOLR S1 5 5 1"
    options = "TITLEONE T\nAVERTIME 1 24\nPOLLUTID PM10\nFLAGPOLE 2\nHALFLIFE 9"
    output = "RECTABLE ALLAVE 1ST-3RD\nPLOTFILE 1 ALL FIRST f\nMAXIFILE 24 ALL 5 f"
    (tmp_path / "a.inp").write_text(control("\n".join(sources), options, receptors, output))
    survives(lambda path: convert_aermod(path, UTM), tmp_path / "a.inp", rounds=2 * ROUNDS)

"""Times an AERMOD executable on the sources and weather of a benchmark scenario."""

import gzip
import resource
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import shapely

from .cases import SHARED, Document
from .speed_cases import SIDE

_FEW = 2  # receptors a side, to find the cost that does not depend on their number


def cpu_seconds(executable: Path, document: Document, side: int) -> float:
    """For the scenario's whole grid; scaled from `side` × `side` receptors if those are fewer."""
    seconds = _time(executable, control_file(document, side))
    if side == SIDE:
        return seconds
    fixed = _time(executable, control_file(document, _FEW))
    return fixed + (seconds - fixed) * (SIDE**2 - _FEW**2) / (side**2 - _FEW**2)


def control_file(document: Document, side: int) -> str:
    west, south, east, _ = document["grid"]["bounds"]
    cell = document["grid"]["cell_m"]
    step = (east - west - cell) / (side - 1)
    deposition = " DDEP WDEP DRYDPLT WETDPLT" if "pollutant" in document else ""
    pathways = {
        "CO": [
            "TITLEONE Benchmark",
            f"MODELOPT CONC FLAT{deposition}",
            "AVERTIME 1 24 PERIOD",
            "POLLUTID OTHER",
            "RUNORNOT RUN",
        ],
        "SO": [*_sources(document), "SRCGROUP ALL"],
        "RE": [
            "GRIDCART G1 STA",
            f"GRIDCART G1 XYINC {west + cell / 2} {side} {step} {south + cell / 2} {side} {step}",
            "GRIDCART G1 END",
        ],
        "ME": [
            "SURFFILE year.sfc",
            "PROFFILE year.pfl",
            "SURFDATA 722430 1996",
            "UAIRDATA 3937 1996",
            "PROFBASE 0.0 METERS",
        ],
        "OU": ["RECTABLE ALLAVE FIRST"],
    }
    return "".join(
        f"{pathway} {line}\n"
        for pathway, lines in pathways.items()
        for line in ("STARTING", *lines, "FINISHED")
    )


def _sources(document: Document) -> list[str]:
    lines = []
    keys = ("emission_g_s", "height_m", "exit_temperature_k", "exit_velocity_m_s", "diameter_m")
    for index, stack in enumerate(document.get("stack", ())):
        lines += [
            f"LOCATION S{index} POINT {stack['x']:.1f} {stack['y']:.1f} 0.0",
            f"SRCPARAM S{index} " + " ".join(f"{stack.get(key, 0):.3f}" for key in keys),
        ]
        if particles := document.get("pollutant"):
            lines += [
                f"PARTDIAM S{index} {particles['particle_diameter_um']}",
                f"MASSFRAX S{index} 1.0",
                f"PARTDENS S{index} {particles['particle_density_kg_m3'] / 1000}",
            ]
    for index, area in enumerate(document.get("area", ())):
        rectangle = shapely.from_wkt(area["geometry"])
        west, south, east, north = rectangle.bounds
        flux = area["emission_g_s"] / rectangle.area
        lines += [
            f"LOCATION A{index} AREA {west} {south} 0.0",
            f"SRCPARAM A{index} {flux:.3E} {area['height_m']} {east - west} {north - south}",
        ]
    return lines


def _time(executable: Path, control: str) -> float:
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "aermod.inp").write_text(control)
        for weather in ("year.sfc", "year.pfl"):
            packed = (SHARED / "peer" / f"{weather}.gz").read_bytes()
            (folder / weather).write_bytes(gzip.decompress(packed))
        start = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run([executable.resolve()], cwd=folder, stdout=subprocess.DEVNULL, check=False)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - start
        listing = folder / "aermod.out"
        text = listing.read_text(errors="replace") if listing.exists() else ""
    # AERMOD exits with 0 after a fatal error too.
    if "AERMOD Finishes Successfully" not in text:
        raise SystemExit(f"{executable} did not finish:\n{text[-2000:]}")
    return seconds

"""Time and memory of one run, each in a fresh process. Needs Linux or macOS."""

import json
import os
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import plume_core

from .cases import CRS, ROOT, Document, square_grid, stack

_REPEAT_SECONDS = 10  # a shorter run is repeated, and the median taken
_REPEATS = 3


class Cost(NamedTuple):
    cpu: float  # [s] of this process alone
    wall: float  # [s]
    memory: float  # [GB] at the peak
    deaf: float  # [s] the longest that the run went without asking whether to cancel
    yardstick: float  # [s], measured just before and after


def yardstick() -> float:
    """The CPU time [s] of a fixed numpy job: the unit that makes machines comparable."""
    x = np.linspace(-9, 0, 100_000)
    start = time.process_time()
    kept = [np.sort(np.sin(x * k)) for k in range(1, 301)]
    del kept
    return time.process_time() - start


def cost(document: Document, workers: int = 1, rasters: Path | None = None) -> Cost:
    """Of `plume_core.run`, once the libraries are loaded. The maps are saved to `rasters`."""
    before = _yardstick_apart()
    with TemporaryDirectory() as folder:
        arguments = [_save(document, folder), workers, *([rasters] if rasters else [])]
        runs = [json.loads(_python("-m", "benchmarks.timing", *arguments))]
        while len(runs) < _REPEATS and runs[0][1] < _REPEAT_SECONDS:
            runs.append(json.loads(_python("-m", "benchmarks.timing", *arguments)))
    cpu, wall, memory, deaf = map(statistics.median, zip(*runs, strict=True))
    return Cost(cpu, wall, memory, deaf, (before + _yardstick_apart()) / 2)


def command_seconds(document: Document) -> float:
    """Wall time of `plume run` with its defaults, from start-up to the written report."""
    with TemporaryDirectory() as folder:
        scenario = _save(document, folder)
        start = time.perf_counter()
        _python("-m", "plume_core", "run", scenario, "--out", Path(folder, "out"))
        return time.perf_counter() - start


def _yardstick_apart() -> float:
    # A child's peak memory starts from its parent's, so this process has to stay small.
    return float(_python("-m", "benchmarks.timing"))


def _save(document: Document, folder: str) -> Path:
    path = Path(folder, "scenario.json")
    path.write_text(json.dumps(document))
    return path


def _python(*arguments: object) -> str:
    # The user's defaults are timed, so no thread limit is handed down.
    environment = {key: value for key, value in os.environ.items() if "NUM_THREADS" not in key}
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def _measure(path: str, workers: str, rasters: str | None = None) -> None:
    warm_up = {
        "crs": CRS,
        "grid": square_grid(100, 3),
        "weather": {"wind_from_deg": 270, "wind_speed_m_s": 5},
        "stack": [stack(10, 1, 5, 350, 1)],
    }
    plume_core.run(plume_core.load_scenario(warm_up), workers=1)
    scenario = plume_core.load_scenario(path)
    cpu, asked = time.process_time(), [time.perf_counter()]

    def cancel() -> bool:
        asked.append(time.perf_counter())
        return False

    result = plume_core.run(scenario, cancel=cancel, workers=int(workers))
    cpu, wall = time.process_time() - cpu, time.perf_counter() - asked[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e9
    if rasters:
        np.save(rasters, np.array(list(result.rasters.values())))
    print(json.dumps([cpu, wall, gigabytes, np.diff(asked).max()]))


if __name__ == "__main__":
    if sys.argv[1:]:
        _measure(*sys.argv[1:])
    else:
        print(yardstick())

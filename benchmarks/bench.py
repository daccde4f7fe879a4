"""Time Plume against its speed and memory targets. Exits with 1 if one is unmet."""

import argparse
import os
import platform
import statistics
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from . import aermod
from .cases import require_data
from .manual import rewrite, table, verdict
from .speed_cases import CASES, SIDE, many_stacks, million_cells, on_grid, repeated_years
from .timing import Cost, command_seconds, cost

# What was measured, its value, the target, and whether that is met.
Check = tuple[str, str, str, bool]

_SPEED_HEADER = (
    *("Case", "CPU (s)", "Yardsticks", "Target", "Result"),
    *("AERMOD (yardsticks)", "Times quicker", "Whole command (s)"),
)
_MILLION = "million cells"
_LINEAR = 11  # ten times the work, and a tenth for noise


def main() -> int:
    args = _arguments()
    require_data()
    chosen = args.cases or [*CASES, *CHECKS]
    cases = [name for name in CASES if name in chosen]
    blocks = {}
    if cases:
        rows = [_speed_row(name, args.aermod, args.aermod_side) for name in cases]
        blocks["speed"] = table(_SPEED_HEADER, rows) + "\n\n" + _machine(cases, args)
        print(blocks["speed"], end="\n\n", flush=True)
    checks = [check for name in CHECKS if name in chosen for check in CHECKS[name]()]
    if checks:
        lines = [[*check[:3], verdict(check[3])] for check in checks]
        blocks["growth"] = table(("Check", "Measured", "Target", "Result"), lines)
        print(blocks["growth"])
    if args.write:
        for block, names in (("speed", CASES), ("growth", CHECKS)):
            if set(names) <= set(chosen):
                rewrite("speed.md", block, blocks[block])
    return 0 if all(map(_in_time, cases)) and all(check[3] for check in checks) else 1


def _arguments() -> argparse.Namespace:
    groups = {"speed": list(CASES), "growth": list(CHECKS)}
    names = [*CASES, *CHECKS, *groups]
    parser = argparse.ArgumentParser(prog="python -m benchmarks.bench", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(names))
    parser.add_argument("--aermod", type=Path, metavar="EXECUTABLE", help="time AERMOD as well")
    parser.add_argument(
        "--aermod-side",
        type=int,
        default=21,
        metavar="N",
        help=f"run AERMOD on N × N receptors and scale its time; {SIDE} takes an hour",
    )
    parser.add_argument(
        "--write", action="store_true", help="rewrite each table of docs/speed.md run in full"
    )
    args = parser.parse_args()
    if unknown := set(args.cases) - set(names):
        parser.error(f"no case {', '.join(sorted(unknown))}; choose from {', '.join(names)}")
    if args.aermod and not (args.aermod.is_file() and os.access(args.aermod, os.X_OK)):
        parser.error(f"{args.aermod} is not an executable")
    if args.aermod_side < 5:
        parser.error("--aermod-side must be 5 or more")
    args.cases = [case for name in args.cases for case in groups.get(name, [name])]
    return args


@cache
def _cost(name: str) -> Cost:
    return cost(million_cells() if name == _MILLION else CASES[name].document())


def _yardsticks(measured: Cost) -> float:
    return measured.cpu / measured.yardstick


def _in_time(name: str) -> bool:
    return _yardsticks(_cost(name)) <= CASES[name].target


def _speed_row(name: str, executable: Path | None, side: int) -> list[str]:
    case, ours = CASES[name], _cost(name)
    theirs = case.aermod
    if theirs and executable:
        theirs = aermod.cpu_seconds(executable, case.document(), side) / ours.yardstick
    beside = [f"{theirs:,.0f}", f"{theirs / _yardsticks(ours):.0f}"] if theirs else ["", ""]
    return [
        *(case.title, f"{ours.cpu:.2f}", f"{_yardsticks(ours):.2f}"),
        *(f"≤ {case.target:g}", verdict(_in_time(name)), *beside),
        f"{command_seconds(case.document()):.1f}",
    ]


def _machine(cases: list[str], args: argparse.Namespace) -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    unit = statistics.median(_cost(name).yardstick for name in cases)
    peer = "AERMOD's times are the recorded ones."
    if args.aermod:
        peer = f"AERMOD was timed in the same run, on {args.aermod_side} × {args.aermod_side}"
        peer += " receptors." if args.aermod_side == SIDE else " receptors, and scaled."
    return (
        f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, numpy {np.__version__}.\n"
        f"One yardstick was {unit:.2f} s. {peer}"
    )


def _two_workers() -> Iterator[Check]:
    with TemporaryDirectory() as folder:
        paths = {workers: Path(folder, f"{workers}.npy") for workers in (1, 2)}
        one, two = (cost(many_stacks(), workers, path).wall for workers, path in paths.items())
        alone, shared = (np.load(path) for path in paths.values())
    peaks = np.maximum(alone.max(axis=(1, 2)), 1e-30)
    gap = (np.abs(shared - alone).max(axis=(1, 2)) / peaks).max()
    yield "20 stacks: speed with two workers", f"{one / two:.2f} ×", "≥ 1.6 ×", one / two >= 1.6
    yield "20 stacks: their maps' difference over the peak", f"{gap:.1g}", "≤ 1e-05", gap <= 1e-5


def _memory() -> Iterator[Check]:
    used = _cost(_MILLION)
    measured = f"{used.memory:.2f} GB, in {used.wall:.0f} s"
    yield "1,000 × 1,000 cells, a year, `p98_1h`: memory", measured, "< 2 GB", used.memory < 2


def _cancel() -> Iterator[Check]:
    longest = max(_cost(name).deaf for name in (*CASES, _MILLION))
    yield "Longest wait for a cancel, in any case", f"{longest:.2f} s", "< 2 s", longest < 2


def _growth(title: str, usual: Cost, tenfold: Cost) -> Check:
    ratio = _yardsticks(tenfold) / _yardsticks(usual)
    return f"{title}: time", f"{ratio:.1f} ×", f"≤ {_LINEAR} ×", ratio <= _LINEAR


def _ten_years() -> Iterator[Check]:
    with TemporaryDirectory() as folder:
        one, ten = _cost("tall"), cost(repeated_years(10, Path(folder)))
    yield _growth("Tall stack, ten years against one", one, ten)
    memory = f"{ten.memory:.2f} GB against {one.memory:.2f} GB"
    yield "The same: memory", memory, "≤ 1.5 ×", ten.memory <= 1.5 * one.memory


def _more_cells() -> Iterator[Check]:
    yield _growth("Tall stack, ten times the cells", _cost("tall"), cost(on_grid("tall", 319)))


def _more_stacks() -> Iterator[Check]:
    yield _growth("200 stacks against 20", _cost("stacks"), cost(many_stacks(200)))


CHECKS: dict[str, Callable[[], Iterator[Check]]] = {
    "workers": _two_workers,
    "memory": _memory,
    "cancel": _cancel,
    "more-years": _ten_years,
    "more-cells": _more_cells,
    "more-stacks": _more_stacks,
}

if __name__ == "__main__":
    raise SystemExit(main())

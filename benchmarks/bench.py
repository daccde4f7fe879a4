"""Time Plume against its speed and memory targets. Exits with 1 if one is unmet."""

import argparse
import os
import platform
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from . import aermod, cancelling, convergence
from .belts.places import register
from .cases import Document, require_data
from .manual import held, rewrite, table
from .preview import frames
from .speed_cases import (
    CASES,
    SIDE,
    at_receptors,
    city_no2,
    city_roads,
    hourly_no2,
    many_stacks,
    million_cells,
    on_grid,
    repeated_years,
    scattered_receptors,
    streets,
    town,
    with_profiles,
)
from .timing import Cost, beside_release, command_overheads, cost

# What was measured, its value, the target, and whether that is met.
Check = tuple[str, str, str, bool]

_SPEED_HEADER = ("Case", "CPU (s)", "Stack-years", "Times the release's speed", "Times AERMOD's")
_MILLION = "million cells"
_TIMED: list[str] = []  # the cases that have been run
_LINEAR = 11  # ten times the work, and a tenth for noise


def main() -> int:
    args = _arguments()
    require_data()
    tables: dict[str, Callable[[list[str]], tuple[str, bool]]] = {
        "speed": partial(_speed_table, args=args),
        "growth": _growth_table,
        "fine": _fine_table,  # last, as its memory would count in that of later runs
    }
    all_met = True
    for block, names in _GROUPS.items():
        chosen = [name for name in names if name in args.cases or not args.cases]
        if chosen:
            text, met = tables[block](chosen)
            all_met &= met
            print(text, end="\n\n", flush=True)
            if args.write and chosen == names:
                rewrite("speed.md", block, text)
    return 0 if all_met else 1


def _speed_table(names: list[str], args: argparse.Namespace) -> tuple[str, bool]:
    rows = [_speed_row(name, args.aermod, args.aermod_side) for name in names]
    met = min(map(_in_time, names))
    return f"{table(_SPEED_HEADER, rows)}\n\n{_machine()}\n{_yardsticks(args)}", met


def _growth_table(names: list[str]) -> tuple[str, bool]:
    checks = [check for name in names for check in CHECKS[name]()]
    text, met = _judged(("Check", "Measured"), checks)
    return f"{text}\n\n{_machine()}", met


def _fine_table(_: list[str]) -> tuple[str, bool]:
    header = "Case", "Map", "At the peak", "In 99 % of cells", "In the worst"
    return _judged(header, list(convergence.rows()))


def _judged(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> tuple[str, bool]:
    """Each row ends with its target, and whether that is met."""
    met = min(held(row[-1], ", ".join(row[:-1])) for row in rows)
    return table(header, [row[:-2] for row in rows]), met


def _arguments() -> argparse.Namespace:
    names = [*CASES, *CHECKS, *_GROUPS]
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
    args.cases = [case for name in args.cases for case in _GROUPS.get(name, [name])]
    return args


@cache
def _costs(name: str) -> tuple[Cost, Cost | None]:
    """Ours, and the release's if it can run the case."""
    _TIMED.append(name)
    if name == _MILLION:
        return cost(million_cells()), None
    case = CASES[name]
    if case.times_release is None:
        return cost(case.document()), None
    document = case.document()
    return beside_release(document, city_roads(for_release=True) if name == "roads" else document)


def _cost(name: str) -> Cost:
    return _costs(name)[0]


def _stack_year() -> float:
    """What the release takes for the tall stack [s]."""
    return _costs("tall")[1].cpu


def _in_time(name: str) -> bool:
    case, (ours, theirs) = CASES[name], _costs(name)
    if theirs:
        wanted = case.times_release
        return held(
            theirs.cpu >= wanted * ours.cpu, f"{name}: {wanted:g} times the release's speed"
        )
    wanted = case.stack_years
    return held(ours.cpu <= wanted * _stack_year(), f"{name}: {wanted:g} stack-years")


def _speed_row(name: str, executable: Path | None, side: int) -> list[str]:
    case, (ours, theirs), lead = CASES[name], _costs(name), ""
    if case.for_aermod and executable:
        lead = f"{aermod.cpu_seconds(executable, case.document(), side) / ours.cpu:.0f}"
    gain = f"{theirs.cpu / ours.cpu:.2f}" if theirs else ""
    return [case.title, f"{ours.cpu:.2f}", f"{ours.cpu / _stack_year():.1f}", gain, lead]


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return (
        f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, numpy {np.__version__}."
    )


def _yardsticks(args: argparse.Namespace) -> str:
    peer = "AERMOD was not timed."
    if args.aermod:
        peer = f"AERMOD was timed in the same run, on {args.aermod_side} × {args.aermod_side}"
        peer += " receptors." if args.aermod_side == SIDE else " receptors, and scaled."
    return f"A stack-year was {_stack_year():.2f} s. {peer}"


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
    """On large sites for some days, and in whichever whole years have been timed already."""
    waits = [cancelling.longest_wait(site).longest for site in cancelling.SITES]
    longest = max(waits + [_cost(name).deaf for name in _TIMED])
    yield "Longest wait for a cancel, in any case", f"{longest:.2f} s", "< 2 s", longest < 2


def _growth(title: str, usual: Cost, tenfold: Cost, most: int = _LINEAR) -> Check:
    ratio = tenfold.cpu / usual.cpu
    measured = f"{ratio:.1f} ×, {tenfold.memory:.2f} GB"
    return title, measured, f"≤ {most} ×, < 2 GB", ratio <= most and tenfold.memory < 2


def _ten_years() -> Iterator[Check]:
    with TemporaryDirectory() as folder:
        one, ten = _cost("tall"), cost(repeated_years(10, Path(folder)))
    yield _growth("Tall stack, ten years against one", one, ten)


def _more_cells() -> Iterator[Check]:
    yield _growth("Tall stack, ten times the cells", _cost("tall"), cost(on_grid("tall", 319)))


def _more_stacks() -> Iterator[Check]:
    yield _growth("200 stacks against 20", _cost("stacks"), cost(many_stacks(200)))


def _more_features() -> Iterator[Check]:
    for title, document, count in (
        ("5,000 roads against 500", streets, 500),
        ("3,000 buildings against 300", town, 300),
        ("5,000 trees against 500", register, 500),
        ("10,000 receptors against 1,000", scattered_receptors, 1000),
    ):
        yield _growth(title, cost(document(count)), cost(document(10 * count)))


def _more_kinds(title: str, varied: Document) -> Iterator[Check]:
    one = streets(500)
    for asked, change in (
        ("the mean", dict),
        ("hourly NO2", hourly_no2),
        ("hourly NO2 at 300 receptors", lambda document: hourly_no2(at_receptors(document))),
    ):
        yield _growth(f"{title} against one: {asked}", cost(change(one)), cost(change(varied)), 3)


def _more_heights() -> Iterator[Check]:
    return _more_kinds("100 road heights", streets(500, 100))


def _more_profiles() -> Iterator[Check]:
    return _more_kinds("100 time profiles", with_profiles(streets(500)))


def _more_city() -> Iterator[Check]:
    yield _growth("The city's hourly NO2, ten times the cells", _cost("city"), cost(city_no2(15.8)))


def _more_roads() -> Iterator[Check]:
    for title, usual, tenfold in (
        ("5,000 roads against 500", streets(500), streets(5000)),
        (
            "3,000 receptors against 300",
            at_receptors(streets(500)),
            at_receptors(streets(500), 3000),
        ),
    ):
        yield _growth(f"Hourly NO2: {title}", cost(hourly_no2(usual)), cost(hourly_no2(tenfold)))


def _overhead() -> Iterator[Check]:
    ours, theirs = command_overheads(on_grid("tall"))
    measured = f"{ours:.2f} s; the release's {theirs:.2f} s"
    yield "Tall stack: the whole command, less the run", measured, "half", ours <= theirs / 2


def _live() -> Iterator[Check]:
    for name in ("tall", "wake", "hill"):
        title, found = CASES[name].title, frames(CASES[name].document())
        for edit, most in (("drag", 0.2), ("height", 0.2), ("rate", 0.05)):
            share = found[edit] / found["run"]
            measured = f"{found[edit]:.2f} s, {share:.2f} of a run"
            yield f"{title}: a frame of the preview, {edit}", measured, f"≤ {most}", share <= most
        error, share = found["error"], found["refining"] / found["run"]
        measured = f"{error:.1%} from the run, for {share:.2f} of one"
        yield f"{title}: the preview refined after a height", measured, "≤ 5%", error <= 0.05


CHECKS: dict[str, Callable[[], Iterator[Check]]] = {
    "workers": _two_workers,
    "memory": _memory,
    "more-years": _ten_years,
    "more-cells": _more_cells,
    "more-stacks": _more_stacks,
    "more-features": _more_features,
    "more-roads": _more_roads,
    "more-city": _more_city,
    "more-heights": _more_heights,
    "more-profiles": _more_profiles,
    "overhead": _overhead,
    # Last: they run in this process, whose peak memory a later child would report as its own.
    "cancel": _cancel,
    "live": _live,
}
_GROUPS = {"speed": list(CASES), "growth": list(CHECKS), "fine": ["fine"]}

if __name__ == "__main__":
    raise SystemExit(main())

"""What the commands share: progress and warnings on standard error, and common options."""

import argparse
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def progress_line() -> Iterator[Callable[[float, str], None]]:
    """A `progress(fraction, message)` callback.

    It redraws one line on a terminal, and prints a line for each tenth of the work in a log.
    """
    terminal = sys.stderr.isatty()
    width = shutil.get_terminal_size().columns - 1
    shown: object = None

    def progress(fraction: float, message: str = "") -> None:
        nonlocal shown
        line = f"{fraction:4.0%} {message}"
        state = line if terminal else int(fraction * 10)
        if state != shown:
            shown = state
            sys.stderr.write(f"\r{line:{width}.{width}}" if terminal else f"{line}\n")
            sys.stderr.flush()

    try:
        yield progress
    finally:
        if terminal and shown is not None:
            sys.stderr.write(f"\r{'':{width}}\r")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"plume: warning: {warning}", file=sys.stderr)


def add_folder_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="results folder")
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="replace Plume's earlier results in that folder; other files there are kept",
    )


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=_count, metavar="N", help="local processes (default: one for each core)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1 up, not {text!r}")
    return int(text)

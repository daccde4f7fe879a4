"""`plume import-aermod`: an AERMOD control file becomes a scenario."""

import argparse
import math
import textwrap
from pathlib import Path

from ..errors import InputError

_HEADING = "Left out or changed:"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.inp", help="the AERMOD control file")
    parser.add_argument("--crs", required=True, help="of its coordinates, such as EPSG:32615")
    parser.add_argument(
        "--out", required=True, type=Path, metavar="SCENARIO.toml", help="the file to write"
    )
    parser.add_argument(
        "--origin",
        nargs=2,
        type=float,
        default=(0.0, 0.0),
        metavar=("X", "Y"),
        help="where the file's (0, 0) lies in that CRS, if its coordinates are local",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an existing scenario")


def execute(args: argparse.Namespace) -> None:
    from ..scenario import write_scenario
    from ..scenario.aermod import convert_aermod

    if not all(map(math.isfinite, args.origin)):
        raise InputError("--origin should be two numbers: an easting and a northing.")
    conversion = convert_aermod(args.file, args.crs, tuple(args.origin))
    if args.out.exists() and args.out.samefile(args.file):
        raise InputError("--out is the control file itself. Choose another name.")
    if args.out.exists() and not args.overwrite:
        raise InputError(f"{args.out} exists. Choose another name, or add --overwrite.")
    notes = [textwrap.fill(f"- {note}", 96, subsequent_indent="  ") for note in conversion.notes]
    listed = [_HEADING, *notes] if notes else []
    write_scenario(conversion.document, args.out, [f"Converted from {args.file.name}.", *listed])
    print(f"Wrote {args.out}: {conversion.summary}.", *listed, sep="\n")

"""The files of a results folder."""

import csv
import io
from pathlib import Path

import pandas as pd

from . import frames
from .contours import write_contours
from .folder import replacing, write_json
from .geotiff import write_map
from .record import run_record
from .report import write_report
from .result import RECORD, REPORT, Result
from .substance import Substance
from .text import spreadsheet_text, write_csv, write_csv_text

CONTOURS = "contours.gpkg"


def write_result(result: Result, folder: Path, *, overwrite: bool, report: bool) -> Path:
    inputs = result.scenario.input_files
    with replacing(folder, RECORD, overwrite=overwrite, inputs=inputs) as staging:
        for place, substance in result.folders():
            (staging / place).mkdir(exist_ok=True)
            _write_maps(result, substance, staging / place)
            _write_tables(result, substance, staging / place)
            if report and result.scenario.grid is not None:
                write_contours(staging / place / CONTOURS, result.scenario.grid, substance.maps)
            if len(result.substances) > 1 and len(place.parts) == 1:
                own = Result(result.scenario, result.weather, [substance])
                write_json(staging / place / RECORD, run_record(own, folder / place))
        if report:
            write_report(staging / REPORT, result)
        write_json(staging / RECORD, run_record(result, folder))
    return folder


def _write_maps(result: Result, substance: Substance, folder: Path) -> None:
    grid, times = result.scenario.grid, result.scenario.model.times
    for name, item in substance.maps.items():
        if grid is not None and item.cells is not None:
            description = f"{substance.name}: {item.description}"
            path = folder / f"{name}.tif"
            write_map(path, grid, item.cells, item.quantity, item.unit.label, description, times)


def _write_tables(result: Result, substance: Substance, folder: Path) -> None:
    scenario = result.scenario
    tables = {
        "receptors.csv": frames.receptor_table(scenario, substance),
        "shares.csv": frames.share_table(scenario, substance),
        "belts.csv": frames.belt_table(scenario, substance),
    }
    for name, table in tables.items():
        if table is not None:
            write_csv(folder / name, table)
    series = frames.series_table(scenario, result.weather, substance)
    if series is not None:
        _write_series(folder / "series.csv", series)


def _write_series(path: Path, series: pd.DataFrame) -> None:
    """Millions of numbers, so one format for each row: several times quicker than pandas."""
    text = io.StringIO()
    csv.writer(text).writerow(["time", *map(spreadsheet_text, series.columns)])
    numbers = ",%.6g" * series.shape[1] + "\r\n"
    for time, row in zip(series.index, series.to_numpy(), strict=True):
        text.write(time.isoformat(timespec="minutes") + numbers % tuple(row.tolist()))
    write_csv_text(path, text.getvalue())

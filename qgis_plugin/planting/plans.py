"""A plan's folder, as QGIS shows it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...plume_core.schema.form_words import in_form_words
from ..assets import tr
from ..documents import Document

ROLE = "planting"
RECORD = "plan.json"
PLOTS = "plan.gpkg"
BENEFIT = "benefit_percent.tif"
CHANGE = "belt_effect_percent.tif"


def read_plan(folder: Path) -> Document:
    return json.loads((folder / RECORD).read_bytes())


def plan_warnings(plan: Mapping[str, Any]) -> list[str]:
    return [in_form_words(text) for text in plan["warnings"]]


def plan_layers(plan: Mapping[str, Any]) -> dict[str, str]:
    """Titles by file, top first. An empty plan has a benefit map alone."""
    titles = {
        PLOTS: tr("Plots, by rank"),
        BENEFIT: tr("Benefit of planting: {name} exposure avoided (% per ha)"),
        CHANGE: tr("Change in {name} with the plan (%)"),
    }
    files = list(titles) if plan["plots"] else [BENEFIT]
    return {file: titles[file].format(name=plan["pollutant"]) for file in files}


def layer_source(folder: Path, file: str) -> str:
    return f"{folder / file}|layername=plan" if file == PLOTS else str(folder / file)

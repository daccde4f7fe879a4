"""Scenario files."""

from pathlib import Path
from typing import Any

from ...scenario import inline_layers, load_scenario, read_document, write_scenario
from ..serve import Job


def read(job: Job, path: str) -> dict[str, Any]:
    """A file's keys as they were typed, with every layer's features written out."""
    load_scenario(path)  # refuses a faulty file before the dock gives up what it has
    return inline_layers(read_document(path))


def write(job: Job, scenario: dict[str, Any], path: str) -> None:
    load_scenario(scenario)
    write_scenario(inline_layers(scenario), Path(path))

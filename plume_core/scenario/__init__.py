"""What was asked: from a scenario file to checked values in SI units and true metres."""

from .document import read_document
from .inline import inline_layers
from .load import load_scenario
from .model import Scenario
from .writer import write_scenario

__all__ = ["Scenario", "inline_layers", "load_scenario", "read_document", "write_scenario"]

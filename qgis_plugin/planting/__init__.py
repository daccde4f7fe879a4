"""The parts of the pages on green belts and planting."""

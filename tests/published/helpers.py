from pathlib import Path

import pandas as pd

REFERENCE = Path(__file__).resolve().parents[1] / "reference"


def reference(name):
    """The table of right values for a model."""
    return pd.read_csv(REFERENCE / f"{name}.csv", comment="#", float_precision="round_trip")

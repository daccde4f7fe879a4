"""Scatter and quantile plots of every compared pair."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

_COLOURS = ("#0072b2", "#e69f00", "#009e73")


def draw(panels: Mapping[str, pd.DataFrame], reference: str, path: Path) -> None:
    """One column per panel: pairs above, both sorted below. Colours tell `series` apart."""
    figure = Figure(figsize=(3.1 * len(panels), 6.3), layout="constrained")
    columns = figure.subplots(2, len(panels), squeeze=False).T
    for (paired, ranked), (title, pairs) in zip(columns, panels.items(), strict=True):
        observed = pairs.observed[pairs.observed > 0]
        low, high = observed.min() / 4, max(observed.max(), pairs.predicted.max()) * 2
        for colour, (label, part) in zip(_COLOURS, pairs.groupby("series"), strict=False):
            # A prediction below the axis is drawn on its edge, so that no failure is hidden.
            x, y = part.observed.clip(lower=low), part.predicted.clip(lower=low)
            style = {"s": 7, "color": colour, "linewidths": 0, "clip_on": False}
            paired.scatter(x, y, alpha=0.6, label=label, **style)
            ranked.scatter(np.sort(x), np.sort(y), **style)
        for axes in (paired, ranked):
            _frame(axes, low, high)
        paired.set_title(title, fontsize=10)
        paired.legend(fontsize=8, frameon=False, loc="upper left", markerscale=2)
        paired.set_xlabel(reference)
        ranked.set_xlabel(f"{reference}, sorted")
    columns[0][0].set_ylabel("Plume")
    columns[0][1].set_ylabel("Plume, sorted")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=80)


def _frame(axes: Any, low: float, high: float) -> None:
    ends = np.array([low, high])
    for factor, dashes in ((1, "-"), (2, ":"), (0.5, ":")):
        axes.plot(ends, ends * factor, dashes, color="0.3", linewidth=0.8)
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")

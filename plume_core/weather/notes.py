"""What the user is told about how their weather was read."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bools, Floats

MANY_HOURS = 0.1  # the share of calm or missing hours that earns a warning


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def assume_in(self, hours: Bools, text: str) -> None:
        """State an assumption that was made in `hours`; `{hours}` in the text counts them."""
        count = np.count_nonzero(hours)
        if count:
            share = "" if count == len(hours) else f" in {count:,} of {len(hours):,} hours"
            self.assume(text.replace(" {hours}", share))

    def fill(self, values: Floats, default: Floats | float, text: str) -> Floats:
        """`values` with `default` in its gaps, stated as by `assume_in`."""
        self.assume_in(np.isnan(values), text)
        return np.where(np.isnan(values), default, values)

    def warn_of_calms(self, share: float) -> None:
        if share > MANY_HOURS:
            self.warn(
                f"It is calm for {share:.0%} of the time. Calms are left out, yet they can bring "
                "the highest concentrations near low sources. Prefer a record from a sonic "
                "anemometer or a reanalysis, which keep light winds."
            )

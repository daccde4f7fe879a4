"""The kinds of vegetation that a belt can be. Standard library only.

Heights, leaf areas and seasons are those of the DEPAC deposition module (van Zanten et al.
2010, RIVM report 680180001) for coniferous forest, deciduous forest and grass. DEPAC has no
hedge: ours is a clipped evergreen of ordinary size.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class LeafSeason:
    """Days of the year at 50° N, and their shift per degree towards the pole."""

    start: float
    end: float
    growing_days: float
    falling_days: float
    start_shift: float = 0.0
    end_shift: float = 0.0
    winter_share: float = 0.0  # of the summer's leaf area


@dataclass(frozen=True)
class VegetationPreset:
    label: str
    height_m: float
    leaf_area_index: float  # one-sided, in full leaf
    wood_share: float  # area of stems and branches per area of summer leaves
    leaf_width_m: float
    needles: bool = False
    season: LeafSeason | None = None  # None: evergreen


VEGETATION: dict[str, VegetationPreset] = {
    "conifer": VegetationPreset("Conifers", 20.0, 5.0, 0.2, 0.002, needles=True),
    "deciduous": VegetationPreset(
        "Deciduous trees", 20.0, 4.0, 0.25, 0.03, season=LeafSeason(100, 307, 20, 30, 1.5, -2.0)
    ),
    "hedge": VegetationPreset("Evergreen hedge", 2.5, 4.5, 0.2, 0.02),
    "grass": VegetationPreset(
        "Grass", 0.3, 3.5, 0.0, 0.01, season=LeafSeason(0, 366, 140, 135, winter_share=2.0 / 3.5)
    ),
}

DEFAULT_VEGETATION = "conifer"

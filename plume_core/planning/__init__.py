"""Where to plant, and how two scenarios differ."""

from .comparison import Comparison, compare
from .plan import Plan
from .planner import plant

__all__ = ["Comparison", "Plan", "compare", "plant"]

"""The dock's pages. Within a tab they stand in this order."""

from .base import Page
from .computing import ComputingPage
from .grid import GridPage
from .handover import HandoverPage
from .importing import ImportingPage
from .limits import LimitsPage
from .pollutants import PollutantsPage
from .probe import ProbePage
from .results import ResultsPage
from .scenario import ScenarioPage
from .site import FencePage, SitePage
from .sources import SourcesPage
from .statistics import StatisticsPage
from .weather import WeatherPage

PAGES: list[type[Page]] = [
    PollutantsPage,
    SourcesPage,
    ImportingPage,
    WeatherPage,
    SitePage,
    StatisticsPage,
    GridPage,
    FencePage,
    LimitsPage,
    ScenarioPage,
    ComputingPage,
    ResultsPage,
    ProbePage,
    HandoverPage,
]

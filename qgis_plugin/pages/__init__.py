"""The dock's pages. Within a tab they stand in this order."""

from .base import Page
from .computing import ComputingPage
from .grid import GridPage
from .pollutants import PollutantsPage
from .results import ResultsPage
from .scenario import ScenarioPage
from .site import FencePage, SitePage
from .sources import SourcesPage
from .weather import WeatherPage

PAGES: list[type[Page]] = [
    PollutantsPage,
    SourcesPage,
    WeatherPage,
    SitePage,
    GridPage,
    FencePage,
    ScenarioPage,
    ComputingPage,
    ResultsPage,
]

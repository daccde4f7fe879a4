"""The choice between the ways to give the weather."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtWidgets import QComboBox

from ..documents import Document
from .base import Page
from .typed_winds import TypedWinds
from .weather_file import HourlyWeather, RoseWeather
from .wind import SteadyWind, WeatherMode

if TYPE_CHECKING:
    from ..session import Session

MODES: list[type[WeatherMode]] = [
    SteadyWind,
    HourlyWeather,
    TypedWinds,
    RoseWeather,
]


class WeatherPage(Page):
    name = "weather"
    tab = "weather"

    def __init__(self, session: "Session") -> None:
        super().__init__(session)
        self.modes = {mode.name: mode(session) for mode in MODES}
        self.choice = QComboBox()
        for name, mode in self.modes.items():
            self.choice.addItem(mode.title, name)
        self.choice.currentIndexChanged.connect(self._chosen)
        self.add(self.choice, *self.modes.values())
        self._show()

    @property
    def mode(self) -> WeatherMode:
        return self.modes[self.choice.currentData()]

    def choose(self, name: str) -> None:
        self.choice.setCurrentIndex(max(self.choice.findData(name), 0))

    def contribute(self, document: Document) -> None:
        self.mode.contribute(document)

    def lack(self) -> str:
        return self.mode.lack()

    def restore(self, document: Mapping[str, Any]) -> None:
        weather = document.get("weather", {})
        self.choose(next((name for name, mode in self.modes.items() if mode.claims(weather)), ""))
        for mode in self.modes.values():
            mode.restore(document if weather and mode is self.mode else mode.initial)

    def state(self) -> Document:
        modes = {name: mode.state() for name, mode in self.modes.items()}
        return {"mode": self.mode.name, "modes": modes}

    def set_state(self, state: Mapping[str, Any]) -> None:
        self.choose(state["mode"])
        for name, mode in self.modes.items():
            mode.load(state["modes"].get(name))

    def _chosen(self) -> None:
        self._show()
        self.session.edit()

    def _show(self) -> None:
        for mode in self.modes.values():
            mode.setVisible(mode is self.mode)

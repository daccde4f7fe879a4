"""The demonstration: a made-up works beside a made-up town."""

from collections.abc import Callable

from .assets import RESOURCES
from .pages.scenario import ScenarioPage
from .session import Session

SCENARIO = RESOURCES / "demo" / "riverside.toml"


def open_demonstration(session: Session, then: Callable[[], object] = lambda: None) -> None:
    """Start a new project with the demonstration's sources, and run it."""
    if not session.iface.newProject(True):
        return
    session.page(ScenarioPage).import_file(SCENARIO, session.run)

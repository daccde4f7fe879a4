"""What a term must do, and what an effect may."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, Self, TypeAlias

from ..arrays import Floats
from ..errors import Check
from ..workers.control import Control
from .question import Question
from .solution import Quantity, Solution
from .window import Window

BLOCK = 256  # targets whose hourly values fit in the processor's cache
TILE = 128  # cells to the side of the hourly values held at once


class Mean(NamedTuple):
    quantity: Quantity
    description: str
    values: Floats  # (targets,), or (times, targets)


@dataclass
class Means:
    """What a term gives of one species over all the hours. Terms add, name by name."""

    fields: dict[str, Mean]  # by file stem; "concentration" at the least
    budget: dict[str, float | None] = field(default_factory=dict)  # [kg/s]; None: not known
    sources: Floats | None = None  # concentration (scenario.sources, points), if shares are kept
    parameters: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The hours were found more roughly than the mean, so the reducer scales them to it.
    rough_hours: bool = False


@dataclass(frozen=True)
class Request:
    """What one task wants of each term."""

    hours: slice  # of the used hours
    weight: Floats | None  # their shares of the mean, if this task gathers the sums
    window: Window | None  # the cells wanted hour by hour
    points: slice  # likewise the points


class Solved(Protocol):
    """A term in the hours of a request. Hourly values are float32, in the order of time."""

    sums: Any  # whatever `Term.means` needs, if the request has weights; tasks' sums are added
    at_points: Floats  # (species, points, hours)

    def in_cells(self, species: int, tile: Window, check: Check) -> Iterator[Floats]:
        """Values (cells, hours) in a tile of the window, `BLOCK` cells at a time.

        They are the caller's to change.
        """


class Part(Protocol):
    """A term's share of a task. It carries its data, and may be solved in any process."""

    def solve(self, check: Check) -> Solved: ...


@dataclass
class NoHours:
    """The part, and its solution, of a term that knows its means already and has no hours."""

    at_points: Floats
    sums: Any = 0

    def solve(self, check: Check) -> Self:
        return self

    def in_cells(self, species: int, tile: Window, check: Check) -> Iterator[Floats]:
        return iter(())


class Extents(NamedTuple):
    """The most that one task of a term should be given."""

    hours: int
    side: int = 512  # of its window, in cells
    points: int = 16_384


class Term(Protocol):
    """One of the things whose sum is the result."""

    @property
    def species(self) -> int:
        """1, or 2 with a secondary pollutant."""

    @property
    def extents(self) -> Extents: ...

    def part(self, request: Request, check: Check) -> Part: ...

    def means(self, sums: Any, control: Control) -> list[Means]:
        """For each species, from the sums of all the hours."""


Build: TypeAlias = Callable[[Question], Term]


class Effect:
    """Something on the site that changes the result. One is made for each solve.

    An effect may change the sources' release or what the targets read, by putting another
    question to what lies `beneath` it; and it may wrap the term that comes back, or `Sum` it with
    one of its own.
    """

    @staticmethod
    def applies(question: Question) -> bool:
        raise NotImplementedError

    def term(self, question: Question, beneath: Build, control: Control) -> Term:
        raise NotImplementedError

    def conclude(self, question: Question, solution: Solution) -> None:
        """Add what follows from the sum of all terms, such as percentages and advice."""

"""Tasks on a Dask cluster. Its scheduler reruns the tasks of a worker that is lost."""

import logging
import socket
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any

from .. import __version__
from ..errors import Check, InputError
from .base import Workers, WorkersLost, run_elsewhere

_CONNECT_SECONDS = 3
_FIRST_WORKER_SECONDS = 10
_NO_WORKER_SECONDS = 60  # long enough for a cluster to replace the workers it lost
_PAUSED_SECONDS = 20  # long enough for a worker to free what it can
_WATCH_SECONDS = 2
_CLIENT_LOGS = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched")]


class DaskWorkers(Workers):
    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        for log in _CLIENT_LOGS:
            log.addFilter(self._is_worth_logging)
        self._executor = self._client.get_executor(pure=False)
        self._watched = self._staffed = time.monotonic()
        self.count = self._threads()[0]
        self._checked = False

    def wanted(self, tasks_left: int, seconds_left: float) -> bool:
        return True

    def submit(self, function: Callable[..., Any], task: Any, check: Check) -> Future[Any]:
        if self._client.status != "running":
            raise self._lost()
        if not self._checked:
            self._await_workers(check)
            self._compare_versions()
            self._checked = True
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # a task carries its data
            return self._executor.submit(run_elsewhere, function, task)

    def outcome(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        self._staffed = time.monotonic()
        try:
            return future.result()
        except KilledWorker as error:
            raise WorkersLost(
                f"One task ended several workers of the Dask cluster at {self._address} in turn, "
                "perhaps for lack of memory. Give the workers more, or fewer threads each."
            ) from error
        except CancelledError as error:
            raise self._lost() from error

    def watch(self) -> None:
        now = time.monotonic()
        if now - self._watched < _WATCH_SECONDS:
            return
        self._watched = now
        threads, is_any_paused = self._threads()
        if threads:
            self.count, self._staffed = threads, now
        elif now - self._staffed > (_PAUSED_SECONDS if is_any_paused else _NO_WORKER_SECONDS):
            raise self._no_workers(is_any_paused)

    def close(self) -> None:
        try:
            self._client.close()
        finally:
            for log in _CLIENT_LOGS:
                log.removeFilter(self._is_worth_logging)

    def _is_worth_logging(self, record: logging.LogRecord) -> bool:
        """Not the tracebacks of a client that has lost its scheduler: `_lost` tells of that."""
        # A message that was on its way may find the line closed before the client knows.
        is_cut_off = record.exc_info and isinstance(record.exc_info[1], OSError)
        return self._client.status == "running" and not is_cut_off

    def _threads(self) -> tuple[int, bool]:
        """How many can take tasks, and whether a worker has paused for want of memory."""
        if self._client.status != "running":
            raise self._lost()
        about = self._client.scheduler_info(n_workers=-1)
        workers = about["workers"].values()
        threads = sum(worker["nthreads"] for worker in workers if worker["status"] == "running")
        return threads, any(worker["status"] == "paused" for worker in workers)

    def _lost(self) -> WorkersLost:
        return WorkersLost(
            f"The Dask scheduler at {self._address} stopped or dropped the run. "
            "Check the cluster and run again."
        )

    def _await_workers(self, check: Check) -> None:
        deadline = time.monotonic() + _FIRST_WORKER_SECONDS
        while True:
            self.count, is_any_paused = self._threads()
            if self.count:
                return
            check()
            if time.monotonic() > deadline:
                raise self._no_workers(is_any_paused)
            time.sleep(0.1)

    def _no_workers(self, is_any_paused: bool) -> WorkersLost:
        if is_any_paused:
            return WorkersLost(
                f"The workers of the Dask cluster at {self._address} have paused for want of "
                "memory. Start them with a higher --memory-limit, or with fewer threads each."
            )
        return WorkersLost(
            f"The Dask scheduler at {self._address} has no workers. "
            f'Start some with "dask worker {self._address}".'
        )

    def _compare_versions(self) -> None:
        # A nested function travels whole, so it runs where Plume is not installed.
        def installed() -> str:
            from importlib import import_module, util

            found = util.find_spec(package.partition(".")[0])
            return f"Plume {import_module(package).__version__}" if found else "no Plume"

        package = __name__.rsplit(".", 2)[0]
        for worker, version in self._client.run(installed, on_error="ignore").items():
            if version != f"Plume {__version__}":
                raise InputError(
                    f"The Dask worker at {worker} has {version}. "
                    f"Install plume-core {__version__} on every worker."
                )


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError as error:
        raise InputError(
            'A scheduler needs the package "distributed". Install it with '
            '"pip install distributed", or run without a scheduler.'
        ) from error
    try:
        # A client that fails to start holds up the interpreter's exit, so knock first.
        if not address.startswith("inproc:"):
            _knock(get_address_host_port(address))
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}. Check that it is running, and that "
            "the address has the form tcp://host:8786."
        ) from error


def _knock(host_and_port: tuple[str, int]) -> None:
    """Raise unless the port opens soon; a scheduler that is just starting gets a moment."""
    deadline = time.monotonic() + _CONNECT_SECONDS
    while True:
        try:
            return socket.create_connection(host_and_port, _CONNECT_SECONDS).close()
        except ConnectionRefusedError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)

"""Fits numpy to a run. On our small products more BLAS threads only spin, and crowd workers."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

_BUFFER = 1024  # values; fewer than the hours of a task
_LARGE = 30_000_000  # [bytes]; just under the most by which glibc lets itself be guided

_lock = threading.Lock()
_limit = ExitStack()
_users = 0


@contextmanager
def tuned_numpy() -> Iterator[None]:
    """The threads' limit is the whole process's, so the last user to leave lifts it."""
    import numpy as np  # not before the command has set the variables above

    global _users
    with _lock:
        _users += 1
        if _users == 1 and (controller := _controller()):
            _limit.enter_context(controller.limit(limits=1, user_api="blas"))
    # glibc keeps twice the largest block that it has seen freed (see `man mallopt`). Without
    # this one, it hands numpy's temporaries back to the system, to be faulted in again.
    np.empty(_LARGE, np.uint8)
    # With its usual buffer, numpy copies rows of a table just to broadcast over them.
    usual = np.setbufsize(_BUFFER)
    try:
        yield
    finally:
        np.setbufsize(usual)
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.close()


@cache
def _controller() -> Any:
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None  # QGIS may lack it; results are the same without
    return ThreadpoolController()

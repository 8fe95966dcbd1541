"""The work that every kernel would repeat: the imports, and the first models."""

import gc
import logging
import sys
from collections.abc import Callable
from importlib import import_module

import numpy as np
from ipykernel.kernelapp import IPKernelApp
from ipywidgets import Widget, register_comm_target

from ..widgets import controls, lessons
from ..widgets.dashboard import DATA, TUNE, Dashboard
from ..widgets.paper import Reproduction

_log = logging.getLogger(__name__)
#: What a kernel imports as it starts.
_KERNEL_MODULES = ("ipykernel.debugger", "IPython.core.oinspect", "IPython.core.debugger")


def warm_up(is_wanted: Callable[[], bool] = lambda: False) -> None:
    """Build each page and throw it away. What stays is in the caches that building it filled.

    Stop early if a page `is_wanted`, since it needs only its own share of this.
    """
    sys.modules["debugpy"] = None  # type: ignore[assignment] # No page debugs, and each would load it.
    for step in _steps():
        if is_wanted():
            break
        try:
            step()
        except Exception:  # The page that needs it will show the fault. The others must work.
            _log.exception("A page could not be prepared")
    Widget.close_all()
    controls.shared.cache_clear()
    gc.collect()
    gc.freeze()  # A collection would write to every object, and so copy the memory that is shared.


def _steps() -> list[Callable[[], object]]:
    return [
        lambda: [import_module(name) for name in _KERNEL_MODULES],
        Dashboard,
        lambda: Dashboard(TUNE),
        lambda: Dashboard(DATA),
        *(getattr(lessons, name) for name in lessons.__all__),
        lambda: Reproduction().example("Fig. 2"),
    ]


def run_kernel(arguments: list[str]) -> None:
    """Run a kernel in this process until it is stopped."""
    np.random.seed()  # noqa: NPY002 (each fork would otherwise draw the same numbers)
    app = IPKernelApp.instance()
    app.log_connection_info = lambda: None  # type: ignore[method-assign]
    app.initialize([*arguments, "--HistoryManager.enabled=False"])
    # ipywidgets does this on import, if a kernel exists by then. Without it, a page asks for its
    # widgets one by one.
    register_comm_target()
    app.start()

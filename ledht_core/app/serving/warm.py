"""Importing this does the work that every kernel would repeat: the imports, and the first models.

Each page is built once and thrown away. What stays is in the caches that building it filled.
"""

import gc
import sys
from importlib import import_module

import numpy as np
from ipykernel.kernelapp import IPKernelApp
from ipywidgets import Widget, register_comm_target

from ..widgets import controls, lessons
from ..widgets.dashboard import Dashboard
from ..widgets.paper import Reproduction

sys.modules["debugpy"] = None  # type: ignore[assignment] # No page debugs, and each would load it.
for name in ("ipykernel.debugger", "IPython.core.oinspect", "IPython.core.debugger"):
    import_module(name)  # A kernel imports these as it starts.
Dashboard()
Reproduction().example("Fig. 2")
for name in lessons.__all__:
    getattr(lessons, name)()
Widget.close_all()
controls.shared.cache_clear()
gc.collect()
gc.freeze()  # A collection would write to every object, and so copy the memory that is shared.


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

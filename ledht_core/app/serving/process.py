"""The life of a kernel's process. It imports nothing of the server's."""

import json
import multiprocessing
import os
import platform
import signal
import sys
import threading
from importlib import import_module
from typing import Any


def start_warming(*, has_sockets: bool) -> Any:
    """Return the `multiprocessing` context that makes the kernels' processes.

    On Linux, start the process from which they are forked, and do not wait for it. Windows has no
    `fork`, and macOS's system libraries, its BLAS among them, do not survive one.
    """
    if platform.system() != "Linux" or not has_sockets:
        return multiprocessing.get_context("spawn")
    multiprocessing.set_forkserver_preload([f"{__package__}.preload"])
    import_module("multiprocessing.forkserver").ensure_running()
    return multiprocessing.get_context("forkserver")


def become_kernel(orders: Any) -> None:
    """Warm up, wait for a kernel's arguments, environment and folder, and run it."""
    # Ctrl-C is for the server, which then stops its kernels in order.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setsid"):
        os.setsid()
    threading.Thread(target=_leave_with_server, daemon=True).start()
    warm = import_module(".warm", __package__)
    try:
        if f"{__package__}.preload" not in sys.modules:  # It was not forked from a warm parent.
            warm.warm_up(is_wanted=orders.poll)
        arguments, environment, folder = json.loads(orders.recv_bytes())
    except (EOFError, BrokenPipeError):
        return  # The server has stopped.
    os.environ.update(environment)
    os.chdir(folder)
    multiprocessing.current_process().daemon = False  # A notebook may start processes of its own.
    warm.run_kernel(arguments)


def _leave_with_server() -> None:
    server = multiprocessing.parent_process()
    assert server
    server.join()
    os._exit(1)

"""The life of a kernel's process. It imports nothing of the server's."""

import json
import multiprocessing
import os
import sys
import threading
from importlib import import_module
from typing import Any

START = "forkserver" if sys.platform == "linux" else "spawn"


def start_warming() -> None:
    """Start the process from which kernels are forked, if they are, and do not wait for it."""
    if START == "forkserver":
        multiprocessing.set_forkserver_preload([f"{__package__}.warm"])
        import_module("multiprocessing.forkserver").ensure_running()


def become_kernel(orders: Any) -> None:
    """Warm up, wait for a kernel's arguments, environment and folder, and run it."""
    if hasattr(os, "setsid"):
        os.setsid()  # Ctrl-C is for the server, which then stops its kernels in order.
    threading.Thread(target=_leave_with_server, daemon=True).start()
    warm = import_module(".warm", __package__)
    try:
        arguments, environment, folder = json.loads(orders.recv_bytes())
    except EOFError:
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

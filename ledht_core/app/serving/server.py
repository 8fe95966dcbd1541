"""Serving the notebooks with Voilà."""

import ipaddress
import os
import socket
import tempfile
from pathlib import Path

from ...base.validation import InputError
from .process import start_warming
from .sockets import socket_folder


def serve(folder: Path, ip: str, port: int | None, *, open_browser: bool, edited: bool) -> None:
    """Serve until interrupted. Beyond this machine, the link carries a token."""
    try:
        with socket.create_server(
            (ip, port or 0), family=socket.AF_INET6 if ":" in ip else socket.AF_INET
        ) as probe:
            local = ipaddress.ip_address(probe.getsockname()[0]).is_loopback
    except OSError as error:
        raise InputError(
            f"Cannot listen on {ip}{f', port {port}' if port else ''}: {error.strerror}"
        ) from None
    # Kernels must be this environment's, and each gets one core so that a class can share.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    # The template that is served is the one beside this file, whatever copy is installed.
    os.environ["JUPYTER_PATH"] = os.pathsep.join(
        filter(None, [str(Path(__file__).parent), os.environ.get("JUPYTER_PATH")])
    )
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # A kernel has one page, so it need not repeat that page's changes to others.
    os.environ.setdefault("JUPYTER_WIDGETS_ECHO", "0")

    # Voilà and `multiprocessing` both put their sockets in this process's temporary folder.
    sockets = socket_folder()
    tempfile.tempdir = sockets
    processes = start_warming(has_sockets=sockets is not None)
    from .app import run  # noqa: PLC0415 (Jupyter is imported while the kernels' parent warms up)

    run(
        folder,
        ip,
        port,
        processes,
        transport="ipc" if sockets else "tcp",
        local=local,
        open_browser=open_browser,
        edited=edited,
    )

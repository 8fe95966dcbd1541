"""Serving the notebooks with Voilà."""

import ipaddress
import logging
import os
import socket
from pathlib import Path
from typing import Any

from tornado.web import RedirectHandler, StaticFileHandler
from traitlets.config import Config
from voila.app import Voila

from ..base.validation import InputError
from ..plots.base import PLOTLY


def _worth_showing(record: logging.LogRecord) -> bool:
    """Keep the address and real warnings.

    Trust concerns stored outputs, which Voilà drops, and the ping timeout is Jupyter's default.
    """
    message = str(record.msg)
    harmless = "not trusted" in message or "websocket_ping_timeout" in message
    return "running at" in message or (record.levelno >= logging.WARNING and not harmless)


class _Workbench(Voila):
    def init_handlers(self) -> list[Any]:
        home = ("/", RedirectHandler, {"url": "/voila/render/dashboard.ipynb", "permanent": False})
        return [
            home,
            (f"/ledht/({PLOTLY.name})", StaticFileHandler, {"path": str(PLOTLY.parent)}),
            *super().init_handlers(),
        ]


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

    config = Config()
    config.VoilaConfiguration.template = "ledht"
    if not edited:  # This extension is 5 MB that the shipped notebooks never use.
        config.VoilaConfiguration.extension_denylist = ["jupyterlab-plotly"]
    # The browser can then fetch plotly.js while the kernel starts, and keep it between pages.
    config.VoilaConfiguration.resources = {"plotly_url": f"/ledht/{PLOTLY.name}"}
    # One dashboard is kept ready. Its successor waits until this one has had time to draw.
    config.VoilaConfiguration.preheat_kernel = True
    config.VoilaKernelManager.kernel_pools_config = {
        "dashboard.ipynb": {"pool_size": 1},
        "default": {"pool_size": 0},
    }
    config.VoilaKernelManager.fill_delay = 5
    # A closed page stops its own kernel. This catches pages that vanished without a word.
    config.MappingKernelManager.cull_idle_timeout = 600
    config.MappingKernelManager.cull_interval = 60
    if os.name == "posix":
        config.KernelManager.transport = "ipc"  # Sockets in a private folder, not open ports.
    app = _Workbench(
        config=config,
        root_dir=str(folder),
        ip=ip,
        port=port or 8866,
        port_retries=0 if port else 50,
        open_browser=open_browser,
        token=os.environ.get("LEDHT_TOKEN") or None,
        auto_token=not local,
        # Checking the Host header keeps other sites from reaching a local server by DNS rebinding.
        tornado_settings={
            "allow_remote_access": not local,
            "local_hostnames": ["localhost"],
        },
    )
    app.log_format = "%(message)s"
    app.initialize([])
    app.log.addFilter(_worth_showing)
    logging.getLogger("tornado.general").addFilter(_worth_showing)
    app.start()

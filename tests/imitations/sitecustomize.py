"""Gives a Python on Linux the traits of other systems that $IMITATE names.

Python imports this as it starts, so the traits reach the server's kernels too.
"""

import errno
import mimetypes
import os
import platform
import signal
import socket
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path


def macos():
    """A socket's path has 103 bytes, and a process that uses the system's BLAS must not fork."""

    def check(event, arguments):
        if event == "os.fork":
            raise RuntimeError("A fork is not safe here")
        address = arguments[1] if event == "socket.bind" else None
        if isinstance(address, str) and len(os.fsencode(address)) > 103:
            raise OSError("AF_UNIX path too long")

    platform.system = lambda: "Darwin"
    sys.addaudithook(check)


def hide(module, *names):
    """Hide names from LeDHT and the code that runs its kernels. Other libraries ask `os.name`."""
    hidden = {name: vars(module).pop(name) for name in names}

    def find(name):
        asker = sys._getframe(1).f_globals.get("__name__", "")
        if name not in hidden or asker.startswith(("ledht_core", "jupyter_client.provisioning")):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return hidden[name]

    module.__getattr__ = find


def windows():
    """There is no fork, process group or Unix socket, and the registry mislabels scripts."""
    platform.system = lambda: "Windows"
    socket.socketpair = partial(socket.socketpair, socket.AF_UNIX)  # Windows has its own.
    del os.fork
    hide(os, "setsid", "killpg", "getpgid")
    hide(socket, "AF_UNIX")
    hide(signal, "SIGHUP", "SIGKILL")
    mimetypes.add_type("text/plain", ".js")


def windows_locks():
    """A file that this process or its parent has open or mapped cannot be renamed or deleted."""

    def held():
        for process in (Path("/proc/self"), Path(f"/proc/{os.getppid()}")):
            for line in (process / "maps").read_bytes().splitlines():
                yield Path(os.fsdecode(line.split(maxsplit=5)[-1]))
            for link in (process / "fd").iterdir():
                with suppress(OSError):
                    yield link.readlink()

    def check(event, arguments):
        count = {"os.rename": 2, "os.remove": 1}.get(event, 0)
        for name in arguments[:count]:
            folder = "." if arguments[-1] == -1 else f"/proc/self/fd/{arguments[-1]}"
            if Path(folder, os.fsdecode(name)).resolve() in set(held()):
                raise PermissionError(errno.EACCES, "It is being used by another process", name)

    sys.addaudithook(check)


def broken_forkserver():
    """The process from which kernels are forked dies as it warms up."""
    if any("multiprocessing.forkserver" in word for word in sys.orig_argv):
        os._exit(1)


def numerical_only():
    """Nothing is installed but the packages of $INSTALLED."""
    installed = {*os.environ["INSTALLED"].split(), *sys.stdlib_module_names}

    class Hiding:
        def __init__(self, finder):
            self.finder = finder

        def __getattr__(self, name):
            return getattr(self.finder, name)

        def find_spec(self, name, *rest):
            spec = self.finder.find_spec(name, *rest)
            places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
            from_a_package = any("site-packages" in str(place) for place in places)
            return None if from_a_package and name.split(".")[0] not in installed else spec

    sys.meta_path[:] = map(Hiding, sys.meta_path)


for trait in os.environ.get("IMITATE", "").split():
    globals()[trait]()

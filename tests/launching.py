"""Running `ledht` as a process of its own, as a user does."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path


def command():
    """Return the command: $LEDHT, or else this Python's."""
    return [os.environ["LEDHT"]] if "LEDHT" in os.environ else [sys.executable, "-m", "ledht_core"]


def imitating(*traits):
    """Return the variables with which every Python behaves as imitations/sitecustomize.py says."""
    folders = [str(Path(__file__).parent / "imitations"), os.environ.get("PYTHONPATH")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, folders)), "IMITATE": " ".join(traits)}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def listening(arguments, port, **settings):
    """Run a server, and yield its address and process once it listens."""
    with subprocess.Popen(arguments, **settings) as process:
        try:
            while True:
                with socket.socket() as client:
                    if client.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, "The server stopped"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/", process
        finally:
            process.terminate()


def serve(folder, prefix=(), options=(), **environment):
    """Return a context that runs `ledht` on a free port, and gives its address and process."""
    port = free_port()
    arguments = [*prefix, *command(), "--no-browser", "--port", str(port), *options]
    return listening(arguments, port, cwd=folder, env=os.environ | environment)

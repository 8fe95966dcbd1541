"""Finding a folder for the Unix sockets through which the server talks to its kernels."""

import os
import socket
import tempfile
from pathlib import Path

#: The longest path that a socket may have on macOS, in bytes. Linux allows 107.
LONGEST_PATH = 103
#: What Voilà and Jupyter add to the folder: "/voila_XXXXXXXX/kernel-UUID-ipc-N" is 65 bytes.
ADDED_TO_FOLDER = 70


def socket_folder() -> str | None:
    """Return the temporary folder, or else a usual one, if the kernels' sockets can lie in it.

    Unlike a port, a socket in a private folder is closed to the machine's other users.
    """
    if os.name != "posix" or not hasattr(socket, "AF_UNIX"):
        return None
    for folder in (tempfile.gettempdir(), os.environ.get("XDG_RUNTIME_DIR"), "/tmp"):
        if folder and _takes_sockets(folder):
            return folder
    return None


def _takes_sockets(folder: str) -> bool:
    if len(os.fsencode(folder)) + ADDED_TO_FOLDER > LONGEST_PATH:
        return False
    try:  # A shared or network drive may have no sockets at all.
        with (
            tempfile.TemporaryDirectory(dir=folder) as private,
            socket.socket(socket.AF_UNIX) as probe,
        ):
            probe.bind(str(Path(private) / "probe"))
    except OSError:
        return False
    return True

"""The `ledht` command."""

import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from ..base.validation import InputError
from .arguments import parser
from .messages import say


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    # Being asked to stop unwinds as Ctrl-C does, which removes any partial output.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_: say(f"warning: {message}")  # type: ignore[assignment, misc]
            arguments = parser().parse_args(sys.argv[1:] if argv is None else argv)
            module, function = arguments.run.split(".")
            getattr(import_module(f".{module}", __name__), function)(arguments)
    except (InputError, OSError, MemoryError) as error:
        named = isinstance(error, OSError) and error.filename
        say(f"error: {error.filename}: {error.strerror}" if named else f"error: {error}")  # type: ignore[union-attr]
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0

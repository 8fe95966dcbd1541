"""The `ledht` command."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from ..base.validation import InputError
from .arguments import parser
from .messages import say, spell_what_the_console_lacks

#: A shell reports a program that a signal stopped as 128 plus the signal's number.
_INTERRUPTED = 130
_PIPE_CLOSED = 141
#: Being asked to stop, a terminal that closes, and Ctrl-Break on Windows. No system has all three.
_STOPS = ("SIGTERM", "SIGHUP", "SIGBREAK")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    spell_what_the_console_lacks()
    try:
        with _stopping_as_ctrl_c_does(), warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_: say(f"warning: {message}")  # type: ignore[assignment, misc]
            arguments = parser().parse_args(sys.argv[1:] if argv is None else argv)
            module, function = arguments.run.split(".")
            getattr(import_module(f".{module}", __name__), function)(arguments)
            print(end="", flush=True)  # A closed pipe shows itself here, and not as Python exits.
    except BrokenPipeError:  # The reader has seen enough, as `head` has.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        return 1
    except (InputError, MemoryError) as error:
        say(f"error: {error}")
        return 1
    except ModuleNotFoundError as error:
        say(f"error: This needs {error.name}, which is not installed. `pip install .` adds it.")
        return 1
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    return 0


@contextmanager
def _stopping_as_ctrl_c_does() -> Iterator[None]:
    """Unwind on any signal to stop, which removes any partial output."""
    previous = {}
    if threading.current_thread() is threading.main_thread():  # No other may handle signals.
        for number in (getattr(signal, name) for name in _STOPS if hasattr(signal, name)):
            if signal.getsignal(number) == signal.SIG_DFL:  # `nohup` has set one to be ignored.
                previous[number] = signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)

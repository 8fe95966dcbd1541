"""Messages of the command line."""

import sys


def say(message: str) -> None:
    """Print one line on standard error, with no control character that a file brought."""
    line = "".join(c if c.isprintable() else " " for c in message)
    print(f"ledht: {line}", file=sys.stderr)

"""Measuring and printing, for the benchmarks. Each prints Markdown tables for docs/."""

import subprocess
import sys
import time

import numpy as np


def table(title, *columns):
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def timed(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def race(*actions, turns=2):
    """Return each action's best time.

    They take turns, so that all meet the same machine. Each turn is three runs, because the first
    pays for whatever the action before it did to the memory.
    """
    times = [[min(timed(action) for _ in range(3)) for action in actions] for _ in range(turns)]
    return np.min(times, axis=0)


def isolated(work, setup="", cwd=None):
    """Run code in a new Python on Linux. Return the work's seconds, and the process's peak MB."""
    code = (
        f"import re, time, numpy as np\nfrom ledht_core import *\n{setup}\n"
        f"start = time.perf_counter()\n{work}\nprint(time.perf_counter() - start, "
        "re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=cwd)
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, kilobytes = done.stdout.split()[-2:]
    return float(seconds), int(kilobytes) / 1024


def main(*sections):
    """Run the sections named on the command line, or else all."""
    for section in sections:
        if section.__name__ in sys.argv or len(sys.argv) == 1:
            section()

"""Faults that belong to the instrument: in a reference or a dark, or in every spectrum alike."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...base.findings import Finding, Flag, Level
from ...base.stack import Stack
from ...base.tally import describe_ranges, place, runs
from ...base.validation import Array
from .bridging import SHORT
from .screen import MOSTLY, Screen

#: A dark may be flat, or clipped at zero. These are its faults.
_CODES_OF_A_DARK = ("missing-value", "gap", "spike", "wild-end")


def shared_gaps(screen: Screen, stack: Stack) -> tuple[Screen, list[Finding]]:
    """Return a screen that bridges the points that all of several spectra lack, and say so."""
    if stack.lazy or np.prod(stack.shape) < 2 or np.isfinite(stack.rows(slice(0, 1))).all():
        return screen, []
    missing = np.isnan(stack.sample)
    missing = missing[~missing.all(axis=1)]
    gaps = screen.axis.sort(np.asarray(missing.all(axis=0)))
    if not gaps.any() or gaps.mean() > MOSTLY:
        return screen, []
    _, start, stop = runs(gaps[None])
    level: Level = "repair" if (stop - start).max() <= SHORT else "warning"
    words = "No spectrum has a value, as in a detector's bad bands. " + (
        "Each was replaced from its neighbours."
        if level == "repair"
        else "A straight line stands in, so any band there is lost, and its effect too."
    )
    flag = Flag("bad-band", words, np.ones(1, bool), gaps, level)
    return replace(screen, bad_points=gaps), _findings("In all spectra", [flag], screen)


def screen_companions(
    screen: Screen, companions: Mapping[str, Array]
) -> tuple[Screen, dict[str, Array], list[Finding]]:
    """Screen the spectra that go with the sample, and return them with the sample's screen.

    A hot pixel is plain in the dark, and may be lost in the sample's noise. Repaired in one alone,
    it would no longer cancel. So a point that is bad in one companion is replaced in all.
    """
    own = replace(screen, label=None)
    bad = np.zeros(screen.axis.n, bool) if screen.bad_points is None else screen.bad_points.copy()
    findings = []
    for name, rows in companions.items():
        _, flags = own(rows)
        flags = [flag for flag in flags if name != "dark" or flag.code in _CODES_OF_A_DARK]
        for flag in flags:
            if flag.level == "repair" and flag.points is not None:
                bad |= flag.points.mean(axis=0) > MOSTLY
        findings += _findings(f"In the {name}", flags, screen)
    known = bad if bad.any() else None
    repaired = {name: replace(own, bad_points=known)(rows)[0] for name, rows in companions.items()}
    return replace(screen, bad_points=known), repaired, findings


def _findings(whose: str, flags: list[Flag], screen: Screen) -> list[Finding]:
    """Return flags as findings that concern every spectrum of the sample."""
    findings = []
    for flag in flags:
        for placed in place([flag], np.arange(len(flag.rows)), screen.positions):
            message = f"{whose}, {describe_ranges(placed.ranges)}: {flag.words}"
            ranges = np.unique(placed.ranges * [0, 1, 1], axis=0)
            findings.append(Finding(flag.code, message, flag.level, None, ranges))
    return findings

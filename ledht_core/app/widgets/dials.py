"""A slider beside a box to type in. What is typed is kept exactly, whatever the slider's steps."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as widgets

from .controls import Field, shared

#: A browser sends a slider's value back with errors of rounding, which are smaller than this.
_ECHO = 1e-6


def written(value: float) -> str:
    """Write a number as briefly as it can be typed, with all its digits.

    >>> written(0.002), written(1e-12), written(80.0)
    ('0.002', '1e-12', '80')
    """
    return f"{value:.12g}".replace("e-0", "e-").replace("e+", "e")


def read_number(typed: str) -> float | None:
    """Return a finite number, which may have a decimal comma, or else None.

    >>> read_number(" 0,002"), read_number("2e−3"), read_number("1,000"), read_number("lots")
    (0.002, 0.002, None, None)
    """
    typed = typed.strip().replace("−", "-")
    whole, _, decimals = typed.partition(",")
    if whole.strip("-0") and len(decimals) == len("000") and decimals.isdecimal():
        return None  # The comma might as well mark thousands.
    try:
        value = float(typed.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


class Dial(Field):
    """The box holds the value. The slider stands on its nearest step, or at its nearer end."""

    def __init__(self, kind: Any, label: str, help: str, **settings: Any) -> None:
        super().__init__(kind, label, help, **settings)
        self._listeners: list[Callable[[], object]] = []
        self._placing = False
        self._refused = False
        self.box = widgets.Text(
            description=f"{label}, typed",
            continuous_update=False,
            layout=shared(widgets.Layout),
            style=shared(widgets.widget_string.TextStyle),
        )
        self.children = [self.control, self.box, *filter(None, [self._note])]
        self.add_class("ledht-dial")
        self.put(settings["value"])
        self.control.observe(self._moved, "value")
        self.box.observe(self._typed, "value")

    @property
    def value(self) -> Any:
        """The number in the box."""
        return self._given

    def watch(self, listener: Callable[[], object]) -> None:
        """Call `listener` whenever a user moves the slider or types a number."""
        self._listeners.append(listener)

    def put(self, value: Any) -> None:
        """Set the value, without reporting it."""
        self._hold(value)
        step = self._nearest_step(value)
        if not math.isclose(step, self.control.value, rel_tol=_ECHO):
            with self._placing_slider() as slider:
                slider.value = step

    def set_decades(self, low: int, high: int) -> None:
        """Have a logarithmic slider run between two powers of ten."""
        if (low, high) != (self.control.min, self.control.max):
            with self._placing_slider() as slider:
                # The range first grows to hold both, since its ends may never cross.
                slider.min = min(low, slider.min)
                slider.max = max(high, slider.max)
                slider.min = low
                slider.max = high
                slider.value = self._nearest_step(self._given)

    @property
    def _logarithmic(self) -> bool:
        return isinstance(self.control, widgets.FloatLogSlider)

    def _nearest_step(self, value: float) -> float:
        slider = self.control
        place = value
        if self._logarithmic:
            place = math.log10(value) if value > 0 else slider.min
        place = min(max(place, slider.min), slider.max)
        place = slider.min + slider.step * round((place - slider.min) / slider.step)
        return 10.0**place if self._logarithmic else place

    @contextmanager
    def _placing_slider(self) -> Iterator[Any]:
        """Change the slider unreported.

        A live slider would send each new place back. If that arrived after a later change, it
        would look like a user's move. So the slider is not live while it is placed.
        """
        slider = self.control
        live = slider.continuous_update
        self._placing = True
        try:
            with slider.hold_sync():
                slider.continuous_update = False
                yield slider
        finally:
            slider.continuous_update = live
            self._placing = False

    def _hold(self, value: float) -> None:
        self._given = value
        if read_number(self.box.value) != value:
            self._placing = True
            self.box.value = written(value)
            self._placing = False

    def _report(self) -> None:
        if self._refused:
            self._refused = False
            self.explain()
        for listener in self._listeners:
            listener()

    def _moved(self, change: Any) -> None:
        if self._placing or math.isclose(change.old, change.new, rel_tol=_ECHO):
            return
        value = change.new
        if self._logarithmic and math.isclose(value, self._nearest_step(value), rel_tol=_ECHO):
            value = float(f"{value:.3g}")
        elif isinstance(value, float):
            value = float(written(value))
        self._hold(value)
        self._report()

    def _typed(self, change: Any) -> None:
        if self._placing:
            return
        value = read_number(change.new)
        counts = isinstance(self.control, widgets.IntSlider)
        if value is None or (counts and not value.is_integer()):
            wanted = "a whole number such as 12" if counts else "a number such as 0.25 or 1e-3"
            self.put(self._given)
            self._refused = True
            self.explain(f"Type {wanted}, not “{change.new[:20]}”.")
            return
        self.put(int(value) if counts else value)
        self._report()


def dial(label: str, help: str, value: float, low: float, high: float, step: float = 1) -> Dial:
    """Return a dial, of whole numbers if `step` is one."""
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    return Dial(kind, label, help, value=value, min=low, max=high, step=step)


def log_dial(
    label: str, help: str, value: float, low: float, high: float, step: float = 0.5
) -> Dial:
    """Return a dial whose steps are `step` decades."""
    bounds = {"min": math.log10(low), "max": math.log10(high), "step": step}
    return Dial(widgets.FloatLogSlider, label, help, value=value, **bounds)

"""Labelled controls with a line of help, and groups of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from html import escape
from typing import Any, Self

import ipywidgets as widgets

from ...base.validation import InputError

_SLIDERS = (
    widgets.IntSlider, widgets.FloatSlider, widgets.FloatLogSlider, widgets.SelectionSlider,
    widgets.IntRangeSlider, widgets.FloatRangeSlider,
)  # fmt: skip
_ROUNDING_SLIDERS = (widgets.FloatSlider, widgets.FloatLogSlider)
#: Rounding moves a value by half a step at most. The rest allows for floating point.
_HALF_STEP = 0.501


@cache
def shared(kind: Any) -> Any:
    """Return one instance for all to use. Each widget would otherwise open two more models."""
    return kind()


def text(css: str, value: str = "") -> widgets.HTML:
    """Return a piece of HTML."""
    style = shared(widgets.widget_string.HTMLStyle)
    return widgets.HTML(value, _dom_classes=[css], layout=shared(widgets.Layout), style=style)


def box(css: str, *children: Any, kind: Any = widgets.VBox) -> Any:
    """Return a column of widgets."""
    return kind(children, _dom_classes=[css], layout=shared(widgets.Layout))


def row(*children: Any) -> Any:
    """Return a toolbar."""
    return box("ledht-row", *children, kind=widgets.HBox)


def heading(title: str) -> widgets.HTML:
    """Return a heading for the controls below it."""
    return text("ledht-heading", title)


def button(label: str, action: Callable[[], object], *, primary: bool = False) -> widgets.Button:
    """Return a button."""
    made = widgets.Button(description=label, button_style="primary" if primary else "")
    made.on_click(lambda _: action())
    return made


def show(widget: Any, visible: bool) -> None:
    """Show or hide a widget."""
    (widget.remove_class if visible else widget.add_class)("ledht-hidden")


class Field(widgets.VBox):
    """A control above its line of help, which gives way to a message if its value is refused."""

    def __init__(self, kind: Any, label: str, help: str, **settings: Any) -> None:
        if "continuous_update" in kind.class_trait_names():
            settings["continuous_update"] = False
        style = shared(kind.class_traits()["style"].klass)
        self.control = kind(
            description=label, layout=shared(widgets.Layout), style=style, **settings
        )
        self.help = help
        self._note = text("ledht-help", help) if help else None
        children = [self.control, self._note] if self._note else [self.control]
        self._given = self.control.value
        super().__init__(children, _dom_classes=["ledht-field"], layout=shared(widgets.Layout))

    @property
    def value(self) -> Any:
        """The control's value, as it was given if the browser has only rounded it."""
        return self._given if self.rounds_to_given(self.control.value) else self.control.value

    def rounds_to_given(self, value: Any) -> bool:
        """Whether `value` is the last `put`, which a live slider sends back on its nearest step."""
        control = self.control
        if not (isinstance(value, float) and isinstance(control, _ROUNDING_SLIDERS)):
            return False
        logarithmic = isinstance(control, widgets.FloatLogSlider)
        gap = math.log10(value / self._given) if logarithmic else value - self._given
        return control.continuous_update and abs(gap) < _HALF_STEP * control.step

    def watch(self, listener: Callable[[], object]) -> None:
        """Call `listener` whenever the value changes."""

        def changed(change: Any) -> None:
            if not (self.rounds_to_given(change.old) and self.rounds_to_given(change.new)):
                listener()

        self.control.observe(changed, "value")

    def live(self) -> Self:
        """Make a slider report its value all through a drag, and not only on release."""
        if isinstance(self.control, _SLIDERS):
            self.control.continuous_update = True
        return self

    def explain(self, problem: str | None = None) -> None:
        """Show a problem, or else the help."""
        if self._note:
            self._note.value = f"<b>{escape(problem)}</b>" if problem else self.help

    def say(self, help: str) -> None:
        """Replace the line of help."""
        if help != self.help:
            self.help = help
            self.explain()

    def put(self, value: Any) -> None:
        """Set the value. A slider's range grows to hold it, and never clips it."""
        control = self.control
        if hasattr(control, "max"):
            ends = value if isinstance(value, tuple | list) else [value]
            if isinstance(control, widgets.FloatLogSlider):
                ends = [math.log10(value) - 1e-9, math.log10(value) + 1e-9]
            control.min, control.max = min(control.min, *ends), max(control.max, *ends)
        elif hasattr(control, "options") and value not in [v for _, v in control.options]:
            raise InputError(f"{control.description} cannot be {value!r:.60}.")
        self._given = control.value = value


def slider(label: str, help: str, value: float, low: float, high: float, step: float = 1) -> Field:
    """Return a slider, of whole numbers if `step` is one."""
    kind, digits = (
        (widgets.IntSlider, "d") if isinstance(step, int) else (widgets.FloatSlider, ".2f")
    )
    return Field(
        kind, label, help, value=value, min=low, max=high, step=step, readout_format=digits
    )


def log_slider(
    label: str, help: str, value: float, low: float, high: float, step: float = 0.5
) -> Field:
    """Return a slider whose steps are `step` decades."""
    bounds = {"min": math.log10(low), "max": math.log10(high), "step": step}
    digits = ".1e" if low < 1e-3 else ".3r"
    return Field(widgets.FloatLogSlider, label, help, value=value, readout_format=digits, **bounds)


def choice(
    label: str, help: str, options: Mapping[str, Any] | Sequence[str], value: Any = ...
) -> Field:
    """Return a menu of labels and their values."""
    pairs = (
        list(options.items()) if isinstance(options, Mapping) else [(o.title(), o) for o in options]
    )
    values = [v for _, v in pairs]
    return Field(
        widgets.Dropdown,
        label,
        help,
        options=pairs,
        index=0 if value is ... else values.index(value),
    )


def tick(label: str, help: str = "", value: bool = False) -> Field:
    """Return a checkbox."""
    return Field(widgets.Checkbox, label, help, value=value, indent=False)


def entry(label: str, help: str, value: float | str) -> Field:
    """Return a box to type in, for a value of the same type as `value`."""
    kinds = {int: widgets.IntText, float: widgets.FloatText, str: widgets.Text}
    return Field(kinds[type(value)], label, help, value=value)


class Form:
    """Named fields that report a user's changes to one listener."""

    def __init__(self, on_change: Callable[[str, Field], object], **fields: Field) -> None:
        self.fields = fields
        self._on_change = on_change
        self._quiet = False
        for name, field in fields.items():
            field.watch(partial(self._relay, name))

    def _relay(self, name: str) -> None:
        if not self._quiet:
            self._on_change(name, self.fields[name])

    def __getitem__(self, name: str) -> Any:
        return self.fields[name].value

    def values(self) -> dict[str, Any]:
        """Return every field's value."""
        return {name: self[name] for name in self.fields}

    def put(self, **values: Any) -> None:
        """Set values without reporting them."""
        self._quiet = True
        try:
            for name, value in values.items():
                self.fields[name].put(value)
        finally:
            self._quiet = False

    def offer(self, name: str, options: Mapping[str, Any], value: Any) -> None:
        """Replace a menu's entries and choose one, without reporting a change."""
        self._quiet = True
        self.fields[name].control.options = tuple(options.items())
        self.put(**{name: value})

    def pick(self, names: str) -> list[Field]:
        """Return the fields that a space-separated list names."""
        return [self.fields[name] for name in names.split()]

    def show(self, names: str, visible: bool) -> None:
        """Show or hide some fields."""
        for field in self.pick(names):
            show(field, visible)

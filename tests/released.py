"""What a release offers its users, as plain data: released.py NAME records it in tests/data.

Run it on a release, once. test_released.py holds every later version to each record.
"""

import argparse
import inspect
import json
import sys
from pathlib import Path

import numpy as np

import ledht_core
import ledht_core.widgets
from ledht_core import LeDHT, Recipe, dht, kramers_kronig, raman_from_cars
from ledht_core.cli.arguments import parser

DATA = Path(__file__).parent / "data"
PRESETS = ("default", "known-baseline", "absorption", "cars", "noisy", "paper")


def parameters(function):
    """Return each parameter's name, and whether it is positional and whether it is required."""
    return [
        [p.name, p.kind == p.POSITIONAL_OR_KEYWORD, p.default is p.empty]
        for p in inspect.signature(function).parameters.values()
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    ]


def names():
    """Return every public name, with its parameters if it can be called."""
    widgets = ledht_core.widgets
    public = {name: getattr(ledht_core, name) for name in ledht_core.__all__}
    public |= {f"widgets.{n}": getattr(widgets, n) for n in widgets.__all__ if n != "lessons"}
    public |= {f"lessons.{n}": getattr(widgets.lessons, n) for n in widgets.lessons.__all__}
    for owner, value in list(public.items()):
        for base in getattr(value, "__mro__", ()):
            # A panel's methods are its own workings. The notebooks only display it.
            if base.__module__.startswith("ledht_core") and not hasattr(value, "observe"):
                public |= {f"{owner}.{n}": getattr(value, n) for n in vars(base) if n[0] != "_"}
    return {
        name: parameters(value) if callable(value) and not hasattr(value, "args") else []
        for name, value in public.items()
    }


def flags(command=None, prefix="ledht"):
    """Return each command's flags and arguments, with how they are given."""
    found = {}
    for action in (command or parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, sub in action.choices.items():
                found |= flags(sub, name)
            continue
        for spelling in action.option_strings or [action.dest]:
            found[f"{prefix} {spelling}"] = {
                "values": action.nargs,
                "required": action.required,
                "choices": action.choices and list(action.choices),
            }
    return found


def numbers():
    """Return results whose meaning a caller has named: a preset or a classical method."""
    x = np.linspace(1400, 900, 161)
    chi = 1 + 9 / (1100 - x - 15j) + 20 / (1380 - x - 30j)
    results = {"dht": dht(chi.imag, pad=1, axis=x)}
    for name in PRESETS[:-1]:
        model = LeDHT(name, x).fit()
        results[name] = model.transform(chi.imag)
        results[f"{name}, anchored"] = model.transform(chi.imag, anchors={1000: 0.1, 1300: 0.3})
        results[f"{name}, n"] = kramers_kronig(chi.imag, x, method=Recipe.preset(name))
    for method in ("dht", "dht-pad", "haar", "maclaurin"):
        results[f"{method}, n"] = kramers_kronig(chi.imag, x, method=method, anchors={1000: 1.5})
    for method in (Recipe.preset("cars"), "dht-pad", "mem"):
        raman = raman_from_cars(900 * abs(chi) ** 2, np.full(161, 900), x, method=method).raman
        results[f"{method if isinstance(method, str) else 'cars'}, raman"] = raman
    return {name: values[::20].tolist() for name, values in results.items()}


if __name__ == "__main__":
    record = {
        "names": names(),
        "flags": flags(),
        "presets": {
            name: {k: repr(v) for k, v in vars(Recipe.preset(name)).items()} for name in PRESETS
        },
        "pages": sorted(path.name for path in (DATA.parents[1] / "notebooks").glob("*.ipynb")),
        "numbers": numbers(),
    }
    parts = (
        f'"{key}": ' + json.dumps(value).replace('], "', '],\n  "').replace('}, "', '},\n  "')
        for key, value in record.items()
    )
    (DATA / f"released-{sys.argv[1]}.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")

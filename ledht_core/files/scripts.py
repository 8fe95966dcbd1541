"""The Python lines that rebuild a model."""

import textwrap

from ..base.axis import Axis
from ..library.estimator import LeDHT
from ..matrix.recipe import changed_fields
from ..matrix.training import SAMPLED
from .options import looks_like_axis

#: Listed positions are wrapped to this many columns, before they are indented.
_COLUMNS = 84


def python_lines(model: LeDHT) -> str:
    """Return a script that trains the same matrix again."""
    imports = ["LeDHT", "Recipe"]
    arguments = ["recipe", "axis=axis"]
    if model.solver != "exact":
        arguments.append(f"solver={model.solver!r}")
    if model.solver in SAMPLED:
        for name in ("n_samples", "alpha", "random_state"):
            arguments.append(f"{name}={getattr(model, name)!r}")
    if model.form != "auto":
        arguments.append(f"form={model.form!r}")
    if model.examples is not None:
        imports.append("load")
        arguments.append('examples=load("model.npz").examples')
    fields = [f"    {name}={value!r}," for name, value in changed_fields(model.recipe_).items()]
    recipe = "\n".join(["Recipe(", *fields, ")"]) if fields else "Recipe()"
    return (
        f"import numpy as np\n\nfrom ledht_core import {', '.join(imports)}\n\n"
        f"axis = {_positions(Axis(model.axis_))}\n"
        f"recipe = {recipe}\n"
        f"model = LeDHT({', '.join(arguments)}).fit()\n"
        "# g = model.transform(f)\n"
    )


def _positions(axis: Axis) -> str:
    """Return an expression for the axis."""
    if axis.uniform and looks_like_axis(axis.values):
        first, last = axis.values[[0, -1]].tolist()
        return f"np.linspace({first!r}, {last!r}, {axis.n})"
    numbers = ", ".join(map(repr, axis.values.tolist()))
    wrapped = textwrap.fill(numbers, _COLUMNS, break_on_hyphens=False)
    return f"np.array([\n{textwrap.indent(wrapped, '    ')}\n])"

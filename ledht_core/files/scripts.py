"""The Python lines that rebuild a model."""

import textwrap

from ..base.axis import Axis
from ..library.estimator import LeDHT
from ..matrix.recipe import changed_fields
from .options import looks_like_axis


def python_lines(model: LeDHT) -> str:
    """Return a script that trains the same matrix again."""
    axis = Axis(model.axis_)
    if axis.uniform and looks_like_axis(axis.values):
        first, last = axis.values[[0, -1]].tolist()
        positions = f"np.linspace({first!r}, {last!r}, {axis.n})"
    else:
        numbers = textwrap.fill(
            ", ".join(map(repr, axis.values.tolist())), 84, break_on_hyphens=False
        )
        positions = f"np.array([\n{textwrap.indent(numbers, '    ')}\n])"
    fields = "".join(f"    {k}={v!r},\n" for k, v in changed_fields(model.recipe_).items())
    names = () if model.solver == "exact" else ("solver", "n_samples", "alpha", "random_state")
    settings = "".join(f", {name}={getattr(model, name)!r}" for name in names)
    imports = "LeDHT, Recipe"
    if model.examples is not None:
        imports, settings = f"{imports}, load", f'{settings}, examples=load("model.npz").examples'
    return (
        f"import numpy as np\n\nfrom ledht_core import {imports}\n\n"
        f"axis = {positions}\n"
        f"recipe = Recipe({fields and chr(10)}{fields})\n"
        f"model = LeDHT(recipe, axis=axis{settings}).fit()\n"
        "# g = model.transform(f)\n"
    )

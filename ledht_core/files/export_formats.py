"""An exported matrix as CSV, a MATLAB file, ONNX or a C header. docs/export.md describes each.

Every number is a double, written with all of its digits, and all text is ASCII.
"""

import hashlib
import json
import re
from collections.abc import Callable
from typing import IO, NamedTuple

import numpy as np

from ..base.validation import Array, InputError

#: Early versions of ONNX, so that an old runtime on an instrument opens the file.
_ONNX_IR = 7
_ONNX_OPSET = 13
#: A C header has this many numbers to a line, which keeps to the line length that C guarantees.
_C_ROW = 8
#: The fields of `Exported` that every format stores under these names.
_VECTORS = ("x", "test_f", "test_g")


class Exported(NamedTuple):
    """A matrix, and all that goes with it in every format."""

    matrix: Array
    x: Array
    #: What it computes, with its sign.
    meaning: str
    #: As JSON.
    recipe: str
    settings: str
    #: A spectrum, its result, and how far rounding may take that.
    test_f: Array
    test_g: Array
    tolerance: float

    def description(self, usage: str) -> str:
        """Return the text at the head of a file. `usage` is the lines that apply it."""
        n = len(self.x)
        return (
            f"LeDHT matrix H, {n} by {n}, by the method of Camp (2022), arXiv:2204.00666.\n"
            "g[i] is the sum over j of f[j] * H[j][i], with f and g at the positions x.\n"
            f"{self.meaning}\n\n"
            f"Recipe: {self.recipe}\n"
            f"Settings: {self.settings}\n\n"
            f"{usage}\n\n"
            f"For f = test_f, g must be test_g to within {self.tolerance:g}."
        )


def _listed(values: Array, separator: str = ",") -> str:
    return separator.join(map(repr, values.tolist()))


def _quotable(name: str) -> str:
    """Return a file's name, with nothing in it that could end a string or a comment."""
    return re.sub(r"[^A-Za-z0-9 ._+()-]", "_", name)


def _write_csv(file: IO[bytes], exported: Exported, name: str) -> None:
    name = _quotable(name)
    usage = (
        f"Python:  g = f @ numpy.loadtxt('{name}', delimiter=',')\n"
        f"MATLAB:  g = f * readmatrix('{name}', 'CommentStyle', '#');\n"
        f"Octave:  g = f * load('-ascii', '{name}');\n"
        "LabVIEW: drop the lines that begin with #, and multiply the row vector f by the rest."
    )
    lines = exported.description(usage).splitlines()
    lines += [f"{label} = {_listed(getattr(exported, label))}" for label in _VECTORS]
    file.write("".join(f"# {line}".rstrip() + "\n" for line in lines).encode("ascii"))
    for row in exported.matrix:
        file.write(f"{_listed(row)}\n".encode("ascii"))


def _write_mat(file: IO[bytes], exported: Exported, name: str) -> None:
    from scipy.io import savemat  # noqa: PLC0415 (only this format needs it)

    usage = f"m = load('{_quotable(name)}');\ng = f * m.H;  % f has a spectrum in each row"
    variables = {label: getattr(exported, label) for label in _VECTORS} | {
        "H": exported.matrix,
        "tolerance": exported.tolerance,
        "recipe": exported.recipe,
        "settings": exported.settings,
        "readme": exported.description(usage),
    }
    savemat(file, variables, oned_as="row")


def _write_onnx(file: IO[bytes], exported: Exported, name: str) -> None:
    try:
        from onnx import TensorProto, helper, numpy_helper  # noqa: PLC0415 (slow to import)
    except ImportError:
        raise InputError("Writing ONNX needs the package onnx: pip install onnx") from None

    usage = (
        f"session = onnxruntime.InferenceSession('{_quotable(name)}')\n"
        "g = session.run(['g'], {'f': f})[0]  # f is float64, with a spectrum in each row"
    )
    shape: list[str | int] = ["spectra", len(exported.x)]
    graph = helper.make_graph(
        nodes=[helper.make_node("MatMul", ["f", "H"], ["g"])],
        name="LeDHT matrix",
        inputs=[helper.make_tensor_value_info("f", TensorProto.DOUBLE, shape)],
        outputs=[helper.make_tensor_value_info("g", TensorProto.DOUBLE, shape)],
    )
    model = helper.make_model(
        graph,
        producer_name="LeDHT",
        ir_version=_ONNX_IR,
        opset_imports=[helper.make_opsetid("", _ONNX_OPSET)],
        doc_string=exported.description(usage),
    )
    # Added last, since each of the steps above copies all that it is given.
    model.graph.initializer.append(numpy_helper.from_array(exported.matrix, "H"))
    metadata = {label: json.dumps(getattr(exported, label).tolist()) for label in _VECTORS} | {
        "tolerance": repr(exported.tolerance),
        "recipe": exported.recipe,
        "settings": exported.settings,
    }
    helper.set_model_props(model, metadata)
    file.write(model.SerializeToString())


_C_FUNCTIONS = """
/* Write the result for f to g. Each has LEDHT_N values, and they must not overlap. */
static inline void ledht_apply(const double *f, double *g)
{
    for (int i = 0; i < LEDHT_N; i++)
        g[i] = 0.0;
    for (int j = 0; j < LEDHT_N; j++)
        for (int i = 0; i < LEDHT_N; i++)
            g[i] += f[j] * ledht_H[j][i];
}

/* Return 1 if the test vector gives its answer on this machine, and 0 if not. */
static inline int ledht_self_test(void)
{
    double g[LEDHT_N];
    ledht_apply(ledht_test_f, g);
    for (int i = 0; i < LEDHT_N; i++) {
        double error = g[i] - ledht_test_g[i];
        if (!(error <= LEDHT_TOLERANCE && error >= -LEDHT_TOLERANCE))
            return 0;
    }
    return 1;
}

#endif
"""


def _write_header(file: IO[bytes], exported: Exported, name: str) -> None:
    usage = (
        f'#include "{_quotable(name)}"  (C99 or C++)\n'
        "double f[LEDHT_N], g[LEDHT_N];\n"
        "ledht_apply(f, g);"
    )
    comment = "\n".join(f" * {line}".rstrip() for line in exported.description(usage).splitlines())
    # With a guard of its own, a second matrix in one source file is an error and is not ignored.
    guard = "LEDHT_" + hashlib.sha256(exported.test_g.tobytes()).hexdigest()[:12].upper()
    head = (
        f"/*\n{comment}\n */\n"
        f"#ifndef {guard}\n#define {guard}\n\n"
        f"#define LEDHT_N {len(exported.x)}\n"
        f"#define LEDHT_TOLERANCE {exported.tolerance!r}\n\n"
    )
    for label in _VECTORS:
        values = _braced(getattr(exported, label))
        head += f"static const double ledht_{label}[LEDHT_N] = {values};\n\n"
    head += "static const double ledht_H[LEDHT_N][LEDHT_N] = {\n"
    file.write(head.encode("ascii"))
    for row in exported.matrix:
        file.write(f"{_braced(row)},\n".encode("ascii"))
    file.write(f"}};\n{_C_FUNCTIONS}".encode("ascii"))


def _braced(values: Array) -> str:
    lines = (_listed(values[k : k + _C_ROW], ", ") for k in range(0, len(values), _C_ROW))
    return "{\n" + ",\n".join(lines) + "\n}"


class Format(NamedTuple):
    """One kind of file."""

    title: str
    #: Takes an open file, the matrix, and the file's name for the lines that apply it.
    write: Callable[[IO[bytes], Exported, str], None]
    bytes_per_value: int
    max_points: int
    why_limited: str


#: A double with all of its digits and a comma, on average; and in binary.
_AS_TEXT = 23
_AS_BINARY = np.dtype(float).itemsize
FORMATS = {
    ".csv": Format("CSV", _write_csv, _AS_TEXT, 4096, "more would be about 400 MB of text"),
    ".mat": Format("MATLAB", _write_mat, _AS_BINARY, 16_000, "a variable may have only 2 GB"),
    ".onnx": Format("ONNX", _write_onnx, _AS_BINARY, 16_000, "a file may have only 2 GB"),
    ".h": Format("C header", _write_header, _AS_TEXT, 2048, "more would be about 100 MB of source"),
}

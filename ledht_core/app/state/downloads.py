"""The files that the data page offers: a result, and the record of how it was made."""

from collections.abc import Iterator

from ...base.spectra import Output
from ...files.writing import array_pieces, table_pieces
from ...library.command import Command, command
from ...library.provenance import provenance, to_json
from ...pipeline import Result

#: This much of a file's name goes into its result's.
_LONGEST_STEM = 80


def is_image(result: Result) -> bool:
    """Return whether it is saved as .npy, with a file for each output, and not as one table."""
    return len(result.spectra.shape) > 1


def _stem(result: Result) -> str:
    """Name a result after the file that it came from, in characters that any system takes."""
    assert result.spectra.file
    name = result.spectra.file.name
    stem = (name.rpartition(".")[0] or name)[:_LONGEST_STEM]
    stem = "".join(c if c.isalnum() else "-" for c in stem).strip("-") or "result"
    return f"{stem}-{result.plan.outputs[0].name}"


def result_name(result: Result) -> str:
    """Return the name of the result's file."""
    return _stem(result) + (".npy" if is_image(result) else ".csv")


def result_command(result: Result) -> Command:
    """Return the command that writes the same file."""
    return command(result, result_name(result))


def result_file(result: Result) -> tuple[str, Iterator[bytes]]:
    """Return a table of every output, or an image's main one, in pieces."""
    made = result.plan
    if is_image(result):
        pieces = array_pieces(result.spectra, made.outputs[0], result.arrays)
    else:
        pieces = table_pieces(result.spectra, made.kind.scale, made.outputs, result.arrays)
    return result_name(result), pieces


def further_outputs(result: Result) -> tuple[Output, ...]:
    """Return the outputs that `result_file` has no room for."""
    return result.plan.outputs[1:] if is_image(result) else ()


def further_file(result: Result, output: Output) -> tuple[str, Iterator[bytes]]:
    """Return one of those, under the name that the command gives it."""
    name = f"{_stem(result)}.{output.name}.npy"
    return name, array_pieces(result.spectra, output, result.arrays)


def provenance_file(result: Result) -> tuple[str, bytes]:
    """Return the provenance as JSON."""
    record = provenance(result, result_command(result))
    return f"{_stem(result)}.json", to_json(record).encode("ascii")

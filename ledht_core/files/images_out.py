"""Writing results as arrays, a block at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..base.atomic import replacing
from ..base.validation import Array
from .arrays import Stored

HDF5_SUFFIXES = (".h5", ".hdf5", ".hdf")
#: Other datasets of an HDF5 input are copied to the output if they are no larger than this.
COPIED_BYTES = 64 * 2**20
#: Takes a block's index and its outputs by name. Blocks must come in order.
Writer = Callable[[tuple[Any, ...], dict[str, Array]], None]


def array_paths(path: Path, names: Sequence[str]) -> list[Path]:
    """Return the files to be written. A .npy file holds one array, so others go beside it."""
    if path.suffix.lower() in HDF5_SUFFIXES:
        return [path]
    return [path, *(path.with_name(f"{path.stem}.{name}.npy") for name in names[1:])]


@contextmanager
def array_writer(path: Path, source: Stored, names: Sequence[str], dtype: Any) -> Iterator[Writer]:
    """Open the outputs `names`, shaped like the source. They appear only on success."""
    shape = tuple(source.data.shape)
    with ExitStack() as stack:
        partials = [stack.enter_context(replacing(p)) for p in array_paths(path, names)]
        if path.suffix.lower() in HDF5_SUFFIXES:
            import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

            datasets = _lay_out(
                stack.enter_context(h5py.File(partials[0], "w")), source, names, dtype
            )

            def write(index: tuple[Any, ...], outputs: dict[str, Array]) -> None:
                for name, dataset in zip(names, datasets, strict=True):
                    dataset[index] = outputs[name]
        else:
            files = [stack.enter_context(partial.open("wb")) for partial in partials]
            header = {"descr": np.dtype(dtype).str, "fortran_order": False, "shape": shape}
            for file in files:
                np.lib.format.write_array_header_1_0(file, header)

            def write(index: tuple[Any, ...], outputs: dict[str, Array]) -> None:
                for name, file in zip(names, files, strict=True):
                    np.asarray(outputs[name], dtype).tofile(file)

        yield write


def _lay_out(root: Any, source: Stored, names: Sequence[str], dtype: Any) -> list[Any]:
    """Create the datasets, and carry over the input's attributes, axis and small datasets."""
    paths = [source.name, *(f"{source.name}_{name}" for name in names[1:])]
    datasets = [root.create_dataset(path, source.data.shape, dtype) for path in paths]
    if hasattr(source.data, "attrs"):

        def carry(name: str, item: Any) -> None:
            if not hasattr(item, "shape"):
                _copy_attributes(item, root.require_group(name))
            elif name == source.name:
                _copy_attributes(item, root[name])
            elif name not in root and _is_small(item):
                _copy_attributes(item, root.create_dataset(name, data=item[()], dtype=item.dtype))

        carry("/", source.data.file)
        source.data.file.visititems(carry)
        for old, new in zip(source.data.dims, datasets[0].dims, strict=True):
            for scale in old.values():
                if scale.name in root:
                    new.attach_scale(root[scale.name])
    if source.axis is not None and source.axis_name not in root:
        axis = root.create_dataset(source.axis_name, data=source.axis)
        if source.unit:
            axis.attrs["units"] = source.unit
    return datasets


def _is_small(dataset: Any) -> bool:
    if dataset.shape is None or dataset.external or not _is_plain(dataset.dtype):
        return False
    return math.prod(dataset.shape) * dataset.dtype.itemsize <= COPIED_BYTES


def _is_plain(dtype: Any) -> bool:
    """Whether a type is free of references, which would point into the input file."""
    return "ref" not in (dtype.metadata or {})


def _copy_attributes(source: Any, target: Any) -> None:
    for name in source.attrs:
        dtype = source.attrs.get_id(name).dtype
        if name not in ("DIMENSION_LIST", "REFERENCE_LIST") and _is_plain(dtype):
            target.attrs.create(name, source.attrs[name], dtype=dtype)

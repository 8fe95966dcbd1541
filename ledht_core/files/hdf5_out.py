"""Writing a result as HDF5, in the place that the spectra had in their own file."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..base.spectra import Output, Scale, Spectra
from ..base.validation import Array
from .formats.hdf5 import walk
from .rows import Origin, boxes, with_spectrum

#: Other datasets of an HDF5 input are copied to the output if they are no larger than this.
COPIED_BYTES = 64 * 2**20
#: These say how the input's numbers are stored, which does not hold for the result's.
_PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value")
#: Takes consecutive rows, and their values for each output's name.
Writer = Callable[[slice, Mapping[str, Array]], None]
#: Returns the result's provenance as JSON, once every row has been written.
Record = Callable[[], str]


@contextmanager
def hdf5_writer(
    path: Path,
    source: Spectra,
    scale: Scale,
    outputs: Sequence[Output],
    dtype: Any,
    record: Record,
) -> Iterator[Writer]:
    """Create a dataset for each output, among what the input file held."""
    import h5py  # noqa: PLC0415 (slow to import, and seldom needed)

    origin = getattr(source.values, "origin", None)
    pixels = source.shape if origin is None else getattr(source.values, "pixels", ())
    origin = origin or Origin(None, "values", len(pixels), None)
    at, points = origin.dimension, len(scale.positions)
    user_block = 0 if origin.root is None else origin.root.userblock_size
    # Attributes past 64 KB need the file format of HDF5 1.8. The file is ours alone until it is
    # whole, and some network drives refuse locks.
    root = h5py.File(
        path, "w", libver=("v108", "v108"), userblock_size=user_block or None, locking=False
    )
    try:
        chunks = None
        if at < len(pixels):  # Keep each spectrum together, wherever its dimension is.
            run = min(pixels[-1], max(1, 2**16 // points))
            chunks = with_spectrum((*[1] * (len(pixels) - 1), run), at, points)
        datasets = {
            output.name: root.create_dataset(
                f"{origin.name}_{output.name}" if k else origin.name,
                with_spectrum(pixels, at, points),
                dtype,
                chunks=chunks,
            )
            for k, output in enumerate(outputs)
        }
        kept = origin.axis_name is not None and scale.unit == source.unit
        kept = kept and np.array_equal(scale.positions, np.ravel(origin.root[origin.axis_name]))
        if origin.root is not None:
            _carry_over(origin, root, same_axis=kept)
        for output in outputs:
            datasets[output.name].attrs["heading"] = output.heading
        if scale.name is not None:
            axis = _axis(root, origin, scale, same_axis=kept)
            for dataset in datasets.values():
                dataset.dims[at].attach_scale(axis)

        def write(rows: slice, arrays: Mapping[str, Array]) -> None:
            start, stop, _ = rows.indices(math.prod(pixels))
            done = 0
            for box in boxes(pixels, start, stop):
                shape = [part.stop - part.start for part in box]
                for name, dataset in datasets.items():
                    block = arrays[name][done : done + math.prod(shape)].reshape(*shape, points)
                    dataset[with_spectrum(box, at)] = np.moveaxis(block, -1, at)
                done += math.prod(shape)

        yield write
        if "provenance" in root.attrs:  # The input was itself a result.
            root.attrs["input_provenance"] = root.attrs["provenance"]
        root.attrs["provenance"] = record()
    except BaseException:
        with suppress(OSError, RuntimeError):  # On a full disk, closing fails too.
            root.close()
        raise
    root.close()
    if user_block:
        with Path(origin.root.filename).open("rb") as old, path.open("rb+") as new:
            new.write(old.read(user_block))


def _axis(root: Any, origin: Origin, scale: Scale, *, same_axis: bool) -> Any:
    """Return the result's axis as a dimension scale."""
    if same_axis and origin.axis_name is not None and origin.axis_name in root:
        axis = root[origin.axis_name]
    else:
        name = origin.axis_name if scale.name == origin.axis_name else None
        name = name or str(scale.name).replace("/", "∕").replace("\0", "").strip(".") or "x"
        while name in root:
            name += "_result"
        axis = root.create_dataset(name, data=scale.positions)
    if scale.unit and "units" not in axis.attrs:
        axis.attrs["units"] = scale.unit
    if not same_axis:
        axis.attrs["heading"] = scale.name
    if not axis.is_scale:
        axis.make_scale()
    return axis


def _carry_over(origin: Origin, root: Any, *, same_axis: bool) -> None:
    """Copy the input's groups, attributes, small datasets and dimension scales."""
    _copy_attributes(origin.root, root)
    copies = {}
    for name, item in walk(origin.root, follow=True):
        if isinstance(item, str):
            continue
        if not hasattr(item, "dtype"):
            _copy_attributes(item, root.require_group(name))
        elif name == origin.name:
            _copy_attributes(item, root[name], without=_PACKING)
        elif name not in root and _is_small(item) and (same_axis or name != origin.axis_name):
            copies[item] = root.create_dataset(name, data=item[()], dtype=item.dtype)
            _copy_attributes(item, copies[item])
    dimensions = getattr(origin.root.get(origin.name), "dims", ())
    for k, (old, new) in enumerate(zip(dimensions, root[origin.name].dims, strict=False)):
        for scale in old.values():
            if scale in copies and (same_axis or k != origin.dimension):
                new.attach_scale(copies[scale])


def _is_small(dataset: Any) -> bool:
    if getattr(dataset, "shape", None) is None or dataset.external or not _is_plain(dataset.dtype):
        return False
    return math.prod(dataset.shape) * dataset.dtype.itemsize <= COPIED_BYTES


def _is_plain(dtype: Any) -> bool:
    """Whether a type is free of references, which would point into the input file."""
    return "ref" not in (dtype.metadata or {})


def _copy_attributes(source: Any, target: Any, without: tuple[str, ...] = ()) -> None:
    for name in source.attrs:
        dtype = source.attrs.get_id(name).dtype
        if name not in ("DIMENSION_LIST", "REFERENCE_LIST", *without) and _is_plain(dtype):
            target.attrs.create(name, source.attrs[name], dtype=dtype)

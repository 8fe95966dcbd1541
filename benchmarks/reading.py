"""How fast files are read, and in how much memory: python benchmarks/reading.py."""

import tempfile
from pathlib import Path

import h5py
import numpy as np
import openpyxl
from common import isolated, main, row, table

IMPORTS = "from ledht_core import read_spectra"


def write(path, form, cells):
    if form == "Workbook":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for values in cells.tolist():
            sheet.append(values)
        book.save(path)
    elif form == "Decimal commas, in named rows":
        np.savetxt(path, cells.T, "name;" + ";".join(["%.7f"] * len(cells)))
        path.write_bytes(path.read_bytes().replace(b".", b","))
    else:
        if form == "CSV with a missing value":
            cells[len(cells) // 2, 5] = 7
        np.savetxt(path, cells, "%d" if form == "CSV of counts" else "%.7f", ",")
        if form == "CSV with a missing value":
            path.write_bytes(path.read_bytes().replace(b",7.0000000,", b",#N/A,"))


def tables():
    columns = "File", "Spectra", "Points", "MB", "Seconds", "Peak MB above the import"
    table("Reading a table", *columns)
    base, rng = isolated("", IMPORTS)[1], np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for form, count, points in (
            ("CSV", 125, 1600),
            ("CSV", 1250, 1600),
            ("CSV", 12_500, 1600),
            ("CSV", 1, 130_000),
            ("CSV of counts", 12_500, 1600),
            ("CSV with a missing value", 1250, 1600),
            ("Decimal commas, in named rows", 1250, 1600),
            ("Workbook", 250, 1600),
        ):
            values = rng.normal(size=(points, count))
            values = 5000 + 500 * values if form == "CSV of counts" else values
            write(path, form, np.c_[np.arange(points), values])
            work = f"assert read_spectra({str(path)!r}).values.shape == {count, points}"
            seconds, mb = isolated(work, IMPORTS)
            size = f"{path.stat().st_size / 2**20:.1f}"
            row(form, f"{count:,}", f"{points:,}", size, f"{seconds:.2f}", f"{mb - base:.0f}")


def chunks():
    table("Streaming a gzip image of 200 × 200 × 800", "Chunks", "Seconds", "Peak MB")
    image = np.random.default_rng(0).poisson(100, (200, 200, 800)).astype("f4")
    setup = (
        "from ledht_core.base.stack import row_slices\n"
        "from ledht_core.files.reading import Options, open_spectra"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "image.h5"
        for shape in ((1, 200, 800), (25, 25, 100), (200, 200, 1)):
            with h5py.File(path, "w") as file:
                file.create_dataset("image", data=image, chunks=shape, compression=1)
            work = (
                f"with open_spectra({str(path)!r}, Options()) as spectra:\n"
                "    for rows in row_slices(*spectra.values.shape): spectra.values[rows]"
            )
            seconds, mb = isolated(work, setup)
            row(" × ".join(map(str, shape)), f"{seconds:.2f}", f"{mb:.0f}")


if __name__ == "__main__":
    main(tables, chunks)

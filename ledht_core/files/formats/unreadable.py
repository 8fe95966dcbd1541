"""Naming a file that is not read, and saying what to export in its place."""

import re
from pathlib import PurePath

from ..source import Source

_TEXT = "Export it from {} as text or CSV."
_SPC = "Export it from {} as SPC or text."
_PICTURE = "Export the spectra as numbers."
#: What it is, what to do, how it begins, and its suffixes. A suffix counts only on a binary file.
_KNOWN: list[tuple[str, str, tuple[bytes, ...], str]] = [
    (
        "an OMNIC map or series",
        "Export it from OMNIC as ENVI, SPG or CSV.",
        (b"Spectral Exte",),
        "",
    ),
    ("a PerkinElmer image", _SPC.format("SpectrumIMAGE"), (b"PEPE",), "fsm"),
    ("a Cary file", _TEXT.format("Cary WinUV"), (b"\x11Varian UV",), "dsw bsw"),
    ("an Agilent image", "Export it from Resolutions Pro as ENVI.", (), "bsp dmt dmd drd dms seq"),
    ("an Agilent result", _SPC.format("MicroLab"), (), "a2r"),
    ("an Agilent UV-Vis file", _TEXT.format("ChemStation"), (), "sd kd"),
    ("a JASCO file", _TEXT.format("Spectra Manager"), (b"L~S ",), "jws jwb jwa"),
    ("a Shimadzu file", _TEXT.format("UVProbe or LabSolutions"), (), "spc ispd vspd smf"),
    ("a Horiba file", _SPC.format("LabSpec"), (b"LabSpec",), "l6s l6m l6v ngs ngc"),
    ("a WITec project", _SPC.format("WITec Project"), (b"WIT_",), "wip wid"),
    ("an old Renishaw file", "Save it from WiRE as WDF or text.", (), "wxd"),
    ("an Andor file", _TEXT.format("Solis"), (b"Andor Technology",), "sif"),
    ("a Princeton Instruments file", _TEXT.format("LightField or WinSpec"), (), "spe"),
    (
        "an Avantes file",
        _TEXT.format("AvaSoft"),
        (b"AVS8",),
        "abs trm roh drk ref raw8 rwd8 abs8 trm8 rfl8 irr8 rfl8x",
    ),
    ("an Ocean Optics file", _TEXT.format("OceanView or SpectraSuite"), (), "procspec"),
    ("an ASD file", _TEXT.format("ViewSpec"), (), "asd"),
    ("a Woollam file", _TEXT.format("CompleteEASE"), (), "se ise sesnap"),
    ("an Origin project", _TEXT.format("Origin"), (b"CPYA ", b"CPYUA "), "opj opju"),
    ("an Igor Pro file", _TEXT.format("Igor Pro"), (), "ibw pxp"),
    ("a Gwyddion file", _TEXT.format("Gwyddion"), (b"Gwyddion Simple", b"GWYP"), "gsf gwy"),
    ("an R data file", _TEXT.format("R"), (), "rds rda rdata"),
    ("a Parquet table", "Save it as CSV.", (b"PAR1",), "parquet"),
    ("a classic netCDF file", "Save it as netCDF-4 or HDF5.", (b"CDF\1", b"CDF\2"), ""),
    ("a FITS file", "Save it as .npy or HDF5.", (b"SIMPLE  =",), "fits"),
    ("a pickle, which can run code", "Save it as .npy or CSV.", (), "pkl pickle"),
    ("a spreadsheet of another kind", "Save it as .xlsx or .csv.", (), "xls xlsb ods numbers"),
    ("a TIFF picture or stack", "Save it as .npy, HDF5 or ENVI.", (b"II*\0", b"MM\0*"), ""),
    ("a picture", _PICTURE, (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"), "bmp"),
    ("a document", _PICTURE, (b"%PDF", b"{\\rtf"), "doc docx pptx"),
    ("a raw image", "Give its ENVI header, on the command line.", (), "bil bip bsq img"),
    ("an old or encrypted Office file", "Save it as .xlsx or .csv.", (b"\xd0\xcf\x11\xe0",), ""),
    ("an SQLite database", "Export its table as CSV.", (b"SQLite format 3",), ""),
    ("an Arrow or Feather table", "Save it as CSV.", (b"ARROW1",), "feather"),
    ("an HDF4 file", "Save it as HDF5.", (b"\x0e\x03\x13\x01",), ""),
    ("a MATLAB file of version 4", "Save it with -v7.", (), "mat"),
    ("a PyTorch file", "Save it as .npy.", (), "pt pth"),
    ("a LabVIEW file", "Export it as CSV.", (b"TDSm",), "tdms"),
    ("a Gatan file", _TEXT.format("DigitalMicrograph"), (), "dm3 dm4"),
    (
        "a Git LFS pointer, not the file itself",
        "Fetch it with git lfs pull.",
        (b"version https://git-lfs",),
        "",
    ),
    ("a ZIP archive", "Unpack it first.", (b"PK\3\4", b"PK\5\6"), ""),
    (
        "a compressed archive",
        "Unpack it first.",
        (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"),
        "tar",
    ),
]
#: Text that is no table, whatever numbers it holds: what it is, what to do, and how it begins.
_MARKUP = (
    (
        "a web page",
        "Download the file itself, not the page that shows it.",
        r"<!doctype html|<html",
    ),
    ("XML", "Export the spectra as CSV or JCAMP-DX.", r"<\?xml|<(\w+)[^<>]*>\s*<\w.*</"),
    ("a script", "Give the data that it reads or writes.", r"#!/|(?:from \S+ )?import \w"),
    (
        "a Touchstone file",
        "Save the quantity as CSV.",
        r"(?:![^\n]*\n\s*)*# *[kmg]?hz +[syz] +(?:ma|db|ri)",
    ),
)


def _markup(source: Source) -> tuple[str, str] | None:
    for what, advice, start in _MARKUP:
        if re.match(start, source.opening.lstrip(), re.IGNORECASE | re.DOTALL):
            return what, advice
    return None


def has_signature(source: Source) -> bool:
    """Whether it begins like one of these, some of which begin with a line of text."""
    if source.opening and source.head.startswith((b"LabSpec", b"WIT_", b"PAR1", b"PEPE")):
        return False  # A table's title may begin so.
    return any(source.head.startswith(starts) for _, _, starts, _ in _KNOWN) or bool(
        _markup(source)
    )


def explain(source: Source) -> str:
    """Say what a file is, as far as its first bytes or its suffix tell."""
    if markup := _markup(source):
        return "It seems to be {}, which is not read. {}".format(*markup)
    suffix = PurePath(source.name).suffix.lower()[1:]
    for what, advice, starts, suffixes in _KNOWN:
        if source.head.startswith(starts) or suffix in suffixes.split():
            return f"It seems to be {what}, which is not read. {advice}"
    return (
        "It is not text, nor in a binary format that is read. Export it from its program as text, "
        "CSV, JCAMP-DX or SPC."
    )

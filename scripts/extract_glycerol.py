"""Make the glycerol extract in ledht_core/datasets/data from NIST's whole image.

pip download --no-deps --no-binary hilbert-toolkit hilbert-toolkit==0.1.4
python scripts/extract_glycerol.py hilbert-toolkit-0.1.4.tar.gz
"""

import hashlib
import io
import sys
import tarfile
from pathlib import Path

import h5py
import numpy as np

SHA256 = "dc50101ec51f5442a3907d05df4517018a1515465b379c55b18d1d601ef0ada2"
DATA = Path(__file__).parents[1] / "ledht_core" / "datasets" / "data"
PREFACE = """\
glycerol.npz is an extract of Examples/Glycerol_Coverslip_XZ.h5 in hilbert-toolkit 0.1.4, by
Charles H. Camp Jr. at NIST. scripts/extract_glycerol.py selects and averages its spectra, and
changes nothing else. NIST does not endorse LeDHT. Its notice follows.

"""


def extract(archive):
    if hashlib.sha256(archive.read_bytes()).hexdigest() != SHA256:
        sys.exit(f"{archive} is not the source distribution of hilbert-toolkit 0.1.4.")
    with tarfile.open(archive) as tar:
        notice, content = (
            tar.extractfile(f"hilbert-toolkit-0.1.4/{name}").read()
            for name in ("LICENSE.md", "Examples/Glycerol_Coverslip_XZ.h5")
        )
    with h5py.File(io.BytesIO(content)) as file:
        scan = file["BCARSImage/Glycerol_Coverslip_XZ_0"]
        # Each row's first pixel was exposed for longer, and the paper leaves out three.
        image = scan["Glycerol_Coverslip_XZ_0"][:, 3:]
        darks = scan["Dark_Post_0"][:].reshape(-1, 1600)
    np.savez_compressed(
        DATA / "glycerol.npz",
        sample=image[40].mean(axis=0),
        reference=image[70].mean(axis=0),
        dark=darks[np.argsort(darks.sum(axis=1))[:250]].mean(axis=0),
        pixels=image[40].astype(np.uint16),
        image=image[55:71, ::10].astype(np.uint16),
    )
    # The rest of the licence file concerns source code, none of which is taken.
    terms = notice.decode().replace("\r", "").split("Portions of this package")[0]
    lines = [line.rstrip() for line in terms.strip().splitlines()]
    (DATA / "glycerol-NOTICE.txt").write_text(PREFACE + "\n".join(lines) + "\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    extract(Path(sys.argv[1]))

"""How many clear real images the screenings mark, and how many synthetic defects they find."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import rasterio

from benchmarks.timing import DATA, need, target
from qc.formats.delivery import TileFile
from qc.formats.header import read_header
from qc.measure.pixels.scan import scan_tile
from rules.defects.registration import RegistrationLimits
from tests.builders import at, write_raster
from tests.defects import PLANTS


def marks(path):
    pixels = scan_tile(path, read_header(TileFile(path, path.name))).pixels
    shifted = (pixels.band_offset_px or 0) > RegistrationLimits().max_px
    return {candidate.kind for candidate in pixels.candidates} | (
        {"registration"} if shifted else set()
    )


def main():
    patterns = "naip/*.tif", "tiles/*.tif", "vienna/ortho.tif", "ngi/peer_orthos/*.tif"
    clear = [path for pattern in patterns for path in sorted(need(DATA).glob(pattern))]
    marked = {path.name: found for path in clear if (found := marks(path))}
    print(f"Marked, of {len(clear)} clear images: {marked}")
    hosts = [path for path in clear if path.parent.name in ("naip", "vienna")]
    rng, found = np.random.default_rng(0), Counter()
    with tempfile.TemporaryDirectory() as folder:
        for path in hosts:
            image = rasterio.open(path).read([1, 2, 3])
            for kind, plant in PLANTS.items():
                found[kind] += kind in marks(
                    write_raster(Path(folder) / "a.tif", plant(image, rng), transform=at(pixel=0.6))
                )
    for kind in PLANTS:
        print(f"{kind:14} found in {found[kind]} of {len(hosts)}")
    sys.exit(not target("clear images marked, %", 100 * len(marked) / len(clear), most=5))


if __name__ == "__main__":
    main()

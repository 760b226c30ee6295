"""Move a lot, keep its old table of check points, and see what `accuracy.table` says.

python -m benchmarks.table TILES --target 0.6 --moves 0,1,3 reference=FOLDER

The table is synthetic: 20 random places with small residuals. The last arguments are inputs of
`qc.check`.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine

import qc

POINTS = 20
TRIES = 200  # for each point, to find a place that has image
NOISE = 0.3  # of the target, per coordinate


def write_table(path, tiles, sigma_m, rng):
    rows = ["id,easting,northing,dx,dy"]
    for _ in range(POINTS * TRIES):
        with rasterio.open(tiles[rng.integers(len(tiles))]) as tile:
            west, south, east, north = tile.bounds
            x, y = rng.uniform((west, south), (east, north))
            imaged = next(tile.sample([(x, y)])).any()
        if imaged:
            dx, dy = rng.normal(0, sigma_m, 2)
            rows.append(f"P{len(rows)},{x},{y},{dx},{dy}")
        if len(rows) > POINTS:
            break
    path.write_text("\n".join(rows))


def move(tiles, folder, length_m, angle):
    folder.mkdir()
    for path in tiles:
        with rasterio.open(shutil.copyfile(path, folder / path.name), "r+") as tile:
            length = length_m / tile.crs.linear_units_factor[1]
            shift = Affine.translation(length * np.cos(angle), length * np.sin(angle))
            tile.transform = shift * tile.transform


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tiles", type=Path, help="a folder of GeoTIFF tiles")
    parser.add_argument("inputs", nargs="+", metavar="KEY=VALUE")
    parser.add_argument("--target", type=float, required=True, help="in metres")
    parser.add_argument("--moves", default="0,3", help="in metres, each in a random direction")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_intermixed_args()
    inputs = dict(pair.split("=", 1) for pair in options.inputs)
    tiles = sorted(options.tiles.glob("*.tif"))
    rng = np.random.default_rng(options.seed)
    for length_m in map(float, options.moves.split(",")):
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            contract = scratch / "contract.toml"
            contract.write_text(f"[rules.accuracy.table]\ntarget_m = {options.target}\n")
            write_table(scratch / "table.csv", tiles, NOISE * options.target, rng)
            move(tiles, scratch / "lot", length_m, rng.uniform(0, 2 * np.pi))
            result = qc.check(
                scratch / "lot", spec=contract, checkpoints=scratch / "table.csv", **inputs
            )
        [finding] = [own for own in result.findings if own.rule == "accuracy.table"]
        print(f"{length_m:g} m: {finding.status} ({finding.limit}) {finding.message}", flush=True)


if __name__ == "__main__":
    main()

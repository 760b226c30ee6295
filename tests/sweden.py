"""Synthetic Swedish deliveries, built from the product descriptions and not by the engine."""

import json
import math

import numpy as np
import shapely
from affine import Affine

from tests.builders import scene, write_geojson, write_raster, write_world_file

WEST, SOUTH = 595_000, 6_725_000
ORTOFOTO = {
    "produkttyp": "Ortofoto från flygbild",
    "ortoidentitet": "se0_5c_o67250_5950_50_fr25",
    "ortonamn": "o67250_5950_50_fr25",
    "gridreferens": "o67250_5950_50",
    "flygar": 2025,
    "flyghojd": 7400,
    "hojdmodell": "Grid 1+",
    "medelfel": 1.0,
    "vaglangd": "RGB",
    "produktionstidpunkt": "2025-09-01T10:00:00+02:00",
}
FLYGBILD = {
    "bildidentitet": "25o215ss97_33~2025-05-31_082715_2142",
    "bildnummer": 2142,
    "omrade": "25o215",
    "strak": 33,
    "exponeringspunkt": {"N": SOUTH, "E": WEST, "H": 7450},
    "flyghojd": 7400,
    "bildoverlapp": 60,
    "strakoverlapp": 25,
    "kamera": "Synthetic",
    "kamerakonstant": 100.5,
    "tidpunkt": "2025-05-31T08:27:15Z",
    "markupplosning": 0.24,
    "solhojd": 43.7,
    "solazimut": 131,
    "vaglangd": "RGBI",
}


def edit_json(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


class Ortofoto:
    """A delivery of one tile. Without a `name` it is a small cut-out."""

    def __init__(self, root, name=None, res=0.5, side=64, bands=3, year=2025, **profile):
        west, south = profile.pop("corner", (WEST, SOUTH))
        self.crs, self.res, self.year = profile.pop("crs", "EPSG:3006"), res, year
        self.box = shapely.box(west, south, west + side, south + side)
        self.transform = Affine(res, 0, west, 0, -res, south + side)
        self.size, jpeg = round(side / res), profile.get("driver") == "JPEG"
        name = name or f"{south}_{west}_{south + side}_{west + side}_{year}"
        folder = root / "ortofoto" / f"{str(south)[:2]}_{str(west)[0]}"
        self.image = folder / f"{name}.{'jpg' if jpeg else 'tif'}"
        self.world = self.image.with_suffix(".jgw" if jpeg else ".tfw")
        self.tab, self.vrt = self.image.with_suffix(".tab"), root / "ortofoto/mosaik.vrt"
        stem = name.removesuffix(f"_{year}")
        self.json = {
            kind: folder / "metadata" / f"{stem}_{kind}{name[len(stem) :]}.json"
            for kind in ("ortofoto", "flygbild", "uttag")
        }
        unit = scene(min(self.size, 250), bands=bands)
        self.pixels = np.tile(unit, (1, *[math.ceil(self.size / 250)] * 2))[
            :, : self.size, : self.size
        ]
        self.profile = profile | ({} if jpeg else {"compress": "lzw", "nodata": 0})
        self.write_image()
        write_world_file(self.world, self.transform)
        self.write_tab()
        self.write_vrt()
        self._write_metadata(unit, "JPEG" if jpeg else "GeoTIFF")

    def write_image(self, **changes):
        profile = self.profile | {"crs": self.crs, "transform": self.transform} | changes
        write_raster(self.image, self.pixels, **profile)

    def write_tab(self, east=0):
        west, south, right, north = self.box.bounds
        self.tab.write_text(
            "!table\n!version 300\n!charset WindowsLatin1\n\nDefinition Table\n"
            f'  File "{self.image.name}"\n  Type "RASTER"\n'
            f'  ({west + east},{north}) (0,0) Label "NV",\n'
            f'  ({right + east},{north}) ({self.size},0) Label "NO",\n'
            f'  ({right + east},{south}) ({self.size},{self.size}) Label "SO"\n'
            '  CoordSys Earth Projection 8, 33, "m", 15, 0, 0.9996, 500000, 0\n  Units "m"\n'
        )

    def write_vrt(self, offset=0):
        size = f'xSize="{self.size}" ySize="{self.size}"'
        self.vrt.write_text(
            f'<VRTDataset rasterXSize="{self.size}" rasterYSize="{self.size}"><SRS>{self.crs}</SRS>'
            f"<GeoTransform>{', '.join(map(str, self.transform.to_gdal()))}</GeoTransform>"
            '<VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
            f'<SourceFilename relativeToVRT="1">{self.image.parent.name}/{self.image.name}'
            f'</SourceFilename><SourceBand>1</SourceBand><SrcRect xOff="0" yOff="0" {size}/>'
            f'<DstRect xOff="{offset}" yOff="0" {size}/></SimpleSource></VRTRasterBand>'
            "</VRTDataset>"
        )

    def _write_metadata(self, unit, format):
        statistics = [
            {"band": number, "medel": round(band.mean(), 2), "minimum": int(band.min())}
            | {"standardavvikelse": round(band.std(), 2), "maximum": int(band.max())}
            for number, band in enumerate(unit, 1)
        ]
        frame = json.loads(json.dumps(FLYGBILD).replace("2025", str(self.year)))
        uttag = {
            "ursprung": "Synthetic",
            "land": "Sverige",
            "produktionsdatum": "2026-01-15",
            "orderidentitet": "1",
            "projektion": self.crs,
            "markupplosning": self.res,
            "flygår": self.year,
            "format": format,
            "bandstatistik": statistics,
        }
        fields = {"ortofoto": ORTOFOTO | {"flygar": self.year}, "flygbild": frame, "uttag": uttag}
        for kind, path in self.json.items():
            write_geojson(path, [self.box], [fields[kind]], self.crs)

    def set(self, kind, **fields):
        edit_json(self.json[kind], lambda d: d["features"][0]["properties"].update(fields))

    def frames(self, *parts):
        """Seam polygons from (west, east, year), with the edges as shares of the tile."""
        west, south, east, north = self.box.bounds
        shapes = [
            shapely.box(west + a * (east - west), south, west + b * (east - west), north)
            for a, b, _ in parts
        ]
        frames = [
            json.loads(json.dumps(FLYGBILD).replace("2025", str(year)).replace("2142", str(index)))
            for index, (_, _, year) in enumerate(parts, 1)
        ]
        write_geojson(self.json["flygbild"], shapes, frames, self.crs)

    def rename(self, old, new):
        """Change a part of the name, in every file and wherever one refers to another."""
        for path in (self.tab, self.vrt):
            path.write_text(path.read_text().replace(old, new))
        for path in (self.image, self.world, self.tab, *self.json.values()):
            if path.exists():
                path.rename(path.with_name(path.name.replace(old, new)))


class Terrain:
    """Two tiles of a terrain delivery, side by side, on a steep slope."""

    NAMES = "672_59_5050", "672_59_5075"

    def __init__(self, root):
        self.root = root
        self.boxes = [shapely.box(x, SOUTH, x + 2500, SOUTH + 2500) for x in (WEST, WEST + 2500)]
        fields = {
            "insamlingsdatum": "2009-05-29",
            "ursprung": "Synthetic",
            "matmetod": 1,
            "lagesosakerhetPlan": 0.3,
            "lagesosakerhetHojd": 0.1,
            "klassificeringsniva": 3,
        }
        for index, name in enumerate(self.NAMES):
            self.write(index, self.heights(index))
            write_geojson(root / f"{name}_2009.json", [self.boxes[index]], [fields], "EPSG:3006")
            colours = np.zeros((3, 250, 250), "uint8")
            colours[2, :200], colours[0, 200:225] = 255, 255
            transform = Affine(10, 0, WEST + 2500 * index, 0, -10, SOUTH + 2500)
            path = root / f"{name}_density_2009.tif"
            write_raster(path, colours, crs=None, transform=None)
            write_world_file(path.with_suffix(".tfw"), transform)
        write_geojson(root / "leverans.json", self.boxes, crs="EPSG:3006")

    def heights(self, index):
        return np.tile(0.5 * (np.arange(2500, dtype="float32") + 2500 * index), (2500, 1))

    def write(self, index, heights):
        transform = Affine(1, 0, WEST + 2500 * index, 0, -1, SOUTH + 2500)
        path = self.root / f"{self.NAMES[index]}_2009.tif"
        profile = {"crs": "EPSG:3006", "compress": "lzw", "nodata": -9999, "predictor": 3}
        write_raster(path, heights[None], transform=transform, **profile)

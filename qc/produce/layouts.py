"""How a produced mosaic is laid out: plainly, or as a Danish or a Swedish delivery.

Metadata comes from the run or from the user's file. What neither tells is left out, and named.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import shapely

from qc.engine.grid import Grid
from qc.formats import atomic
from qc.formats.delivery import TileFile
from qc.formats.header import read_header
from qc.formats.ortho_writer import Storage
from qc.formats.product_metadata import metadata_text, read_metadata
from qc.formats.seamlines import SeamPiece
from qc.formats.tab import tab_text
from qc.formats.times import time_text
from qc.measure.flight.exposures import Shot, exposures_of
from qc.measure.flight.frames import Flight
from qc.measure.flight.sun import sun_over
from qc.measure.pixels.scan import scan_tile
from rules import sweden
from rules.errors import InputError, suggestion
from rules.evidence.flight import Exposure
from rules.evidence.product import Product, Shipment
from rules.text import read_toml
from rules.wording import listed

Written = tuple[list[Path], list[str]]  # files, and notes


@dataclass(frozen=True)
class PlainLayout:
    """The plain layout: tiles named by their south-west corner, in one folder."""

    out: Path
    flight: Flight
    storage: Storage
    res: float
    metadata: Path | None = None
    ortho_type: int = 1
    feathered: bool = True

    @property
    def folder(self) -> Path:
        """Where the VRT goes."""
        return self.out

    def tile_size(self, wanted: float | None) -> float | None:
        """The side of a tile, after checking that the layout can hold this product."""
        if self.metadata:
            raise InputError("--metadata has no effect without --layout.")
        return wanted

    def path(self, tile: Grid, parts: Sequence[SeamPiece]) -> Path:
        """A tile's file."""
        west, south, _, _ = tile.bounds
        return (
            self.out
            / f"tile_{'_'.join(f'{edge:.12g}'.replace('.', 'p') for edge in (south, west))}.tif"
        )

    def describe(self, tiles: dict[Path, Grid], pieces: Sequence[SeamPiece]) -> Written:
        """Write the metadata."""
        return [], []

    def exposures(self) -> list[Exposure]:
        """What the geometry says of the frames."""
        shots = [Shot(s.id, s.frame, s.time, s.ground_m) for s in self.flight.sources if s.frame]
        return exposures_of(shots, None) if shots else []


class Danish(PlainLayout):
    """1 km tiles, and Geoforum's product and delivery metadata."""

    def tile_size(self, wanted: float | None) -> float:
        if self.flight.crs.id != "EPSG:25832" or wanted not in (None, 1000):
            raise InputError("The Danish layout has tiles of 1000 m in EPSG:25832; see --crs.")
        if self.metadata and (problems := read_metadata(self.metadata).problems):
            raise InputError(problems[0])
        return 1000

    def path(self, tile: Grid, parts: Sequence[SeamPiece]) -> Path:
        return self.out / f"1km_{tile.bounds[1] / 1000:.0f}_{tile.bounds[0] / 1000:.0f}.tif"

    def describe(self, tiles: dict[Path, Grid], pieces: Sequence[SeamPiece]) -> Written:
        given = read_metadata(self.metadata) if self.metadata else None
        product, delivery = (given.product, given.delivery) if given else (Product(), Shipment())
        extent = tuple(shapely.total_bounds([tile.box for tile in tiles.values()]).tolist())
        depth, frames = np.dtype(self.storage.dtype).itemsize, self.exposures()
        raw = (
            sum(t.width * t.height for t in tiles.values())
            * depth
            * len(sweden.BANDS[self.storage.layout])
        )
        times = [source.time.date() for source in self.flight.sources if source.time]
        today, both = datetime.now().astimezone().date(), {"bands": self.storage.layout}
        facts: dict[str, Any] = both | {
            "pixel_size_m": self.res,
            "bits": 8 * depth,
            "type": self.ortho_type,
        }
        facts |= {"extent": product.extent or extent, "metadata_date": today}
        facts["seam_smoothing"] = product.seam_smoothing or (
            "automatic" if self.feathered else "none"
        )
        if len(times) == len(self.flight.sources):
            facts["period"] = min(times), max(times)
        if frames:
            facts["gsd_m"] = round(median(frame.gsd_m.value for frame in frames if frame.gsd_m), 3)
        product = product.model_copy(update=facts)
        size = round(100 * sum(path.stat().st_size for path in tiles) / raw, 3)
        shipped = {
            "extent": extent,
            "format": "GeoTIFF",
            "compression_percent": size,
            "crs": self.flight.crs.id,
        }
        delivery = delivery.model_copy(
            update=both | shipped | {"product_title": product.title, "metadata_date": today}
        )
        atomic.write_text(path := self.out / "metadata.toml", metadata_text(product, delivery))
        missing = [key for table in (product, delivery) for key in table.missing()]
        return [path], [f"Fill in {listed(missing, 30)} in {path.name}."] * bool(missing)


_USER_FIELDS = (
    *("ursprung", "land", "orderidentitet", "hojdmodell", "medelfel", "vaglangd", "kamera"),
    *("omrade", "kalla", "bildprefix"),
)


@dataclass(frozen=True)
class Swedish(PlainLayout):
    """Lantmäteriet's folders, names, side files and GeoJSON metadata."""

    _missing: set[str] = field(default_factory=set)

    @property
    def folder(self) -> Path:
        return self.out / "ortofoto"

    def _given(self) -> dict[str, Any]:
        given = read_toml(self.metadata).get("lantmateriet", {}) if self.metadata else {}
        for key in given.keys() - set(_USER_FIELDS):
            raise InputError(
                f"{self.metadata}: unknown key '{key}'. {suggestion(key, _USER_FIELDS)}"
            )
        return dict(given)

    def tile_size(self, wanted: float | None) -> float:
        storage, size = self.storage, sweden.TILE_M.get(self.res)
        self._given()
        if size is None or wanted not in (None, size):
            sizes = ", ".join(f"{res:g} m in {side} m" for res, side in sweden.TILE_M.items())
            raise InputError(f"Lantmäteriet's pixels and tiles are: {sizes}.")
        if self.flight.crs.id not in sweden.ZONES or (storage.dtype, storage.compress) != (
            "uint8",
            "lzw",
        ):
            raise InputError("Lantmäteriet's layout is 8 bit and LZW, in EPSG:3006 to 3018.")
        if storage.layout == "rgbi" and self.res not in sweden.FOUR_BANDS_M:
            raise InputError("Lantmäteriet has four bands at 0.16 and 0.4 m only.")
        if untimed := [source.id for source in self.flight.sources if source.time is None]:
            raise InputError(f"Tiles are named by flight year, but {listed(untimed)} have no time.")
        return size

    def path(self, tile: Grid, parts: Sequence[SeamPiece]) -> Path:
        west, south, _, _ = tile.bounds
        name = f"{south:.0f}_{west:.0f}_{self._year(tile, parts)}.tif"
        return self.folder / sweden.folder_of(west, south) / name

    def _year(self, tile: Grid, parts: Sequence[SeamPiece]) -> int | None:
        return sweden.year_by_area(
            (p.time.year, (p.geometry & tile.box).area) for p in parts if p.time
        )

    def describe(self, tiles: dict[Path, Grid], pieces: Sequence[SeamPiece]) -> Written:
        given, exposures = self._given(), {exposure.id: exposure for exposure in self.exposures()}
        now, written = datetime.now().astimezone().isoformat(timespec="seconds"), []
        for path, tile in tiles.items():
            own = [
                (piece, shape)
                for piece in pieces
                if (shape := (piece.geometry & tile.box).buffer(0)).area
            ]
            base, _, year = path.stem.rpartition("_")
            heights = [
                e.height_m for p, _ in own if (e := exposures.get(p.frame or "")) and e.height_m
            ]
            common = given | {
                "flygar": int(year),
                "flyghojd": round(median(heights)) if heights else None,
            }
            ortho = common | self._names(tile, given.get("kalla"), year)
            ortho |= {"produkttyp": "Ortofoto från flygbild", "produktionstidpunkt": now}
            extract = common | {
                "produktionsdatum": now,
                "projektion": self.flight.crs.id,
                "format": "GeoTIFF",
            }
            extract |= {"markupplosning": self.res, "bandstatistik": _statistics(path)}
            features = {
                "ortofoto": [(tile.box, ortho)],
                "flygbild": [
                    (shape, self._frame(p, exposures.get(p.frame or ""), given)) for p, shape in own
                ],
                "uttag": [(tile.box, extract)],
            }
            for kind, members in features.items():
                written.append(path.parent / "metadata" / f"{base}_{kind}_{year}.json")
                self._write(written[-1], sweden.FIELDS[kind], members)
            written.append(path.with_suffix(".tab"))
            atomic.write_text(
                written[-1], tab_text(path.name, tile.transform, tile.shape, self.flight.crs)
            )
        missing = listed(sorted(self._missing), 30)
        return written, [f"The metadata lacks {missing}; see --metadata."] * bool(self._missing)

    def _names(self, tile: Grid, source: str | None, year: str) -> dict[str, str]:
        west, south, east, _ = tile.bounds
        grid = f"o{south / 100:05.0f}_{west / 100:04.0f}_{(east - west) / 100:02.0f}"
        if not source:
            return {"gridreferens": grid}
        product, spectrum = sweden.LETTERS[self.storage.layout]
        name = f"{grid}_{spectrum}{source}{year[2:]}"
        identity = f"se{str(float(self.res)).replace('.', '_')}{product}_{name}"
        return {"gridreferens": grid, "ortonamn": name, "ortoidentitet": identity}

    def _frame(
        self, piece: SeamPiece, exposure: Exposure | None, given: dict[str, Any]
    ) -> dict[str, Any]:
        assert piece.time is not None
        id, centre = (
            piece.frame or "",
            exposure.centre if exposure else piece.geometry.centroid.coords[0],
        )
        numbers = re.search(r"_(\d{1,2})~.*_(\d{1,4})$", id) or re.search(
            r"(?<!\d)(\d{1,2})_(\d{1,4})$", id
        )
        elevation, azimuth = sun_over(piece.time, centre, self.flight.crs)
        fields = given | {
            "tidpunkt": time_text(piece.time),
            "solhojd": round(elevation, 1),
            "solazimut": round(azimuth, 1),
        }
        if numbers:
            fields |= {"strak": int(numbers[1]), "bildnummer": int(numbers[2])}
        if re.fullmatch(sweden.PATTERNS["bildidentitet"], id):
            fields["bildidentitet"] = id
        elif numbers and "bildprefix" in given:
            fields["bildidentitet"] = (
                f"{given['bildprefix']}_{numbers[1]}~{piece.time:%Y-%m-%d_%H%M%S}_{numbers[2]}"
            )
        if exposure:
            figures = {
                "markupplosning": exposure.gsd_m,
                "bildoverlapp": exposure.end_lap,
                "strakoverlapp": exposure.side_lap,
            }
            fields |= {key: round(figure.value, 3) for key, figure in figures.items() if figure}
            fields |= {
                "exponeringspunkt": {"N": centre[1], "E": centre[0]},
                "flyghojd": round(exposure.height_m or 0),
            }
            fields["kamerakonstant"] = exposure.format and exposure.format.focal_mm
        return fields

    def _write(
        self,
        path: Path,
        keys: Sequence[str],
        members: list[tuple[shapely.Geometry, dict[str, Any]]],
    ) -> None:
        features = []
        for shape, fields in members:
            properties = {key: fields[key] for key in keys if fields.get(key) is not None}
            self._missing.update(set(keys) - set(properties))
            features.append(
                {"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__}
            )
        named = {"type": "name", "properties": {"name": self.flight.crs.id}}
        document = {"type": "FeatureCollection", "crs": named, "features": features}
        atomic.write_text(path, json.dumps(document, ensure_ascii=False, default=str) + "\n")


def _statistics(path: Path) -> dict[str, dict[str, float]]:
    header = read_header(TileFile(path, path.name))
    figures = scan_tile(path, header).pixels.figures
    return {
        swedish: {
            "medel": round(f.mean, 3),
            "standardavvikelse": round(f.std, 3),
            "minimum": f.min,
            "maximum": f.max,
        }
        for swedish, f in zip(sweden.BANDS[header.bands.layout], figures.values(), strict=False)
    }


LAYOUTS: dict[str | None, type[PlainLayout]] = {
    None: PlainLayout,
    "denmark": Danish,
    "lantmateriet": Swedish,
}

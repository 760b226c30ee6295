"""Ground that a user has outlined and classed: cloud, shadow, snow, water or forest."""

from collections.abc import Mapping
from pathlib import Path

import shapely
from rasterio.features import shapes

from qc.formats.delivery import RASTER_SUFFIXES, TileFile
from qc.formats.header import read_header
from qc.formats.raster import UnreadableError, open_raster, read_window
from qc.formats.vectors import read_features, reproject
from rules.errors import InputError, suggestion
from rules.evidence.documents import plain_key
from rules.evidence.header import Crs, apply

# Each class, with its other spellings. In a mask it is its position, from 1.
OBSCURED = {
    "cloud": ("clouds", "sky", "skyer", "moln", "pilvi"),
    "cloud shadow": ("skyskygge", "molnskugga"),
    "snow": ("sne", "sno", "lumi"),
    "shadow": ("opaqueshadow", "skygge", "skugga"),
}
EXEMPT = {
    "water": ("vand", "vatten", "vann", "vesi", "lake", "sea"),
    "snow": OBSCURED["snow"],
    "forest": ("skov", "skog", "metsa"),
}


def read_regions(
    path: Path, crs: Crs | None, classes: Mapping[str, tuple[str, ...]]
) -> dict[str, shapely.Geometry]:
    """The ground of each class. A polygon that names none is of the first. A file may be empty."""
    found: dict[str, list[shapely.Geometry]] = {name: [] for name in classes}
    if path.suffix.lower() in RASTER_SUFFIXES:
        _from_mask(path, crs, list(found.values()))
    else:
        names = {
            plain_key(word): name for name, words in classes.items() for word in (name, *words)
        }
        for feature in read_features(path, crs, may_be_empty=True):
            word = str(
                feature.get("class", "kind", "type", "klasse", "klass") or next(iter(classes))
            )
            if plain_key(word) not in names:
                raise InputError(
                    f"{path}: the class '{word}' is unknown. {suggestion(word, classes)}"
                )
            found[names[plain_key(word)]].append(shapely.make_valid(feature.geometry))
    return {
        name: shapely.union_all(own) if own else shapely.Polygon() for name, own in found.items()
    }


def _from_mask(path: Path, crs: Crs | None, found: list[list[shapely.Geometry]]) -> None:
    from rasterio.windows import Window

    try:
        header = read_header(TileFile(path, path.name))
        if (t := header.transform) is None or len(header.bands.indexes) != 1:
            raise InputError(f"{path} must be a georeferenced mask of one band.")
        with open_raster(path) as dataset:
            step = max(1, (16 << 20) // header.width)
            for top in range(0, header.height, step):
                window = Window(0, top, header.width, min(step, header.height - top))
                codes = read_window(dataset, window, indexes=1).astype("int32")
                codes[codes == header.nodata] = 0
                codes[codes == 255] = 1
                if not 0 <= codes.min() <= codes.max() <= len(found):
                    raise InputError(f"{path} has other values than 0 to {len(found)} and 255.")
                x, y = apply(t, 0, top)
                for shape, code in shapes(
                    codes, codes > 0, transform=type(t)(t.a, t.b, x, t.d, t.e, y)
                ):
                    polygon = shapely.geometry.shape(shape)
                    found[int(code) - 1].append(
                        reproject(polygon, header.crs, crs) if crs and header.crs else polygon
                    )
    except UnreadableError as error:
        raise InputError(f"{path}: {error.failure.reason}") from error

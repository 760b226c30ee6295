"""The facts of Lantmäteriet's product descriptions, which checking and production share."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from rules.evidence.header import BandLayout, Header
from rules.limits import Positive

# A table as a spec writes it: rows of a pixel size and a figure.
ByPixelSize = list[Annotated[list[Positive], Field(min_length=2, max_length=2)]]

TILE_M = {0.16: 2500, 0.25: 2500, 0.4: 5000, 0.5: 5000, 1.0: 5000}
STANDARD_ERROR_M = {0.16: 0.2, 0.25: 0.3, 0.4: 0.8, 0.5: 1.0}
FOUR_BANDS_M = 0.16, 0.4
_INDEX_SQUARE_M = 10_000
_FIRST_YEAR = 1950  # that two digits stand for, as there are historical orthophotos too
_MERIDIANS = "1200 1330 1500 1630 1800 1415 1545 1715 1845 2015 2145 2315"
ZONES = {"EPSG:3006": ""} | {f"EPSG:{3007 + i}": zone for i, zone in enumerate(_MERIDIANS.split())}
# The letters for the product and for the spectrum.
LETTERS: dict[BandLayout, tuple[str, str]] = {
    "rgbi": ("m", "m"),
    "rgb": ("c", "f"),
    "cir": ("i", "i"),
    "pan": ("g", "g"),
}
BANDS: dict[BandLayout, tuple[str, ...]] = {
    "pan": ("gra",),
    "rgb": ("rod", "gron", "bla"),
    "cir": ("ir", "rod", "gron"),
    "rgbi": ("rod", "gron", "bla", "ir"),
}
FIELDS = {
    "ortofoto": (
        *("produkttyp", "ortoidentitet", "ortonamn", "gridreferens", "flygar", "flyghojd"),
        *("hojdmodell", "medelfel", "vaglangd", "produktionstidpunkt"),
    ),
    "flygbild": (
        *("bildidentitet", "bildnummer", "omrade", "strak", "exponeringspunkt", "flyghojd"),
        *("bildoverlapp", "strakoverlapp", "kamera", "kamerakonstant", "tidpunkt"),
        *("markupplosning", "solhojd", "solazimut", "vaglangd"),
    ),
    "uttag": (
        *("ursprung", "land", "produktionsdatum", "orderidentitet", "projektion"),
        *("markupplosning", "flygar", "format", "bandstatistik"),
    ),
    "terrain": (
        *("insamlingsdatum", "ursprung", "matmetod", "lagesosakerhetplan", "lagesosakerhethojd"),
        "klassificeringsniva",
    ),
    "ursprung": ("matdatum", "lagesbestamningsmetod", "lagesosakerhetplan", "lagesosakerhethojd"),
}
# What the one metadata file of a download is known to have.
DOWNLOAD_FIELDS = {"flygbild": ("bildidentitet", "tidpunkt"), "ursprung": FIELDS["ursprung"]}
_GRID = r"o\d{5}_\d{4}_\d\d"
_NAME = rf"{_GRID}_[mfig][ijlmnopqr]\d\d"
_DATE = r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])"
_TIME = rf"{_DATE}[T ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]\d\d(:?\d\d)?)"
_FLIGHT = r"\d\d([a-zåäö]\d{2,3}|\d{6})([a-z]{2}\d\d)?"
_NUMBER = r"\d+([.,]\d+)?"
OLD_FRAME = r"\d\d_[A-Za-zÅÄÖåäö0-9]+_\d{1,3}_\d{1,4}[a-z]?"  # film, as in 62_Eg_073_21
PATTERNS = {
    "gridreferens": _GRID,
    "ortonamn": _NAME,
    "ortoidentitet": rf"se\d(_\d\d?)?[mcig](_sweref)?_{_NAME}",
    "bildidentitet": rf"{_FLIGHT}_\d\d?~{_DATE}_\d{{6}}_\d{{1,4}}|{OLD_FRAME}",
    "flygar": r"(19|20)\d\d",
    "tidpunkt": _TIME,
    "produktionstidpunkt": _TIME,
    "produktionsdatum": rf"{_DATE}.*",
    "insamlingsdatum": rf"{_DATE}.*",
    "matdatum": rf"{_DATE}.*",
    "matmetod": "[14]",
} | dict.fromkeys(
    (
        *("flyghojd", "medelfel", "bildoverlapp", "strakoverlapp", "markupplosning", "solhojd"),
        *("solazimut", "lagesosakerhetplan", "lagesosakerhethojd", "klassificeringsniva"),
    ),
    _NUMBER,
)


@dataclass(frozen=True)
class TileName:
    """What a file's name says. Only some schemes tell the side or the far corner."""

    west: int
    south: int
    year: int
    east: int | None = None
    north: int | None = None
    zone: str | None = None  # of an index tile: "" without a prefix
    spectrum: str | None = None
    cut_out: bool = False
    download: bool = False


def as_rows(table: Mapping[float, float]) -> ByPixelSize:
    """One of the tables above, as the default of a key."""
    return [[pixel_m, float(figure)] for pixel_m, figure in table.items()]


def look_up(rows: ByPixelSize, pixel_m: float | None) -> float | None:
    """The figure for a pixel size, if it is listed."""
    return next((figure for size, figure in rows if size == pixel_m), None)


def nominal_pixel_m(header: Header) -> float:
    """The pixel size to the micrometre, as the tables have it. 0 without georeferencing."""
    return round(max(header.pixel_size_m or (0,)), 6)


def parse_name(stem: str) -> TileName | None:
    """A name in any of the schemes."""
    return _by_corners(stem) or _by_index(stem) or _by_grid_reference(stem)


def _by_corners(stem: str) -> TileName | None:
    """The south-west corner in metres, and for a cut-out the north-east one too."""
    if not (found := re.fullmatch(r"(\d{7})_(\d{5,6})(?:_(\d{7})_(\d{5,6}))?_(\d{4})", stem)):
        return None
    south, west, north, east, year = found.groups()
    if east is None:
        return TileName(int(west), int(south), int(year))
    return TileName(int(west), int(south), int(year), int(east), int(north), cut_out=True)


def _by_index(stem: str) -> TileName | None:
    """A 10 km square, then the corner within it: in kilometres, or in hundreds of metres."""
    if not (found := re.fullmatch(r"(?:(\d{4})_)?(\d{3})_(\d\d)_(\d\d|\d{4})_(\d{4})", stem)):
        return None
    zone, square_north, square_east, within, year = found.groups()
    digits = len(within) // 2
    step_m = _INDEX_SQUARE_M // 10**digits
    south = _INDEX_SQUARE_M * int(square_north) + step_m * int(within[:digits])
    west = _INDEX_SQUARE_M * int(square_east) + step_m * int(within[digits:])
    side = 2500 if digits == 2 else 5000
    return TileName(west, south, int(year), west + side, south + side, zone or "")


def _by_grid_reference(stem: str) -> TileName | None:
    """The corner and the side in hundreds of metres, then the spectrum and the year."""
    if not (found := re.fullmatch(r"o(\d{5})_(\d{4})_(\d\d)_([mfig])[ijlmnopqr](\d\d)", stem)):
        return None
    south, west, side = (100 * int(found[group]) for group in (1, 2, 3))
    year = _FIRST_YEAR + (int(found[5]) - _FIRST_YEAR) % 100
    return TileName(west, south, year, west + side, south + side, spectrum=found[4], download=True)


def terrain_square(stem: str) -> tuple[int, int, int, int] | None:
    """West, south, east and north by the name of a terrain download, which tells no year.

    That is `m` and a 10 km square, or else the corner and the side in hundreds of metres.
    """
    if found := re.fullmatch(r"m(\d{3})_(\d\d)", stem):
        south, west = (_INDEX_SQUARE_M * int(figure) for figure in found.groups())
        side = _INDEX_SQUARE_M
    elif found := re.fullmatch(r"(\d{5})_(\d{4})_(25)", stem):
        south, west, side = (100 * int(figure) for figure in found.groups())
    else:
        return None
    return west, south, west + side, south + side


def folder_of(west: float, south: float) -> str:
    """Two digits of the northing and one of the easting."""
    return f"{round(south) // 100_000}_{round(west) // 100_000}"


def year_by_area(parts: Iterable[tuple[int, float]]) -> int | None:
    """The year with the most area, to the square metre; on a tie, the later one."""
    areas: Counter[int] = Counter()
    for year, area in parts:
        areas[year] += area  # type: ignore[assignment]
    return max(areas, key=lambda year: (round(areas[year]), year), default=None)

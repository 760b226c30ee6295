"""The facts of Lantmäteriet's product descriptions, which checking and production share."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from rules.evidence.header import BandLayout

TILE_M = {0.16: 2500, 0.25: 2500, 0.4: 5000, 0.5: 5000, 1.0: 5000}
STANDARD_ERROR_M = {0.16: 0.2, 0.25: 0.3, 0.4: 0.8, 0.5: 1.0}
FOUR_BANDS_M = 0.16, 0.4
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
}
_GRID = r"o\d{5}_\d{4}_\d\d"
_NAME = rf"{_GRID}_[mfig][ijlmnopqr]\d\d"
_DATE = r"\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])"
_TIME = rf"{_DATE}[T ]([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]\d\d(:?\d\d)?)"
_FLIGHT = r"\d\d([a-zåäö]\d{2,3}|\d{6})([a-z]{2}\d\d)?"
_NUMBER = r"\d+([.,]\d+)?"
PATTERNS = {
    "gridreferens": _GRID,
    "ortonamn": _NAME,
    "ortoidentitet": rf"se\d(_\d\d?)?[mcig](_sweref)?_{_NAME}",
    "bildidentitet": rf"{_FLIGHT}_\d\d?~{_DATE}_\d{{6}}_\d{{1,4}}",
    "flygar": r"(19|20)\d\d",
    "tidpunkt": _TIME,
    "produktionstidpunkt": _TIME,
    "produktionsdatum": rf"{_DATE}.*",
    "insamlingsdatum": rf"{_DATE}.*",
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


def parse_name(stem: str) -> TileName | None:
    """A name in any of the schemes."""
    if found := re.fullmatch(r"(\d{7})_(\d{5,6})(?:_(\d{7})_(\d{5,6}))?_(\d{4})", stem):
        south, west, north, east, year = (group and int(group) for group in found.groups())
        return TileName(west, south, year, east, north, cut_out=east is not None)  # type: ignore[arg-type]
    if found := re.fullmatch(r"(?:(\d{4})_)?(\d{3})_(\d\d)_(\d\d|\d{4})_(\d{4})", stem):
        half, side = len(found[4]) // 2, 2500 if len(found[4]) == 4 else 5000
        south, west = (
            10_000 * int(coarse) + int(fine) * 10 ** (4 - half)
            for coarse, fine in ((found[2], found[4][:half]), (found[3], found[4][half:]))
        )
        return TileName(west, south, int(found[5]), west + side, south + side, found[1] or "")
    if found := re.fullmatch(r"o(\d{5})_(\d{4})_(\d\d)_([mfig])[ijlmnopqr](\d\d)", stem):
        south, west, side = (100 * int(found[group]) for group in (1, 2, 3))
        return TileName(
            west, south, 2000 + int(found[5]), west + side, south + side, spectrum=found[4]
        )
    return None


def folder_of(west: float, south: float) -> str:
    """Two digits of the northing and one of the easting."""
    return f"{round(south) // 100_000}_{round(west) // 100_000}"


def year_by_area(parts: Iterable[tuple[int, float]]) -> int | None:
    """The year with the most area, to the square metre; on a tie, the later one."""
    areas: Counter[int] = Counter()
    for year, area in parts:
        areas[year] += area  # type: ignore[assignment]
    return max(areas, key=lambda year: (round(areas[year]), year), default=None)

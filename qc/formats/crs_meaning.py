"""What a CRS means, apart from the names that one edition of the EPSG register gives it.

rasterio, pyproj and pyogrio each bring their own edition. Between editions, datums are renamed,
and national realisations are split off from ETRS89: EPSG:3067 is on ETRS89 in one, and on
EUREF-FIN in the next. The coordinates stay the same.
"""

import re
import warnings
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pyproj
from pyproj.exceptions import CRSError

ETRS89 = "etrs89"
_ETRS89_NAMES = re.compile(r"etrs(19)?89|etrf(19)?89|euref|europeanterrestrialreference\w+1989")
_NO_NAMES = re.compile(r"unknown|unnamed|undefined|notspecified|userdefined|$")
_ETRS89_DATUM = 6258
_ETRS89_DEGREES = 4258
# Datums that have always had a code of their own, as SWEREF 99 has, whatever they are called now.
_OLD_DATUMS = range(6000, 7000)
_DIGITS = 11  # a tenth of a millimetre in a false northing; writers differ beyond that
_DECIMAL = re.compile(r"-?\d+\.\d+")
_SAME_AXIS_M = 0.01  # the ellipsoids GRS 80 and WGS 84 count as one here
# For these datums, PROJ writes the datum in place of its ellipsoid.
_ELLIPSOIDS = {"WGS84": "WGS84", "NAD83": "GRS80", "NAD27": "clrk66"}


@dataclass(frozen=True)
class Meaning:
    """All that decides where a pair of coordinates lies. The order of the axes does not."""

    projection: str  # with the ellipsoid and the unit
    datum: str | None  # None where the definition names none


def meaning_of(crs: pyproj.CRS) -> Meaning:
    """Of a horizontal CRS."""
    rounded = _DECIMAL.sub(lambda number: f"{float(number[0]):.{_DIGITS}g}", proj_string(crs))
    for datum, ellipsoid in _ELLIPSOIDS.items():
        rounded = rounded.replace(f"+datum={datum}", f"+ellps={ellipsoid}")
    return Meaning(rounded, _datum_of(crs))


def proj_string(crs: pyproj.CRS) -> str:
    """The projection in PROJ's notation, or the like for a method that PROJ lacks."""
    with suppress(CRSError), warnings.catch_warnings(action="ignore"):  # it loses names, as meant
        if text := crs.to_proj4():
            return text.replace(" +no_defs", "").replace(" +type=crs", "")
    terms = []
    if operation := crs.coordinate_operation:
        terms.append(f"+proj={_plain(operation.method_name)}")
        terms += [f"+{_plain(one.name)}={one.value}" for one in operation.params]
    terms.append(f"+to_meter={crs.axis_info[0].unit_conversion_factor}")
    return " ".join(terms)


def on_known_datum(crs: pyproj.CRS) -> pyproj.CRS:
    """The same CRS without its code, and with its datum as pyproj's edition has it.

    PROJ finds neither a code nor a datum shift for a datum whose name it does not know.
    """
    known = _known_base(crs)
    if _datum_of(crs) == ETRS89:
        known = pyproj.CRS.from_epsg(_ETRS89_DEGREES)
    if known is None:
        return crs
    definition = crs.to_json_dict()
    definition.pop("id", None)
    if crs.coordinate_operation and " / " in crs.name:
        definition["name"] = f"{known.name} / {crs.name.partition(' / ')[2]}"
    base = definition.get("base_crs", definition)
    for key in ("id", "datum", "datum_ensemble"):
        base.pop(key, None)
    wanted = ("name", "datum", "datum_ensemble")
    base.update({key: value for key, value in known.to_json_dict().items() if key in wanted})
    return pyproj.CRS.from_json_dict(definition)


def code_in(part: Any) -> int | None:
    """The EPSG code that a definition gives itself."""
    id = part.to_json_dict().get("id", {})
    code = str(id.get("code"))
    return int(code) if id.get("authority") == "EPSG" and code.isdigit() else None


def _datum_of(crs: pyproj.CRS) -> str | None:
    datum = (_known_base(crs) or crs).datum
    if datum is None:
        return None
    name = _plain(datum.name.removeprefix("D_").removesuffix(" ensemble"))
    code = code_in(datum)
    has_own_code = code in _OLD_DATUMS and code != _ETRS89_DATUM
    if _ETRS89_NAMES.match(name) and not has_own_code:
        return ETRS89 if _same_ellipsoid(crs, pyproj.CRS.from_epsg(_ETRS89_DEGREES)) else name
    return None if _NO_NAMES.match(name) else name


def _known_base(crs: pyproj.CRS) -> pyproj.CRS | None:
    """pyproj's own entry for the geographic CRS underneath, if the definition gives its code."""
    if crs.geodetic_crs and (code := code_in(crs.geodetic_crs)):
        with suppress(CRSError):
            known = pyproj.CRS.from_epsg(code)
            if known.is_geographic and _same_ellipsoid(crs, known):
                return known
    return None


def _same_ellipsoid(first: pyproj.CRS, second: pyproj.CRS) -> bool:
    if first.ellipsoid is None or second.ellipsoid is None:
        return False
    difference = first.ellipsoid.semi_minor_metre - second.ellipsoid.semi_minor_metre
    return abs(difference) < _SAME_AXIS_M


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())

"""The CRS that a table states: in its own text, in a file beside it, or by an option."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from qc.formats.crs import identify, parse_crs, vertical_unit_m
from rules.errors import InputError
from rules.evidence.header import Crs
from rules.text import read_text

_WKT = re.compile(r"(?:COMPD_CS|COMPOUNDCRS|BOUNDCRS|PROJCS|PROJCRS|GEOGCS|GEOGCRS)\[.*\]")
_EPSG = re.compile(r"(?i)\bEPSG\s*[:= ]:?\s*(\d{4,5}(?:\+\d{4,5})?)\b")
_PROJ = re.compile(r"\+proj=\S+(?: +\+\S+)*")
_WGS84_UTM = re.compile(r"(?i)WGS84 UTM (\d\d?)([NS])")
_SWEREF = re.compile(r"(?i)\bSWEREF ?99 ?(?:TM|(\d\d) ?(\d\d))\b")
_SWEREF_ZONES = (  # in the order of their codes, from EPSG:3007
    *("1200", "1330", "1500", "1630", "1800", "1415"),
    *("1545", "1715", "1845", "2015", "2145", "2315"),
)
_PROBED_LINES = 30


@dataclass(frozen=True)
class StatedCrs:
    """A CRS, and the unit of heights if it is a compound one."""

    crs: Crs
    height_unit_m: float | None = None


def is_crs_line(line: str) -> bool:
    """Whether a line is a CRS and nothing else, as the first in OpenDroneMap's files is."""
    return any(pattern.fullmatch(line.strip()) for pattern in (_EPSG, _PROJ, _WGS84_UTM))


def crs_line_in(text: str) -> str | None:
    """The line above a table that defines its CRS. A title that only mentions one does not."""
    keys = r"(?i)\W*(crs|srs|coordinate ?system|koordinat ?system|koordinaatisto|projection)\s*[:=]"
    for line in text.split("\n", _PROBED_LINES)[:_PROBED_LINES]:
        if re.match(keys, line) or is_crs_line(line.lstrip("# ").rstrip(",;")):
            return line
    return None


def crs_named(text: str) -> StatedCrs | None:
    """The CRS in a line of text, if it is one that we can tell for certain."""
    definition = _definition_in(text)
    return _stated(definition) if definition else None


def _definition_in(text: str) -> str | None:
    if found := _WKT.search(text) or _PROJ.search(text):
        return found[0]
    if found := _EPSG.search(text):
        return f"EPSG:{found[1]}"
    if found := _WGS84_UTM.search(text):
        hemisphere = 32600 if found[2] in "Nn" else 32700
        return f"EPSG:{hemisphere + int(found[1])}"
    if found := _SWEREF.search(text):
        if found[1] is None:
            return "EPSG:3006"
        if found[1] + found[2] in _SWEREF_ZONES:
            return f"EPSG:{3007 + _SWEREF_ZONES.index(found[1] + found[2])}"
    if re.search(r"(?i)\bLAMBERT[ -]?93\b", text):
        return "EPSG:2154"
    return None


def _stated(definition: str) -> StatedCrs | None:
    crs = identify(definition)
    if crs is None:
        return None
    return StatedCrs(crs, vertical_unit_m(definition))


def crs_by_option(text: str, option: str) -> StatedCrs:
    """The CRS that the user typed, or the `.prj` file that they named."""
    if text.lower().endswith(".prj"):
        return _in_prj(Path(text))
    return _stated(text) or StatedCrs(parse_crs(text, option))


def _prj_files(path: Path) -> Iterable[Path]:
    candidates = (path.with_suffix(suffix) for suffix in (".prj", ".PRJ"))
    return (prj for prj in candidates if prj.is_file())


def is_inpho_project(path: Path) -> bool:
    """Trimble Inpho ends its project files with `.prj` too."""
    return bool(re.search(r"(?m)^\s*\$PROJECT\b", read_text(path).text))


def inpho_project_beside(path: Path) -> Path | None:
    """The Inpho project of the same name as a table, if there is one."""
    return next(filter(is_inpho_project, _prj_files(path)), None)


def crs_in_prj_beside(path: Path) -> StatedCrs | None:
    """The CRS in the `.prj` file of the same name as a table."""
    return next((_in_prj(prj) for prj in _prj_files(path) if not is_inpho_project(prj)), None)


def _in_prj(path: Path) -> StatedCrs:
    if stated := _stated(read_text(path).text.strip().replace("=True", "")):
        return stated
    raise InputError(f"{path} does not hold a known CRS.")

"""Telling tiles from the other rasters that a delivery's folders hold."""

import re
from collections.abc import Sequence

from qc.formats.other_rasters import HEIGHT_WORDS, HEIGHTS, PICTURE, PICTURE_WORDS, words_in
from qc.lot import Tile
from rules.messages import term

# Words in a file's name.
_NAMED_ASIDE = {*HEIGHT_WORDS, *PICTURE_WORDS, "mask", "density"}
_DENSITY_IMAGE = term("a point density image")


def side_roles(files: Sequence[Tile], terrain: bool) -> list[str | None]:
    """Why each file is no tile; None for a tile. With `terrain`, the tiles are the heights."""
    if terrain:
        return [_beside_terrain(file) for file in files]
    placed_suffixes = {
        file.file.path.suffix.lower()
        for file in files
        if _is_placed(file) and not _by_content(file)
    }
    if not placed_suffixes:
        return [None] * len(files)
    roles = [_by_content(file) or _as_picture(file, placed_suffixes) for file in files]
    # A file in the very shape of the grey tiles is one of them, whatever its pixel type.
    shapes = {_shape(file) for file, role in zip(files, roles, strict=True) if role is None}
    for index, file in enumerate(files):
        if roles[index] and _shape(file) in shapes and not _words(file) & _NAMED_ASIDE:
            roles[index] = None
    return roles


def _beside_terrain(file: Tile) -> str | None:
    if _is_density_image(file):
        return _DENSITY_IMAGE
    header = file.evidence.known_header
    if header and header.bands.layout != "pan" and not file.file.named:
        return term("not heights")
    return None


def _by_content(file: Tile) -> str | None:
    """A file that the user named, or that cannot be opened, stays a tile."""
    header = file.evidence.known_header
    if file.file.named or header is None:
        return None
    words = _words(file)
    grey = header.bands.layout == "pan"
    if grey and (not header.bands.measurable or words & HEIGHT_WORDS):
        return HEIGHTS
    if _is_density_image(file):
        return _DENSITY_IMAGE
    if (grey or header.bands.palette) and "mask" in words:
        return term("a mask")
    return None


def _as_picture(file: Tile, placed_suffixes: set[str]) -> str | None:
    header = file.evidence.known_header
    if file.file.named or header is None or header.transform or header.world_file:
        return None
    unlike_the_tiles = file.file.path.suffix.lower() not in placed_suffixes
    if (header.driver in ("JPEG", "PNG") and unlike_the_tiles) or _words(file) & PICTURE_WORDS:
        return PICTURE
    return None


def _is_placed(file: Tile) -> bool:
    header = file.evidence.known_header
    return header is not None and header.transform is not None


def _is_density_image(file: Tile) -> bool:
    return bool(re.search(r"_density_\d+$", file.file.path.stem.lower()))


def _words(file: Tile) -> set[str]:
    return words_in(file.file.path)


def _shape(file: Tile) -> object:
    header = file.evidence.known_header
    return header and (header.bands.layout, header.width, header.height, header.pixel_size_m)

"""The files that a delivery's STAC catalogue lists, each held against the file itself."""

from dataclasses import dataclass, field
from enum import Enum, auto


class Match(Enum):
    """How a file compares with its listing."""

    CHECKSUM = auto()  # it has the listed one
    PRESENT = auto()  # it has any listed size; it has no listed checksum, or is outside the sample
    OTHER_SIZE = auto()
    OTHER_CHECKSUM = auto()
    UNKNOWN_CHECKSUM = auto()  # malformed, or of an algorithm that is not known
    UNREADABLE = auto()
    MISSING = auto()  # from its place in the delivery
    ELSEWHERE = auto()  # its address lies outside the delivery, which has no copy


@dataclass(frozen=True)
class ListedFile:
    """An asset, or a linked part of the catalogue."""

    name: str
    listed_in: str
    match: Match
    holds_tiles: bool = False  # it is one, or a part of the catalogue that may list some
    is_picture: bool = False  # a thumbnail or the like


@dataclass(frozen=True)
class StacListing:
    """What all the STAC documents of a delivery list."""

    files: tuple[ListedFile, ...]
    problems: tuple[tuple[str, str], ...] = ()  # the documents that cannot be read, and why
    bare_items: tuple[tuple[str, str], ...] = ()  # those without a tile, as document and id
    unchecked: tuple[str, ...] = ()  # images beside the tiles that a named catalogue leaves out


@dataclass(frozen=True)
class CatalogueFacts:
    """The delivery's catalogue, if it has one."""

    stac: StacListing | None = field(default=None, kw_only=True)

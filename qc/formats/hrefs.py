"""Finding the file of a delivery that a catalogue's address means. Nothing is ever fetched."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal
from urllib.parse import unquote

# `missing`: the address lies in the delivery. `elsewhere`: it does not, and no copy was found.
Presence = Literal["here", "missing", "elsewhere"]
Parts = tuple[str, ...]
Closeness = tuple[int, bool]  # the parts that a file shares, and if it lies beside the document

_MOST_PARTS = 4  # of an address's end that are compared
_BY_NAME_ALONE: Closeness = (1, False)  # will not do for a file that a local address means


@dataclass(frozen=True)
class Address:
    """An href, and the document that has it."""

    document: Path
    href: str

    @cached_property
    def parts(self) -> Parts:
        """The folders and the file's name, without any query."""
        path = re.split("[?#]", self.href)[0] if "://" in self.href else self.href
        parts = re.split(r"[/\\:\0]", unquote(path))
        return tuple(part for part in parts if part not in ("", ".", "..")) or ("unnamed",)


@dataclass(frozen=True)
class Located:
    """Where a listed file is, or else the name that it is reported under."""

    path: Path
    presence: Presence


class Locator:
    """An address that leads out of the delivery is matched with a downloaded copy, by its name."""

    def __init__(self, within: Sequence[Path], files: Callable[[], Iterable[Path]]) -> None:
        self._within = within
        self._files = files
        self._taken: dict[Path, Parts] = {}  # by the remote address that means the file

    def locate(self, addresses: Iterable[Address]) -> dict[Address, Located]:
        """Two addresses never get the same file by its name alone: the closer match has it."""
        located = {}
        copies = {}
        claims: dict[Path, dict[Parts, Closeness]] = defaultdict(dict)
        for address in addresses:
            if path := self._in_delivery(address):
                located[address] = Located(path, "here" if _is_file(path) else "missing")
                claims[path][()] = _BY_NAME_ALONE
            else:
                copies[address] = self._best_copy(address)
        for address, (copy, closeness) in copies.items():
            if copy:
                claims[copy][address.parts] = closeness
        for address, (copy, _) in copies.items():
            if copy and self._wins(address, copy, claims[copy]):
                located[address] = Located(copy, "here")
            else:
                located[address] = Located(self._stand_in(address), "elsewhere")
        return located

    def _wins(self, address: Address, copy: Path, claims: dict[Parts, Closeness]) -> bool:
        own = claims[address.parts]
        closest = all(other < own for parts, other in claims.items() if parts != address.parts)
        return closest and self._take(copy, address)

    def _take(self, path: Path, address: Address) -> bool:
        return self._taken.setdefault(path, address.parts) == address.parts

    def _in_delivery(self, address: Address) -> Path | None:
        href = address.href.removeprefix("file://").replace("\\", "/")
        on_a_drive = re.match("[A-Za-z]:", href) and not Path(href).is_absolute()
        if on_a_drive or re.match(r"\w{2,}:|//|/vsi", href) or "\0" in unquote(href):
            return None
        folder = address.document.parent
        paths = [Path(os.path.normpath(folder / name)) for name in (href, unquote(href))]
        inside = [path for path in paths if any(map(path.is_relative_to, self._within))]
        return next(filter(_is_file, inside), inside[-1] if inside else None)

    @cached_property
    def _by_ending(self) -> dict[Parts, set[Path]]:
        by_ending = defaultdict(set)
        for path in self._files():
            for count in range(1, _MOST_PARTS + 1):
                by_ending[path.parts[-count:]].add(path)
        return by_ending

    def _best_copy(self, address: Address) -> tuple[Path | None, Closeness]:
        """The file that shares most of the address's end, and then lies beside its document."""
        beside = address.document.parent / address.parts[-1]
        for count in range(min(len(address.parts), _MOST_PARTS), 0, -1):
            copies = self._by_ending.get(address.parts[-count:], set())
            if beside in copies and beside != address.document:
                return beside, (count, True)
            if len(copies) == 1 and address.document not in copies:
                return next(iter(copies)), (count, False)
        return None, (0, False)

    def _stand_in(self, address: Address) -> Path:
        """A path that no file has, from as little of the address's end as will do."""
        folder = address.document.parent
        parts = address.parts
        paths = [folder.joinpath(*parts[-count:]) for count in range(1, len(parts) + 1)]
        paths.append(folder / f"remote-{len(self._taken)}" / parts[-1])
        free = (path for path in paths if not os.path.lexists(path) and self._take(path, address))
        return next(free, paths[-1])


def _is_file(path: Path) -> bool:
    """Unlike `Path.is_file`, this raises nothing for a name that is too long."""
    return os.path.isfile(path)  # noqa: PTH113

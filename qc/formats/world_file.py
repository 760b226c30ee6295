"""World files: six numbers that place the centre of the first pixel."""

from collections.abc import Iterator
from pathlib import Path

from affine import Affine

from qc.formats.numbers import parse_number
from rules.errors import InputError
from rules.evidence.header import WorldFile
from rules.messages import say
from rules.text import read_text

_MOST_QUOTED = 40  # characters of a line that is no number
# Beyond these, arithmetic on the transform breaks down.
_LEAST_PIXEL_AREA = 1e-30
_MOST_PIXEL_AREA = 1e30
_FARTHEST = 1e15


def world_suffixes(image: Path) -> tuple[str, ...]:
    """The endings that an image's world file may have, the usual one first."""
    suffix = image.suffix.lower()
    return f".{suffix[1:2]}{suffix[-1:]}w", f"{suffix}w", ".wld"


def read_world_file(path: Path) -> WorldFile:
    """Read a world file. A broken one is a finding on its tile, so the problem is returned."""
    try:
        return WorldFile(path.name, _transform(path))
    except InputError as error:
        return WorldFile(path.name, None, error.sentence)


def _transform(path: Path) -> Affine:
    numbers = list(_numbers(path))
    if len(numbers) != 6:
        problem = say(
            "world-file.not-six",
            "{file} has {count} numbers, not six.",
            file=path.name,
            count=len(numbers),
        )
        raise InputError(problem)
    a, d, b, e, x, y = numbers
    pixel_area = abs(a * e - b * d)
    if not _LEAST_PIXEL_AREA < pixel_area < _MOST_PIXEL_AREA or max(abs(x), abs(y)) > _FARTHEST:
        problem = say(
            "world-file.unusable", "{file} gives no usable pixel size and position.", file=path.name
        )
        raise InputError(problem)
    return Affine(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2)


def _numbers(path: Path) -> Iterator[float]:
    for line_number, line in enumerate(read_text(path, name=path.name).text.splitlines(), 1):
        if not line.strip():
            continue
        value = parse_number(line, "," if "," in line and "." not in line else ".")
        if value is None:
            problem = say(
                "world-file.not-a-number",
                "{file}, line {line}: '{text}' is not a number.",
                file=path.name,
                line=line_number,
                text=line.strip()[:_MOST_QUOTED],
            )
            raise InputError(problem)
        yield value


def world_file_text(t: Affine) -> str:
    """The world file for a transform of pixel corners."""
    numbers = t.a, t.d, t.b, t.e, t.c + (t.a + t.b) / 2, t.f + (t.d + t.e) / 2
    return "".join(f"{number:.12f}\n" for number in numbers)

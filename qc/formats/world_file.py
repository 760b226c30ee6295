"""World files: six numbers that place the centre of the first pixel."""

from pathlib import Path

from affine import Affine

from qc.formats.numbers import parse_number
from rules.errors import InputError
from rules.evidence.header import WorldFile
from rules.text import read_text


def world_suffixes(image: Path) -> tuple[str, ...]:
    """The endings that an image's world file may have, the usual one first."""
    suffix = image.suffix.lower()
    return f".{suffix[1:2]}{suffix[-1:]}w", f"{suffix}w", ".wld"


def read_world_file(path: Path) -> WorldFile:
    """Read a world file. A broken one is a finding on its tile, so the problem is returned."""
    try:
        lines = read_text(path).text.splitlines()
    except InputError as error:
        return WorldFile(path.name, None, str(error).replace(str(path), path.name))
    numbers = []
    for line_number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        value = parse_number(line, "," if "," in line and "." not in line else ".")
        if value is None:
            problem = f"{path.name}, line {line_number}: '{line.strip()[:40]}' is not a number."
            return WorldFile(path.name, None, problem)
        numbers.append(value)
    if len(numbers) != 6:
        return WorldFile(path.name, None, f"{path.name} has {len(numbers)} numbers, not six.")
    a, d, b, e, x, y = numbers
    if not 1e-30 < abs(a * e - b * d) < 1e30 or max(abs(x), abs(y)) > 1e15:
        return WorldFile(path.name, None, f"{path.name} gives no usable pixel size and position.")
    return WorldFile(path.name, Affine(a, b, x - (a + b) / 2, d, e, y - (d + e) / 2))


def world_file_text(t: Affine) -> str:
    """The world file for a transform of pixel corners."""
    numbers = t.a, t.d, t.b, t.e, t.c + (t.a + t.b) / 2, t.f + (t.d + t.e) / 2
    return "".join(f"{number:.12f}\n" for number in numbers)

"""One camera's keys and their numbers."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qc.formats.numbers import parse_number
from rules.errors import InputError, suggestion

DISTORTION = {
    "pinhole": (),
    "brown": ("k1", "k2", "p1", "p2", "k3"),
    "opencv": ("k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6", "s1", "s2", "s3", "s4"),
    "fisheye": ("k1", "k2", "k3", "k4"),
}


@dataclass(frozen=True)
class Values:
    """One camera's keys, with errors that name it."""

    path: Path
    name: str
    given: dict[str, Any]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, camera '{self.name}': {cause}")

    def only(self, *known: str) -> None:
        for key in self.given.keys() - set(known):
            raise self.error(f"unknown key '{key}'. {suggestion(key, known)}")

    def numbers(self, key: str, count: int, positive: bool = True) -> list[float]:
        if key not in self.given:
            raise self.error(f"'{key}' is missing.")
        raw = self.given[key]
        items = raw if isinstance(raw, list) else [raw]
        texts = [str(item) if isinstance(item, str | int | float) else "" for item in items]
        values = [parse_number(text, "," if "," in text else ".") for text in texts]
        good = [v for v in values if v is not None and abs(v) < 1e7 and (v > 1e-9 or not positive)]
        if not len(good) == len(values) == count:
            kind = (
                f"{'a' if count == 1 else count} {'positive ' * positive}number{'s' * (count > 1)}"
            )
            raise self.error(f"'{key}' must be {kind}.")
        return good

    def number(self, key: str) -> float:
        """A signed number that is 0 when left out."""
        return self.numbers(key, 1, positive=False)[0] if key in self.given else 0.0

    def size(self, key: str) -> tuple[int, int]:
        width, height = self.numbers(key, 2)
        if width % 1 or height % 1:
            raise self.error(f"'{key}' must be whole numbers of pixels.")
        return int(width), int(height)

    def width_and_height(self) -> tuple[int, int]:
        return int(self.numbers("width", 1)[0]), int(self.numbers("height", 1)[0])

    def distortion(self, model: str) -> dict[str, float]:
        return {key: value for key in DISTORTION[model] if (value := self.number(key))}

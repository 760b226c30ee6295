from collections.abc import Iterator
from typing import Any

from rules import sweden
from rules.checklist import none_of
from rules.evidence.documents import as_number, plain_key
from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Status
from rules.limits import Limits, Positive
from rules.registry import Scope, rule

_FIGURES = {"medel": "mean", "standardavvikelse": "std", "minimum": "min", "maximum": "max"}
_ALIASES = {
    "red": "rod",
    "green": "gron",
    "blue": "bla",
    "nir": "ir",
    "r": "rod",
    "g": "gron",
    "b": "bla",
}


class StatisticsLimits(Limits):
    tolerance: Positive = 0.51
    """How many grey values a declared figure may be off. The default allows for rounding."""
    lossy_tolerance: Positive = 2.0
    """The same for the mean and deviation of a lossy file, whose extremes are not compared."""


@rule("metadata.statistics", scope=Scope.TILE)
def statistics(tile: TileEvidence, lot: LotEvidence, limits: StatisticsLimits) -> Outcome:
    """The declared band statistics are those of the pixels.

    They are `bandstatistik` in the `uttag` file, and leave nodata out. A difference means that the
    image was changed after its metadata was written. The value is the largest difference.
    """
    extract, header = tile.documents.get("uttag"), tile.header
    if not (extract and extract.items and "bandstatistik" in extract.items[0].fields):
        return Outcome(Status.NOT_RUN, "There is no readable metadata; see metadata.fields.")
    declared, names = list(_bands(extract.items[0].fields["bandstatistik"])), header.bands.names
    if len(declared) != len(names) or not tile.pixels.valid_pixels:
        return Outcome(
            Status.FAIL, f"In {extract.name}, bandstatistik does not have the tile's bands."
        )
    labels, own = [label for label, _ in declared], sweden.BANDS[header.bands.layout]
    if sorted(labels) == sorted(own):
        declared.sort(key=lambda band: own.index(band[0]))

    tolerance = limits.lossy_tolerance if header.lossy else limits.tolerance
    faults, worst = [], 0.0
    for name, (_, figures) in zip(names, declared, strict=True):
        for key, attribute in list(_FIGURES.items())[: 2 if header.lossy else 4]:
            stated, true = (
                as_number(figures.get(key)),
                getattr(tile.pixels.figures[name], attribute),
            )
            worst = max(worst, abs((true if stated is None else stated) - true))
            if stated is None or abs(stated - true) > tolerance:
                told = f"{key} of {name} is {figures.get(key)}"
                faults.append(f"In {extract.name}, {told}, but the pixels give {true:.5g}.")
    return none_of(faults, "The declared statistics agree with the pixels.", worst)


def _bands(node: Any, label: str = "", depth: int = 0) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each group of figures, however deep it is nested, with what its band is called."""
    if isinstance(node, dict) and "medel" in (
        figures := {plain_key(k): v for k, v in node.items()}
    ):
        if isinstance(figures["medel"], list | dict):  # by figure first, and by band within it
            columns = {
                k: list(v.values()) if isinstance(v, dict) else v
                for k, v in figures.items()
                if k in _FIGURES
            }
            for index in range(len(figures["medel"])):
                yield (
                    "",
                    {
                        k: v[index]
                        for k, v in columns.items()
                        if isinstance(v, list) and index < len(v)
                    },
                )
        else:
            label = plain_key(figures.get("band") or figures.get("namn") or label)
            yield _ALIASES.get(label, label), figures
    elif isinstance(node, dict | list) and depth < 5:
        for key, child in (
            node.items() if isinstance(node, dict) else ((label, item) for item in node)
        ):
            yield from _bands(child, key, depth + 1)

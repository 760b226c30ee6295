"""What one pass over a tile of heights leaves behind."""

from dataclasses import dataclass

DENSITY_COLOURS = ("blue", "green", "yellow", "red", "black")


@dataclass(frozen=True)
class HeightEvidence:
    """Positions are columns and rows."""

    valid_cells: int
    void_cells: int
    void_samples: tuple[tuple[int, int], ...]
    # The cells that stand out most from all eight neighbours, and by how many metres.
    spikes: tuple[tuple[int, int, float], ...]
    # Top, bottom, left and right: the height extrapolated to the edge, in equal stretches.
    edges: tuple[tuple[float | None, ...], ...]

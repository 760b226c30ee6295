from pydantic import PositiveInt

from rules.evidence.lot import LotEvidence
from rules.evidence.tile import TileEvidence
from rules.findings import Outcome, Place, Range, Status
from rules.limits import Limits, Percent, Positive
from rules.registry import Scope, rule


class BorderContrastLimits(Limits):
    min_step: Positive = 10.0
    """The grey difference that a border must exceed, on the 8-bit scale."""
    min_percent: Percent = 70.0
    """The share of the places that must be exceeded."""
    min_places: PositiveInt = 4
    """With fewer places than this, a poor share needs a person."""


@rule("radiometry.field-contrast", scope=Scope.TILE, unit="%")
def field_contrast(tile: TileEvidence, lot: LotEvidence, limits: BorderContrastLimits) -> Outcome:
    """Fields stand out from their borders.

    In each cell of a 4 × 4 grid, the border of `--parcels` that is nearest the middle is examined.
    Its contrast is the largest difference between the field, 7 to 14 px inside, and a line within
    4 px of the border. Places in exempt water, snow or forest are left out.
    """
    if lot.field_contrasts is None:
        return Outcome(Status.NOT_RUN, "No field parcels; give them with --parcels.")
    tile.pixels  # noqa: B018 (a tile that could not be read is not_run)
    if not (places := lot.field_contrasts.get(tile.name)):
        return Outcome(Status.NOT_APPLICABLE, "No field border crosses the tile.")
    poor = [(x, y) for x, y, step in places if lot.block.as_8_bit(step) <= limits.min_step]
    share, allowed = (
        100 * (1 - len(poor) / len(places)),
        Range(low=limits.min_percent, unit="%", strict=True),
    )
    status = (
        Status.PASS
        if allowed.holds(share)
        else Status.FAIL
        if len(places) >= limits.min_places
        else Status.REVIEW
    )
    message = f"The border stands out at {len(places) - len(poor)} of {len(places)} places."
    marks = tuple(Place((x, y, x, y), "faint field border") for x, y in poor)
    return Outcome(status, message, share, str(allowed), places=marks)

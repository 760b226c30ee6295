from collections.abc import Iterator
from dataclasses import replace

from rules.errors import MissingEvidenceError
from rules.evidence.flight import Figure
from rules.evidence.lot import LotEvidence
from rules.findings import Outcome, Range, Status
from rules.limits import Limits, Percent
from rules.registry import Scope, rule

# End and side lap by orthophoto type and lens (Geoforum 4.5).
_TRUE_ORTHO = {
    (3, "normal"): (60, 20),
    (3, "wide"): (60, 20),
    (4, "normal"): (60, 60),
    (4, "wide"): (80, 60),
}


class LapLimits(Limits):
    end_percent: Percent = 20.0
    """The ordered overlap along the strip."""
    side_percent: Percent = 20.0
    """The ordered overlap between strips."""
    tolerance_points: Percent = 5.0
    """How far below the order a frame may fall. An end lap is never allowed under 20 % by this."""


@rule("flight.overlap", scope=Scope.LOT, unit="%")
def overlap(lot: LotEvidence, limits: LapLimits) -> Iterator[Outcome]:
    """Neighbouring frames overlap enough, along the strips and between them.

    The value is the least overlap of any frame, from its footprint on level ground at the mean
    height under it. A true orthophoto needs more: 60 and 20 % for type 3, and for type 4 60 and
    60 %, or 80 and 60 % with a wide-angle lens. The type is that of the metadata, or else of the
    tiles; a lens that is not declared counts as wide if it sees 70° across.
    """
    if lot.frames_missing:
        raise MissingEvidenceError("The frames in --orientation do not cover the lot.")
    product = lot.product
    wide = any(f.format and f.format.across_mm > 1.4 * f.format.focal_mm for f in lot.exposures)
    kind = product.type or max((header.ortho_type or 1 for header in lot.headers), default=1)
    needed = _TRUE_ORTHO.get((kind or 1, product.lens or ("wide" if wide else "normal")), (0, 0))
    end, side = max(limits.end_percent, needed[0]), max(limits.side_percent, needed[1])
    measured = any(frame.height_m for frame in lot.exposures)
    for subject, least, figures, stated in (
        (
            "end lap",
            max(end - limits.tolerance_points, min(end, 20)),
            [f.end_lap for f in lot.exposures],
            product.end_lap,
        ),
        (
            "side lap",
            side - limits.tolerance_points,
            [f.side_lap for f in lot.exposures],
            product.side_lap,
        ),
    ):
        known = [figure for figure in figures if figure]
        if not known and measured:
            yield Outcome(
                Status.NOT_APPLICABLE, "No frame has a neighbour that way.", subject=subject
            )
        elif not known and stated is None:
            yield Outcome(
                Status.NOT_RUN,
                "The flying height is unknown; give --camera, --orientation and --dtm.",
                subject=subject,
            )
        else:
            worst = min(known, key=lambda figure: figure.value, default=Figure(stated or 0, True))
            outcome = Range(low=least, unit="%").judge(
                worst.value, f"The least {subject}", subject=subject
            )
            yield replace(outcome, declared=worst.declared)

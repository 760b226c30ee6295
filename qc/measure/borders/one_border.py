"""The state of one border, with a second look where the kept edges raise a doubt."""

import math

from qc.formats.raster import UnreadableError
from qc.measure.borders.continuity import Profile, Stretch
from qc.measure.borders.flanks import Flanks
from qc.measure.borders.layout import Meeting
from qc.measure.borders.turned import fits_turned
from rules.evidence.borders import Border, Point

_LONGEST_LOOK_PX = 1024
_MOST_VAIN_LOOKS = 3  # each decodes the blocks on both sides again
_SURELY_CONTINUOUS_PX = 3  # a looser bound can come by chance
_NO_OFFSET_PX = 1.5  # two samplings of the same ground differ by this much


def border_at(meeting: Meeting, profile: Profile | None, flanks: Flanks, fidelity: float) -> Border:
    """The profile is None if it could not be read."""
    if profile is None:
        return Border(meeting.names, "unread")
    if not profile.measurable:
        return _by_looks(meeting, profile)
    stretch = profile.worst_stretch(fidelity)
    try:
        settled = stretch and _second_look(meeting, stretch, flanks)
    except UnreadableError:
        return Border(meeting.names, "unread")
    if settled:
        return settled
    within_px = profile.within_px()
    if within_px and within_px <= _SURELY_CONTINUOUS_PX:
        return Border(meeting.names, "continuous", within_px)
    return _by_looks(meeting, profile, within_px)


def _by_looks(meeting: Meeting, profile: Profile, within_px: int | None = None) -> Border:
    """Ground that is bare on one side only is not unmeasurable: it does not run on."""
    if meeting.overlapping or not profile.shows_other_ground:
        return Border(meeting.names, "continuous" if within_px else "featureless", within_px)
    whole = meeting.point(0), meeting.point(meeting.length)
    return Border(meeting.names, "broken", line=whole, by_looks=True)


def _second_look(meeting: Meeting, stretch: Stretch, flanks: Flanks) -> Border | None:
    """None if nothing is found where there was only a doubt."""
    pieces = stretch.pieces(_LONGEST_LOOK_PX)
    offsets: dict[Stretch, tuple[int, int]] = {}
    # The middle comes first. A doubt that it does not bear out is worth no more reading.
    pieces.insert(0, pieces.pop(len(pieces) // 2))
    for looks, piece in enumerate(pieces):
        if looks == _MOST_VAIN_LOOKS and not offsets:
            break
        if offset := flanks.offset(meeting, piece):
            offsets[piece] = offset
        if not (offsets or stretch.broken):
            return None
    if offsets:
        worst = max(offsets, key=lambda piece: math.hypot(*offsets[piece]))
        if math.hypot(*offsets[worst]) > _NO_OFFSET_PX:
            shift_px = meeting.east_and_north(*offsets[worst])
            return Border(meeting.names, "shifted", shift_px=shift_px, line=_line(meeting, worst))
    if len(offsets) == len(pieces):
        # Only an overlap shows the offset in both directions.
        within_px = math.ceil(_NO_OFFSET_PX)
        return Border(meeting.names, "continuous", within_px) if meeting.overlapping else None
    if not stretch.broken:
        return None
    turned = _turned(meeting, stretch, flanks)
    return Border(meeting.names, "broken", line=_line(meeting, stretch), turned=turned)


def _line(meeting: Meeting, stretch: Stretch) -> tuple[Point, Point]:
    return meeting.point(stretch.start), meeting.point(stretch.stop)


def _turned(meeting: Meeting, stretch: Stretch, flanks: Flanks) -> tuple[str, ...]:
    names = []
    for flank, other in (meeting.first, meeting.second), (meeting.second, meeting.first):
        edge, start = flanks.edge(other, meeting.length)
        beyond = edge.line[start : start + meeting.length]
        if fits_turned(flank, beyond, flanks.kept, stretch.expected):
            names.append(flank.tile.name)
    return tuple(names)

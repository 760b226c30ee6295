"""How much likeness a sound border keeps, since each tile is compressed on its own.

JPEG's loss shows between its blocks inside a tile too. JPEG 2000's shows at the border alone, even
after a conversion to another format. So it is taken from the lot's borders, as most are sound.
"""

from collections.abc import Sequence

import numpy as np

from qc.measure.borders.continuity import Profile

_FEWEST_BORDERS = 3  # fewer could all belong to one misplaced tile
_SOUND_PERCENTILE = 60
_LEAST = 0.4  # what heavy JPEG 2000 leaves
_ASSUMED = 0.85  # of other formats, where the borders do not tell
_MOSTLY_BROKEN = 0.45  # hardly any compression leaves so little
_NO_LOSS = 0.92
_FAINT_GROUND = 0.7  # where there is a loss, faint ground keeps only this share of the usual


def lot_fidelity(profiles: Sequence[Profile], jpeg_2000: bool) -> float:
    """The share of the likeness inside the tiles that any sound border can be expected to keep."""
    shares = [profile.fidelity for profile in profiles if profile.measurable]
    assumed = _LEAST if jpeg_2000 else _ASSUMED
    if len(shares) < _FEWEST_BORDERS:
        return assumed
    usual = min(float(np.percentile(shares, _SOUND_PERCENTILE)), 1.0)
    if usual < _MOSTLY_BROKEN:
        return assumed
    if jpeg_2000 or usual < _NO_LOSS:
        return max(usual * _FAINT_GROUND, _LEAST)
    return usual

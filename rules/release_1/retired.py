"""Texts that only results of the first release hold. They are here to keep their translations."""

from rules.messages import say, term

RETIRED = (
    say("flight.gsd.coarsest", "The coarsest GSD"),
    say("place.candidate", "possible {kind}", kind=""),
    term("ASPRS Edition 2: blunders"),
    term("Haze and noise (JRC guidelines 3.0, by eye)"),
    say("seam.offset.mosaic-only", "From the mosaic alone, only the part along the seam is seen."),
    say("seam.offset.stations", "Measured at {reliable} of {total} stations.", reliable=0, total=0),
    say("seam.offset.too-few", "That is too few."),
)

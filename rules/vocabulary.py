"""Fixed words that the evidence or a built-in spec supplies, and that a finding then shows.

A rule passes them to `term` in a variable. Only a literal is extracted for translation, so each
is written out here.
"""

from rules.messages import term

BANDS = (term("red"), term("green"), term("blue"), term("nir"), term("pan"), term("intensity"))
COLLAR_COLOURS = (term("black"), term("white"), term("grey"))
CANDIDATE_KINDS = (
    term("cloud"),
    term("cloud shadow"),
    term("snow"),
    term("hot spot"),
    term("smear"),
    term("flat"),
)
VISUAL_FACTORS = (
    term("tone"),
    term("contrast"),
    term("resolution"),
    term("completeness"),
    term("mosaicking"),
    term("other"),
)
ANGLE_UNITS = (term("degrees"), term("gon"), term("radians"))
SUBJECTS = (term("lot"), term("forest and uniform points"))

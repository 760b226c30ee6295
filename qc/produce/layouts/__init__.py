"""How a produced mosaic is laid out: plainly, or as a Danish or a Swedish delivery.

Metadata comes from the run or from the user's file. What neither tells is left out, and named.
"""

from qc.produce.layouts.danish import DanishLayout
from qc.produce.layouts.plain import PlainLayout
from qc.produce.layouts.swedish import SwedishLayout

# By the value of --layout.
LAYOUTS: dict[str | None, type[PlainLayout]] = {
    None: PlainLayout,
    "denmark": DanishLayout,
    "lantmateriet": SwedishLayout,
}

"""Working out what each band of a file holds."""

from collections.abc import Iterator

import numpy as np
from rasterio.enums import ColorInterp
from rasterio.io import DatasetReader
from rasterio.windows import Window

from qc.formats.raster import UnreadableError, read_window
from rules.evidence.header import BAND_NAMES, BandLayout, Bands
from rules.messages import say

_BY_COUNT: dict[int, BandLayout] = {1: "pan", 2: "pan", 3: "rgb"}
_INFRARED = {"nir", "ir", "infrared", "near infrared", "near-infrared"}
_PROBE_SIDE = 256
_TELLING_PIXELS = 3 * _PROBE_SIDE**2


def read_bands(dataset: DatasetReader, stated: BandLayout | None) -> Bands:
    """The layout that the user states, or else the one that tags and pixels show."""
    count, dtype = dataset.count, dataset.dtypes[0]
    if dataset.colorinterp[0] is ColorInterp.palette:
        return Bands("rgb", (1,), "uint8", palette=True)

    labels = [
        "nir" if (description or "").strip().lower() in _INFRARED else colour.name
        for colour, description in zip(dataset.colorinterp, dataset.descriptions, strict=True)
    ]
    tagged_alpha = count in (2, 4, 5) and labels[-1] == "alpha"
    if count == 4 and stated in (None, "pan"):
        has_alpha = tagged_alpha and _looks_like_alpha(dataset)
    elif count == 4:
        has_alpha = stated != "rgbi" and (tagged_alpha or _looks_like_alpha(dataset))
    else:
        has_alpha = tagged_alpha or (count in (2, 5) and _looks_like_alpha(dataset))

    image_bands = count - has_alpha
    layout = _BY_COUNT.get(image_bands, "rgbi")
    if layout == "rgb" and labels[0] == "nir":
        layout = "cir"
    problem = None
    if stated and len(BAND_NAMES[stated]) == len(BAND_NAMES[layout]):
        layout = stated
    elif stated:
        problem = say(
            "bands.not-as-stated",
            "The bands were stated as {stated}, but the file has {count}.",
            stated=stated,
            count=image_bands,
        )

    names = BAND_NAMES[layout]
    indexes = tuple(range(1, len(names) + 1))
    if sorted(labels[: len(names)]) == sorted(names):
        indexes = tuple(labels.index(name) + 1 for name in names)
    elif layout == "rgbi" and sorted(labels[:3]) == sorted(names[:3]):
        indexes = (*(labels.index(name) + 1 for name in names[:3]), 4)
    bits = dataset.tags(1, ns="IMAGE_STRUCTURE").get("NBITS")
    return Bands(
        layout=layout,
        indexes=indexes,
        dtype=dtype,
        declared_bits=int(bits) if bits else None,
        alpha=count if has_alpha else None,
        nir_tagged_alpha=tagged_alpha and not has_alpha,
        unread=image_bands - len(names),
        problem=problem,
    )


def _looks_like_alpha(dataset: DatasetReader) -> bool:
    """Whether the last band, where it is not 0, mostly has one top value."""
    if dataset.dtypes[0] not in ("uint8", "uint16"):
        return False
    seen = full = 0
    try:
        for window in _probes(dataset):
            band = read_window(dataset, window, indexes=dataset.count)
            top = int(band.max())
            seen += int(np.count_nonzero(band))
            if top >= 255 and top & (top + 1) == 0:
                full += int(np.count_nonzero(band == top))
            if seen >= _TELLING_PIXELS:
                break
    except UnreadableError:
        pass  # the pass over the pixels reports the damage
    return bool(2 * full >= seen)


def _probes(dataset: DatasetReader) -> Iterator[Window]:
    """A few windows far apart, then all the others, for a tile that is nearly all collar."""
    rows, columns = range(0, dataset.height, _PROBE_SIDE), range(0, dataset.width, _PROBE_SIDE)
    first = [(rows[len(rows) * i // 6], columns[len(columns) * i // 6]) for i in (1, 3, 5)]
    rest = ((row, column) for row in rows for column in columns if (row, column) not in first)
    for group in (dict.fromkeys(first), rest):
        for row, column in group:
            height, width = dataset.height - row, dataset.width - column
            yield Window(column, row, min(_PROBE_SIDE, width), min(_PROBE_SIDE, height))

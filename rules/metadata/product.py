from collections.abc import Iterator
from contextlib import suppress
from statistics import median

import shapely

from rules.checklist import none_of
from rules.errors import MissingEvidenceError
from rules.evidence.lot import LotEvidence, commonest
from rules.evidence.product import Metadata
from rules.findings import Outcome, Status
from rules.limits import Limits
from rules.registry import Scope, rule
from rules.statistics.positional import rmse
from rules.wording import number

_FORMATS = {"GTiff": "GeoTIFF", "JP2OpenJPEG": "JPEG 2000"}


@rule("metadata.product", scope=Scope.LOT)
def product(lot: LotEvidence, limits: Limits) -> Outcome:
    """Product and delivery metadata have every mandatory field, and agree with the data.

    The fields are those of Geoforum's tables 3.3 and 3.4, with the seam smoothing and visibility of
    table 4.1. `orthoqc init --metadata` writes a template. Extent, pixel size, depth, bands, CRS
    and format are compared with the tiles; period and GSD with the flight; and the accuracy with
    the check points.
    """
    if (metadata := lot.metadata) is None:
        return Outcome(Status.NOT_RUN, "No product metadata; give it with --metadata.")
    missing = [
        *metadata.product.missing(),
        *(f"delivery.{key}" for key in metadata.delivery.missing()),
    ]
    faults = [
        *metadata.problems,
        *([f"{metadata.name} lacks {', '.join(missing)}."] if missing else []),
    ]
    faults += (
        f"In {metadata.name}, {key} disagrees with the data: {true}."
        for key, true in _clashes(metadata, lot)
    )
    return none_of(faults, "The metadata is complete, and agrees with the data.")


def _clashes(metadata: Metadata, lot: LotEvidence) -> Iterator[tuple[str, str]]:
    """Each key that is wrong, and what the data says."""
    product, delivery = metadata.product, metadata.delivery
    layout, driver = (
        commonest(v)
        for v in ((h.bands.layout for h in lot.headers), (h.driver for h in lot.headers))
    )
    # Three bands are read as true colour unless they are described or stated.
    layouts = {layout, "cir"} if layout == "rgb" else {layout}
    stored = commonest(header.bands.stored_bits for header in lot.headers)
    for key, stated, true in (
        ("bands", product.bands, layouts),
        (
            "delivery.bands",
            delivery.bands,
            layouts if product.bands not in layouts else {product.bands},
        ),
        ("bits", product.bits, {stored, lot.known_block.bits if lot.known_block else stored}),
        ("delivery.format", delivery.format, {_FORMATS.get(driver or "", driver)}),
        ("delivery.crs", delivery.crs and delivery.crs.upper(), {lot.crs.id if lot.crs else None}),
        ("delivery.product_title", delivery.product_title, {product.title}),
    ):
        if stated is not None and None not in true and stated not in true:
            yield key, ", ".join(sorted(map(str, true)))
    if (
        product.pixel_size_m
        and (pixel := lot.usual_pixel_m)
        and abs(product.pixel_size_m / pixel - 1) > 0.005
    ):
        yield "pixel_size_m", f"{number(pixel)} m"
    if coverage := lot.known_coverage:
        imaged, slack = coverage.frames - coverage.collars, max(coverage.pixel_span, 1)
        for key, extent in (("extent", product.extent), ("delivery.extent", delivery.extent)):
            box = extent and shapely.box(*extent)
            too_wide = (
                box
                and key != "extent"
                and not coverage.frames.envelope.buffer(slack, 1).contains(box)
            )
            if box and (too_wide or not box.buffer(slack, 1).contains(imaged.envelope)):
                yield key, ", ".join(f"{edge:.0f}" for edge in coverage.frames.bounds)
    days = [frame.time.date() for frame in lot.exposures if frame.time]
    if (
        product.period
        and days
        and not product.period[0] <= min(days) <= max(days) <= product.period[1]
    ):
        yield "period", f"{min(days)} – {max(days)}"
    sizes = [frame.gsd_m.value for frame in lot.exposures if frame.gsd_m]
    if product.gsd_m and sizes and abs(product.gsd_m / median(sizes) - 1) > 0.1:
        yield "gsd_m", f"{number(median(sizes))} m"
    with suppress(MissingEvidenceError):
        if product.accuracy_m and (measured := rmse(lot.points.residuals)[2]) > product.accuracy_m:
            yield "accuracy_m", f"{number(measured, product.accuracy_m)} m"

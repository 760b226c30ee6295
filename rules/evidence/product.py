"""Product and delivery metadata after Geoforum, tables 3.3 and 3.4."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from rules.evidence.header import BandLayout
from rules.limits import NonNegative, Percent, Positive

Filled = Annotated[str, Field(min_length=1)]
Extent = tuple[float, float, float, float]


class MetadataTable(BaseModel):
    """A table whose keys may all be missing. A key is mandatory unless its help says not."""

    model_config = ConfigDict(
        defer_build=True,  # most checks have no such table
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        str_strip_whitespace=True,
    )

    def missing(self) -> list[str]:
        """The mandatory keys that have no value."""
        fields = type(self).model_fields.items()
        mandatory = (
            key for key, field in fields if not (field.description or "").startswith("Optional")
        )
        return [key for key in mandatory if getattr(self, key) is None]


class Product(MetadataTable):
    """Table 3.3, and what table 4.1 asks to have declared."""

    title: Filled | None = None
    """Produkt-titel: the product's official name."""
    summary: Filled | None = None
    """Resume: a short description."""
    extent: Extent | None = None
    """Geografisk placering: [west, south, east, north] in the delivery's CRS."""
    period: tuple[date, date] | None = None
    """Optageperiode: [2026-04-20, 2026-04-22]."""
    gsd_m: Positive | None = None
    """Ground sample distance of the frames."""
    pixel_size_m: Positive | None = None
    """Pixelstørrelse."""
    accuracy_m: Positive | None = None
    """Nøjagtighed: the maximal point standard error."""
    bits: int | None = None
    """Farvedybde, per band."""
    bands: BandLayout | None = None
    """Spektralbånd: "pan", "rgb", "cir" or "rgbi"."""
    pansharpened: bool | None = None
    """Pansharpened: true or false."""
    terrain_model: Filled | None = None
    """Højdemodel: its age, bridges and accuracy, in words."""
    specification: Filled | None = None
    """Specifikation: the one that the product was made to."""
    responsible: Filled | None = None
    """Produktansvarlig."""
    metadata_responsible: Filled | None = None
    """Metadata-ansvarlig."""
    metadata_date: date | None = None
    """Metadata-valør."""
    owner: Filled | None = None
    """Dataejer."""
    lens: Literal["normal", "wide"] | None = None
    """Kameralinse: "normal" or "wide"."""
    camera_type: Literal["digital", "film"] | None = None
    """Kameratype: "digital" or "film"."""
    type: Literal[1, 2, 3, 4] | None = None
    """Ortofoto-type: 1, 2, 3 or 4."""
    seam_smoothing: Literal["manual", "automatic", "none"] | None = None
    """Udjævningsmetode: "manual", "automatic" or "none"."""
    seam_visibility: Literal["invisible", "almost invisible", "mostly visible"] | None = None
    """Synlighed: "invisible", "almost invisible" or "mostly visible"."""
    resource_type: Literal["dataset", "series"] | None = None
    """Optional. Ressourcetype: "dataset" or "series"."""
    data_service: bool | None = None
    """Optional. Dataservice: whether there is a WMS or the like."""
    topic: Literal["010"] | None = None
    """Optional. Emnekategori: always "010"."""
    end_lap: Percent | None = None
    """Optional. Længdeoverlap, in per cent."""
    side_lap: Percent | None = None
    """Optional. Sideoverlap, in per cent."""
    seam_accuracy_px: Positive | None = None
    """Optional. Seamline-nøjagtighed."""
    sun_elevation: Annotated[float, Field(ge=0, le=90)] | None = None
    """Optional. The lowest sun during the flight, in degrees."""
    terrain_accuracy_m: NonNegative | None = None
    """Optional. The terrain model's standard error."""
    deviations: (
        dict[Literal["pixel_size_m", "accuracy_m", "side_lap", "seam_accuracy_px"], Filled] | None
    ) = None
    """Optional. Departures from the class: { pixel_size_m = "12.5 cm, as ordered" }."""


class Shipment(MetadataTable):
    """Table 3.4."""

    identifier: Filled | None = None
    """Unik leverance-identifikator."""
    product_title: Filled | None = None
    """Produkt-titel: the same as above."""
    extent: Extent | None = None
    """Geografisk placering: [west, south, east, north]."""
    supplier: Filled | None = None
    """Leverandør."""
    metadata_responsible: Filled | None = None
    """Metadata-ansvarlig for leverancen."""
    conditions: Literal["licensed", "restricted", "unrestricted"] | None = None
    """Betingelser for brug og adgang: "licensed", "restricted" or "unrestricted"."""
    metadata_date: date | None = None
    """Metadata-valør for leverancen."""
    format: Literal["GeoTIFF", "JPEG", "PNG", "JPEG 2000", "ECW", "MrSID"] | None = None
    """Leveringsformat: "GeoTIFF", "JPEG", "PNG", "JPEG 2000", "ECW" or "MrSID"."""
    compression_percent: Positive | None = None
    """Komprimeringsgrad: the files' size, as a share of the uncompressed one."""
    crs: Filled | None = None
    """Projektion, such as "EPSG:25832"."""
    bands: BandLayout | None = None
    """Spektrale kanaler."""
    exposure_times: Filled | None = None
    """Optional. Billedoptage-dato: where each frame's time is found."""


@dataclass(frozen=True)
class Metadata:
    """A metadata file. Keys with an unusable value are left out, and named among the problems."""

    name: str
    product: Product
    delivery: Shipment
    problems: tuple[str, ...] = ()

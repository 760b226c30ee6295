import numpy as np
import pytest
import rasterio

from qc.formats.band_roles import described_role
from tests.builders import only, scene

MEANS = {"red": 100, "green": 120, "blue": 80, "nir": 160, "other": 60}
UNTAGGED = {"photometric": "minisblack"}


def check(lot, roles, descriptions=None, profile=UNTAGGED, **options):
    """Check a tile in which each band is known by its mean."""
    opaque = np.full((128, 128), 255, np.uint8)
    layers = [opaque if r == "alpha" else scene(mean=MEANS[r], std=10)[0] for r in roles.split()]
    with rasterio.open(lot.tile(pixels=np.stack(layers), **profile), "r+") as dataset:
        for band, text in enumerate(descriptions or (), 1):
            dataset.set_band_description(band, text)
    result = lot.check(**options)
    means = {name: round(figures.mean) for name, figures in result.tiles[0].bands.items()}
    return only(result, "format.bands"), means


def means_of(roles):
    return {role: MEANS[role] for role in roles.split() if role not in ("other", "alpha")}


@pytest.mark.parametrize(
    ("roles", "descriptions", "status"),
    [
        ("blue green red nir", ["Blue", "Green", "Red", "NIR"], "pass"),
        ("blue green red", ["B02 (blue)", "B03 (green)", "B04 (red)"], "pass"),
        ("nir red green blue", ["Nära infraröd", "Röd", "Grön", "Blå"], "pass"),
        ("nir red green blue", ["NIR"], "pass"),
        ("green red nir", ["G", "R", "NIR"], "pass"),
        ("blue green red other nir", ["Blue", "Green", "Red", "Red edge", "Near-IR"], "warn"),
        ("red green nir other", ["Red", "Green", "NIR", "RedEdge"], "warn"),
        ("red green blue other", ["Red", "Green", "Blue", "Thermal"], "warn"),
        ("blue green red nir alpha", ["Blue", "Green", "Red", "NIR", "Alpha"], "pass"),
        ("red green blue alpha nir", ["Red", "Green", "Blue", "Alpha", "NIR"], "pass"),
        ("red green blue nir", ["Band 1", "Band 2", "Band 3", "Band 4"], "pass"),
    ],
)
def test_bands_are_read_by_their_descriptions(lot, roles, descriptions, status):
    finding, means = check(lot, roles, descriptions)
    assert (finding.status, means) == (status, means_of(roles))


@pytest.mark.parametrize(
    ("roles", "status"),
    [("red green blue", "pass"), ("nir red green", "pass"), ("blue green red", "review")],
)
def test_descriptions_must_not_belie_the_colours_that_a_gis_shows(lot, roles, status):
    finding, means = check(lot, roles, roles.split(), {"photometric": "rgb"})
    assert (finding.status, means) == (status, means_of(roles))


@pytest.mark.parametrize("descriptions", [["Red", "Red edge", "NIR"], ["Red", "Red", "Blue"]])
def test_bands_that_make_no_layout_need_a_person(lot, descriptions):
    assert check(lot, "red green blue", descriptions)[0].status == "review"


def test_stated_bands_that_the_descriptions_belie_need_a_person(lot):
    assert check(lot, "nir red green", ["NIR", "R", "G"], bands="rgb")[0].status == "review"


@pytest.mark.parametrize("roles", ["red green blue nir", "red green blue nir other"])
def test_described_infrared_that_is_tagged_as_alpha_is_data_with_a_warning(lot, roles):
    finding, means = check(lot, roles, ["R", "G", "B", "NIR"], {"alpha": "yes"})
    assert "tagged as alpha" in finding.message
    assert means == means_of(roles)


@pytest.mark.parametrize(
    ("text", "role"),
    [
        ("NIR_842nm", "nir"),
        ("Band 4: Near Infra-Red", "nir"),
        ("red_edge", "other"),
        ("Thermal infrared", "other"),
        ("Band B", "blue"),
        ("BlueBand", "blue"),
        ("NIRBand", "nir"),
        ("BandRed", "red"),
        ("Grönkanal", "green"),
        ("RedEdgeBand", "other"),
        ("Broadband", None),
        ("B4", None),
        ("b8a", None),
        ("Red, green and blue", None),
        ("Layer_1", None),
        ("Ortho 2024 r 2", None),
    ],
)
def test_what_a_description_names(text, role):
    assert described_role(text) == role


@pytest.mark.parametrize(
    ("dtype", "profile", "top"),
    [("uint8", {}, 255), ("uint16", {}, 65535), ("uint16", {"nbits": 12}, 4095)],
)
def test_a_grey_tile_with_white_at_zero_is_measured_as_it_is_shown(lot, dtype, profile, top):
    stored = scene(bands=1, mean=60, std=10).astype(dtype)
    stored[:, :, :20] = 0
    lot.tile(pixels=stored, photometric="miniswhite", nodata=0, **profile)
    result = lot.check()
    assert only(result, "format.bands").status == "warn"
    assert result.tiles[0].valid_pixels == 128 * 108
    assert result.tiles[0].bands["pan"].mean == pytest.approx(top - stored[:, :, 20:].mean())


@pytest.mark.parametrize(("bands", "photometric"), [(3, "miniswhite"), (4, "cmyk")])
def test_colours_that_are_not_red_green_and_blue_need_a_person(lot, bands, photometric):
    lot.tile(pixels=scene(bands=bands).astype("uint16"), photometric=photometric)
    assert lot.finding("format.bands").status == "review"


@pytest.mark.parametrize(
    ("form", "status"),
    [("Red_Bank_2021.tif", "pass"), ("Green Bay - Band_{}", "pass"), ("NIR", "review")],
)
def test_a_title_on_every_band_names_no_colour(lot, form, status):
    with rasterio.open(lot.tile(), "r+") as dataset:
        dataset.descriptions = [form.format(band) for band in (1, 2, 3)]
    assert only(lot.check(), "format.bands").status == status

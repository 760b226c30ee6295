"""What near-infrared, the neighbours and a reference do to the marks of weather."""

from types import SimpleNamespace

import geopandas
import numpy as np
import pytest

from qc.measure.screening.second_look import weigh_marks
from tests import defects
from tests.builders import at, coloured, scene, write_raster
from tests.evidence import SIDE, candidate, pixels, tile_at

ACCEPT = "defects.cloud.accept_screening = true"
PLACE = at(pixel=1)


def ground():
    return coloured(scene(256, std=18))


def cloudy():
    return defects.cloud(ground(), np.random.default_rng(1))


@pytest.mark.parametrize(
    ("beside", "kind", "counted"),
    [
        ((0, 0, 30, 30), "cloud", 1),
        ((40, 0, 70, 30), "cloud", 0),
        ((0, 0, 30, 30), "cloud shadow", 0),
    ],
)
def test_a_doubtful_mark_counts_if_it_continues_a_sure_one(beside, kind, counted):
    doubtful = candidate("cloud", 400, (80, 0, SIDE, 20), confidence=0.6)
    first = tile_at(0, name="a.tif", known_pixels=pixels(candidates=(doubtful,)))
    second = tile_at(SIDE, known_pixels=pixels(candidates=(candidate(kind, 900, beside),)))
    facts = weigh_marks(SimpleNamespace(tiles=[first, second]), [])
    assert len(facts.marks_in(first)) == counted


@pytest.mark.parametrize(("before", "status"), [(ground, "review"), (cloudy, "pass")])
def test_a_bright_patch_that_the_reference_shows_too_is_ground(lot, before, status):
    lot.tile(pixels=cloudy(), transform=PLACE)
    reference = write_raster(lot.root / "before/a.tif", before() - 1, transform=PLACE)
    assert lot.finding("defects.cloud", "orto2", ACCEPT, reference=reference).status == status


@pytest.mark.parametrize(("gain", "status"), [(1, "review"), (0.2, "pass")])
def test_a_bright_patch_that_is_dark_in_near_infrared_is_water(lot, gain, status):
    visible = cloudy()
    nir = (gain * visible[:1]).clip(1).astype(np.uint8)
    lot.tile(pixels=np.concatenate([visible, nir]), transform=PLACE)
    assert lot.finding("defects.cloud", "orto2", ACCEPT).status == status


@pytest.mark.parametrize(("image", "status"), [(ground, "pass"), (cloudy, "review")])
def test_cloud_is_told_from_clear_ground_in_16_bits_beside_nodata(lot, image, status):
    deep = image().astype(np.uint16) * 12
    deep[:, :, :50] = 0
    lot.tile(pixels=deep, transform=PLACE, nodata=0)
    assert lot.finding("defects.cloud", "orto2", ACCEPT).status == status


@pytest.mark.parametrize("seed", range(4))
def test_a_lone_cloud_over_dark_water_is_marked(lot, seed):
    coast = ground()
    coast[:, 50:] = np.reshape([22, 36, 48], (3, 1, 1)) + coast[:, 50:] // 40
    lot.tile(pixels=defects.cloud(coast, np.random.default_rng(seed)), transform=PLACE)
    assert lot.finding("defects.cloud", "orto2", ACCEPT).value > 8


def test_a_thick_cloud_with_a_sharp_rim_is_marked(lot):
    thick = defects.cloud(ground(), np.random.default_rng(1), softness=0.005)
    lot.tile(pixels=thick, transform=PLACE)
    assert lot.finding("defects.cloud", "orto2", ACCEPT).value > 8


def test_cloud_that_is_burnt_out_to_the_nodata_value_is_still_marked(lot):
    lot.tile(pixels=(1.2 * cloudy()).clip(1, 255).astype(np.uint8), transform=PLACE, nodata=255)
    assert lot.finding("defects.cloud", "orto2", ACCEPT).value > 10


def test_a_mark_is_an_outline_on_the_map_and_for_a_gis(lot):
    lot.tile(pixels=cloudy(), transform=PLACE)
    share = lot.finding("defects.cloud", "orto2", out=lot.out).value
    assert '<path class="outline"' in (lot.out / "report.html").read_text()
    places = geopandas.read_file(lot.out / "findings.gpkg", layer="findings")
    [area] = places[places.rule == "defects.cloud"].area
    assert 100 * area / 256**2 == pytest.approx(share, rel=0.05)

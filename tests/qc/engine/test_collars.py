import cv2
import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.engine.sources import place_ortho
from qc.formats.delivery import TileFile
from qc.formats.header import read_header
from qc.formats.image_reader import ImageReader, all_valid
from tests.builders import scene, write_raster

HEIGHT, WIDTH = 200, 400
ROW, COLUMN = np.mgrid[:HEIGHT, :WIDTH]
EAST = COLUMN > 230 + ROW / 7
WEST = COLUMN < 170 + ROW / 7
JPEG = {"compress": "jpeg", "photometric": "ycbcr", "tiled": True}


def filled(outside, level, pixels=None):
    pixels = scene(*outside.shape) if pixels is None else pixels
    return np.where(outside, np.array(level, pixels.dtype), pixels)


def source_of(path):
    return place_ortho(path, read_header(TileFile(path, path.name)), None)


def reader_of(path):
    source = source_of(path)
    return ImageReader(path, source.header, source.nodata, collar=source.collar)


def used(path):
    """The pixels that the engine takes for image."""
    reader = reader_of(path)
    return all_valid(*reader.read(0, 0, reader.width, reader.height)) > 0


@pytest.mark.parametrize(
    ("level", "profile"),
    [
        (0, {"nodata": 0, "jpeg_quality": 75, **JPEG}),
        (255, {}),
        (255, JPEG),
        (1, {"nodata": 0}),
    ],
    ids=str,
)
def test_a_mosaic_of_sources_with_collars_has_the_tones_of_the_ground(lot, orthoqc, level, profile):
    lot.tile("west.tif", filled(EAST, level), **profile)
    lot.tile("east.tif", filled(WEST, level), **profile)
    run = orthoqc("produce", lot.folder, "--tile-size", 200, "--out", lot.out)
    assert "left out of east, west" in run.output
    with rasterio.open(next(lot.out.glob("tile*.tif"))) as tile:
        red = tile.read(1)
    assert np.count_nonzero(red) == HEIGHT * WIDTH
    assert red[red > 0].mean() == pytest.approx(scene(HEIGHT, WIDTH)[0].mean(), abs=1)
    assert red.max() < 255


CORNERS = np.abs(ROW - 100) / 130 + np.abs(COLUMN - 200) / 260 > 1
WAVY = 330 + 8 * np.sin(ROW / 9) < COLUMN
STEPPED = ((COLUMN > 200) & (ROW > 100)) | (COLUMN > 380)


@pytest.mark.parametrize("outside", [EAST, CORNERS, WAVY, STEPPED], ids=range(4))
@pytest.mark.parametrize(
    ("level", "nodata"), [(255, None), (255, 0), (254, 255), (1, 0), (2, None), (0, 255)]
)
def test_a_clean_collar_is_left_out_to_the_pixel(tmp_path, outside, level, nodata):
    pixels = filled(outside, level, scene(HEIGHT, WIDTH).clip(5, 250))
    path = write_raster(tmp_path / "a.tif", pixels, nodata=nodata)
    assert (used(path) == ~outside).all()


@pytest.mark.parametrize(("bands", "level"), [(1, 65535), (4, 4095)])
def test_white_is_that_of_the_depth(tmp_path, bands, level):
    pixels = filled(EAST, level, scene(HEIGHT, WIDTH, bands).astype("uint16") * 16)
    assert (used(write_raster(tmp_path / "a.tif", pixels)) == ~EAST).all()


def test_a_white_collar_inside_a_declared_one_is_found(tmp_path):
    pixels = filled(COLUMN > 350, 0, filled(EAST, 255))
    assert (used(write_raster(tmp_path / "a.tif", pixels, nodata=0)) == ~EAST).all()


@pytest.mark.parametrize("thin", [True, False])
def test_in_a_large_image_the_edge_is_still_exact(tmp_path, thin):
    outside = np.ones((300, 4100), bool)
    outside[2:-2, 2:-2] = False
    if not thin:  # a wedge with a long tip
        outside = np.add.outer(np.arange(300), np.arange(4100) / 20) < 170
    pixels = filled(outside, 255, np.tile(scene(300, 100), 41))
    assert (used(write_raster(tmp_path / "a.tif", pixels, tiled=True)) == ~outside).all()


@pytest.mark.parametrize("quality", [30, 75, 95])
@pytest.mark.parametrize("level", [0, 255])
@pytest.mark.parametrize("converted", [False, True])
def test_a_fringe_is_left_out_with_little_of_the_image(tmp_path, level, quality, converted):
    path = write_raster(tmp_path / "a.tif", filled(EAST, level), jpeg_quality=quality, **JPEG)
    if converted:
        with rasterio.open(path) as lossy:
            path = write_raster(tmp_path / "lossless.tif", lossy.read())
    valid = used(path)
    assert not valid[EAST].any()
    assert np.count_nonzero(~valid & ~EAST) < 3 * HEIGHT


def terrain_outline(seed):
    """The outside of a frame over hills, which touches each side of its file here and there."""
    rng = np.random.default_rng(seed)

    def depth(along):
        return np.interp(along, np.arange(0, WIDTH + 1, 20), rng.uniform(-3, 16, 21))

    outside = (depth(COLUMN) > ROW) | (HEIGHT - 1 - depth(COLUMN) < ROW)
    return outside | (depth(ROW) > COLUMN) | (WIDTH - 1 - depth(ROW) < COLUMN)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("level", "profile"), [(255, {}), (1, {"nodata": 0}), (255, JPEG)])
def test_a_collar_that_terrain_has_made_ragged_is_left_out(tmp_path, seed, level, profile):
    outside = terrain_outline(seed)
    pixels = filled(outside, level, scene(HEIGHT, WIDTH).clip(5, 250))
    path = write_raster(tmp_path / "a.tif", pixels, **profile)
    valid = used(path)
    assert valid[outside].mean() < 0.002
    assert valid[~outside].mean() > (0.93 if profile is JPEG else 0.9999)
    assert not source_of(path).doubtful_edge


@pytest.mark.parametrize("width", [1, 2, 3, 6])
@pytest.mark.parametrize("level", [0, 255])
def test_a_border_that_is_thinner_than_a_jpeg_block_is_left_out(tmp_path, level, width):
    outside = (width > ROW) | (WIDTH - width <= COLUMN)
    valid = used(write_raster(tmp_path / "a.tif", filled(outside, level), **JPEG))
    assert not valid[outside].any()
    assert valid[width + 3 :, : -width - 3].mean() > 0.995


def snowfields(seed):
    noise = np.random.default_rng(seed).normal(size=(HEIGHT, WIDTH))
    return cv2.GaussianBlur(noise, (0, 0), 9) > 0.01


@pytest.mark.parametrize("seed", range(6))
def test_snow_at_the_edge_is_kept_where_there_is_more_of_it_inside(tmp_path, seed):
    assert used(write_raster(tmp_path / "a.tif", filled(snowfields(seed), 255))).all()


def test_a_wavy_white_edge_among_snowfields_is_kept_and_doubted(tmp_path):
    snow = snowfields(0) & (COLUMN < 280)
    path = write_raster(tmp_path / "a.tif", filled(WAVY | snow, 255))
    assert used(path).all()
    assert source_of(path).doubtful_edge


def test_a_straight_white_collar_is_left_out_among_snowfields(tmp_path):
    snow = snowfields(0) & (COLUMN < 200)
    assert (used(write_raster(tmp_path / "a.tif", filled(EAST | snow, 255))) == ~EAST).all()


def water(where, low, high):
    noise = np.random.default_rng(0).integers(low, high + 1, (3, HEIGHT, WIDTH), np.uint8)
    return np.where(where, noise, scene(HEIGHT, WIDTH))


BAY = np.hypot(ROW - 100, COLUMN - 20) < 70 + 9 * np.sin(ROW / 4)


@pytest.mark.parametrize(
    "pixels",
    [
        water(WEST, 1, 3),
        filled(BAY, 1),
        filled(BAY, 255),
        filled((np.abs(ROW - 100) < 40) & (COLUMN < 50), 255),
        filled((np.abs(ROW - 100) < 40) & (np.abs(COLUMN - 200) < 90), 255),
        filled((ROW < 8) & (COLUMN < 8), 255),
        np.clip(scene(HEIGHT, WIDTH, std=3) + 2 * (COLUMN - 250), 9, 255).astype("uint8"),
    ],
    ids=["sea", "black bay", "snow", "roof at the edge", "roof", "roof in a corner", "glare"],
)
def test_dark_water_and_bright_roofs_are_image(tmp_path, pixels):
    assert used(write_raster(tmp_path / "a.tif", pixels)).all()


@pytest.mark.parametrize(("level", "profile", "lost_px"), [(1, {}, 0), (0, JPEG, 4)])
def test_water_beside_a_collar_is_kept(tmp_path, level, profile, lost_px):
    pixels = filled(EAST, level, water(COLUMN > 100, 12, 15))
    valid = used(write_raster(tmp_path / "a.tif", pixels, **profile))
    assert not valid[COLUMN > 232 + ROW / 7].any()
    assert np.count_nonzero(~valid & ~EAST) <= lost_px * HEIGHT


def test_a_white_roof_near_a_white_collar_is_kept(tmp_path):
    roof = (np.abs(ROW - 20) < 10) & (np.abs(COLUMN - 215) < 15)
    assert (used(write_raster(tmp_path / "a.tif", filled(EAST | roof, 255))) == ~EAST).all()


def test_a_white_roof_that_touches_a_straight_white_collar_is_kept(tmp_path):
    roof = (np.abs(ROW - 100) < 15) & (COLUMN > 210)
    valid = used(write_raster(tmp_path / "a.tif", filled(EAST | roof, 255)))
    assert not valid[EAST].any()
    assert valid[COLUMN < 225 + ROW / 7].all()


@pytest.mark.parametrize("level", [0, 255])
def test_a_thin_wedge_that_rings_throughout_is_left_out(tmp_path, level):
    outside = ROW < 35 - COLUMN / 9
    valid = used(write_raster(tmp_path / "a.tif", filled(outside, level), **JPEG))
    assert np.count_nonzero(valid & outside) < 5
    assert valid[ROW > 40 - COLUMN / 12].mean() > 0.999


@pytest.fixture(scope="module")
def frayed(tmp_path_factory):
    path = tmp_path_factory.mktemp("frayed") / "a.tif"
    write_raster(path, filled(CORNERS, 0), blockxsize=64, blockysize=64, **JPEG)
    return reader_of(path), used(path)


@settings(max_examples=25)
@given(left=st.integers(0, WIDTH - 40), top=st.integers(0, HEIGHT - 40), side=st.integers(1, 40))
def test_no_window_changes_what_is_left_out(frayed, left, top, side):
    reader, whole = frayed
    valid = all_valid(*reader.read(left, top, left + side, top + side)) > 0
    assert (valid == whole[top : top + side, left : left + side]).all()

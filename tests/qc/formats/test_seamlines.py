import geopandas
import pytest
import shapely

from qc.formats.seamlines import read_seamlines
from tests.builders import NORTH, WEST, write_geojson

BOXES = [shapely.box(WEST + 10 * n, NORTH, WEST + 10 * n + 10, NORTH + 10) for n in range(3)]


def frames_of(tmp_path, **columns):
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    path = write_geojson(tmp_path / "seams.geojson", BOXES, rows)
    return [piece.frame for piece in read_seamlines(path, None)]


@pytest.mark.parametrize(
    "field", ["CLICHE", "Cliché", "imageSourceReference", "Image Name", "image_id", "ImageID"]
)
def test_a_frame_in_two_parts_is_known_by_its_field(tmp_path, field):
    columns = {field: ["a", "b", "a "], "id": [1, 2, 3]}
    assert frames_of(tmp_path, **columns) == ["a", "b", "a"]


def test_a_field_that_a_shapefile_has_cut_short_is_known(tmp_path):
    layer = geopandas.GeoDataFrame({"bildidenti": ["a", "b", "a"]}, geometry=BOXES, crs=25832)
    layer.to_file(tmp_path / "seams.shp")
    assert [piece.frame for piece in read_seamlines(tmp_path / "seams.shp", None)] == list("aba")


def test_numbers_name_frames_as_they_are_written(tmp_path):
    assert frames_of(tmp_path, frame=[0, 12.0, None]) == ["0", "12", None]


def test_a_norwegian_number_names_a_frame_only_with_its_strip(tmp_path):
    numbers = [7, 8, 7]
    assert frames_of(tmp_path, BILDENUMMER=numbers) == [None] * 3
    named = frames_of(tmp_path, BILDENUMMER=numbers, STRIPENUMMER=[1, 1, 2])
    assert named == ["1_7", "1_8", "2_7"]


@pytest.mark.parametrize(
    ("names", "trusted"),
    [
        (["a", "b", "c"], True),
        (["a.JPG", "b.JPG", "a.JPG"], True),
        (["north", "south", "north"], False),
        (["mosaic.tif"] * 3, False),
    ],
)
def test_a_name_counts_if_it_is_unique_or_a_frames_file(tmp_path, names, trusted):
    assert frames_of(tmp_path, Name=names) == (names if trusted else [None] * 3)

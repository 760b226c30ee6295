import geopandas
import numpy as np
import pyproj
import pytest
import shapely

import qc
from tests.builders import ring_residuals, spread_positions

SURVEYED = spread_positions(20)
MEASURED = SURVEYED + ring_residuals(0.3, shift=(0.4, 0))
IDS = [f"{number:03}" for number in range(20)]


def judged(lot, **options):
    lot.tile()
    result = lot.check(**options)
    assert (result.accuracy.rmse_xy, result.accuracy.mean_x) == pytest.approx((0.5, 0.4), abs=1e-3)
    return result


def layer(path, positions, crs="EPSG:25832", **columns):
    table = geopandas.GeoDataFrame(
        {"name": IDS, **columns}, geometry=shapely.points(positions), crs="EPSG:25832"
    )
    table.to_crs(crs).to_file(path)
    return path


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_layer_of_surveyed_points_with_the_measured_ones_as_attributes(lot, suffix):
    columns = {"ortho_easting": MEASURED[:, 0], "ortho_northing": MEASURED[:, 1]}
    result = judged(lot, checkpoints=layer(lot.root / f"p{suffix}", SURVEYED, **columns))
    assert [point.id for point in result.points] == IDS


def test_two_layers_in_another_crs_are_joined_by_id(lot):
    survey, seen = (
        layer(lot.root / n, p, "EPSG:4326")
        for n, p in (("s.gpkg", SURVEYED), ("m.geojson", MEASURED))
    )
    judged(lot, checkpoints=survey, measured=seen)


def test_two_tables_are_joined_by_id_and_no_point_may_go_missing(lot):
    def table(name, rows):
        (lot.root / name).write_text(
            "Punkt;Nord;Øst\n" + "".join(f"{i};{n};{e}\n" for i, (e, n) in rows)
        )
        return lot.root / name

    survey, rows = (
        table("s.csv", zip(IDS, SURVEYED, strict=True)),
        list(zip(IDS, MEASURED, strict=True)),
    )
    judged(lot, checkpoints=survey, measured=table("m.csv", rows[::-1]))
    with pytest.raises(qc.InputError, match="'000' is not in m"):
        lot.check(checkpoints=survey, measured=table("m.csv", rows[1:]))


def test_a_qgis_points_file(lot):
    def points(sources):
        rows = np.c_[SURVEYED, sources, np.ones((20, 1)), np.zeros((20, 3))]
        header = (
            f"#CRS: {pyproj.CRS(25832).to_wkt()}\nmapX,mapY,sourceX,sourceY,enable,dX,dY,residual"
        )
        np.savetxt(
            path := lot.root / "a.tif.points", rows, "%.12g", ",", header=header, comments=""
        )
        return path

    judged(lot, checkpoints=points(MEASURED))
    with pytest.raises(qc.InputError, match="in pixels"):
        lot.check(checkpoints=points(MEASURED % 100))

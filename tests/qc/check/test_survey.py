"""`orthoqc sample` proposes where to survey."""

import csv
from collections import Counter

import pytest
import shapely

import qc
from tests.builders import NORTH, SPAN, WEST, at, ground_at, write_geojson


@pytest.fixture
def proposed(lot, orthoqc):
    def places(*options):
        run = orthoqc("sample", lot.folder, "--out", lot.out, *options)
        assert run.exit_code == 0, run.output
        with (lot.out / "survey-places.csv").open() as table:
            return list(csv.DictReader(table))

    return places


def test_places_are_spread_over_the_sample_and_follow_its_seed(lot, proposed):
    lot.grid(5, 4)
    plan = "--sample-percent", 25, "--spec", "orto2"
    places = proposed(*plan)
    sample = lot.check(out=lot.out, sample_percent=25).sample
    counts = Counter(place["tile"] for place in places)
    assert (len(places), set(counts)) == (25, set(sample.tiles))
    assert max(counts.values()) <= 7
    assert (lot.out / "survey.html").read_text().count("data:image/jpeg") == 25
    assert proposed(*plan) == places != proposed(*plan, "--seed", 5)


def test_flpis_gets_places_in_each_inspected_tile(lot, proposed):
    lot.grid(2, 1)
    places = proposed("--spec", "flpis")
    assert Counter(place["tile"] for place in places) == {"0_0.tif": 25, "1_0.tif": 25}


def test_no_place_lies_on_nodata_or_exempt_ground(lot, proposed):
    pixels = ground_at(at())
    pixels[:, :, :64] = 0
    lot.tile(pixels=pixels, nodata=0)
    lake = shapely.box(WEST, NORTH - SPAN / 2, WEST + SPAN, NORTH)
    exempt = write_geojson(lot.root / "water.geojson", [lake], [{"class": "water"}])
    places = proposed("--points", 8, "--exempt", exempt)
    assert len(places) >= 4
    assert all(float(place["near_easting"]) > WEST + SPAN / 2 for place in places)
    assert all(float(place["near_northing"]) <= NORTH - SPAN / 2 for place in places)


def test_the_places_are_not_taken_for_a_survey(lot, proposed):
    lot.tile()
    proposed("--points", 3)
    with pytest.raises(qc.InputError, match="must include easting"):
        lot.check(checkpoints=lot.out / "survey-places.csv")


def test_many_places_are_spread_over_several_files(lot, proposed):
    lot.tile()
    proposed("--points", 101)
    assert (lot.out / "survey-02.html").read_text().count("data:image/jpeg") == 1
    proposed("--points", 5)
    assert not (lot.out / "survey-02.html").exists()

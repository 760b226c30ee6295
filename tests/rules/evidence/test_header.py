from dataclasses import replace

import pytest
from affine import Affine

from rules.evidence.header import Crs, WorldFile, apply
from tests.evidence import UTM, header, placed


def test_a_point_goes_through_all_six_numbers_of_a_transform():
    assert apply(Affine(2, 3, 100, 5, 7, 1000), 11, 13) == (161, 1146)


def test_two_systems_are_equal_when_their_ids_are():
    assert Crs(UTM.id, "Another name", "Other words", geographic=True) == UTM
    assert replace(UTM, id="EPSG:25833") != UTM


def test_the_files_own_transform_wins_over_a_world_file():
    world = WorldFile("a.tfw", placed(5))
    assert header(world_file=world).transform == placed()
    assert header(world_file=world, own_transform=None).transform == placed(5)
    assert header(own_transform=None).transform is None


def test_a_turned_pixel_keeps_its_size_and_each_axis_has_its_unit():
    turned = header(own_transform=Affine(1.5, 4, 0, 0.4, -0.6, 0), metres_per_unit=(2, 10))
    assert turned.pixel_size_m == pytest.approx((5, 10))


def test_the_corners_run_clockwise():
    assert header(width=3, height=2).corners == ((0, 0), (3, 0), (3, 2), (0, 2))

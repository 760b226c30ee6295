"""A synthetic stretch of farmland with a village, a wood and a lake."""

from dataclasses import dataclass, field
from itertools import pairwise

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.affinity import rotate

from qc.formats.inside import lie_inside
from qc.synthetic.canvas import Canvas, rectangle

_CROPS = ((96, 124, 72), (158, 146, 106), (122, 140, 84), (132, 112, 90), (178, 168, 122))
_ROOFS = ((176, 98, 74), (96, 96, 102), (192, 118, 88), (70, 70, 76), (200, 198, 192))
_CARS = ((228, 228, 228), (40, 44, 52), (168, 44, 40), (52, 80, 140), (170, 174, 178))
_LAWN = (98, 124, 76)
_SHADOW = np.array([-0.55, -0.75])  # metres east and south per metre of height
_FIELD_ANGLE = 0.21


@dataclass
class Landscape:
    """The image, and what is in it. Positions are metres east and south of the corner."""

    image: NDArray[np.uint8]
    pixel_m: float
    parcels: list[shapely.Polygon] = field(default_factory=list)
    targets: list[tuple[float, float]] = field(default_factory=list)


def draw_landscape(width_m: float, height_m: float, pixel_m: float, seed: int) -> Landscape:
    """The same seed gives the same landscape."""
    canvas = Canvas(width_m, height_m, pixel_m, seed)
    size = np.array([width_m, height_m])
    roads = _roads(size)
    village = shapely.Point(size * (0.46, 0.5)).buffer(0.23 * height_m) & shapely.union_all(
        [road.buffer(42) for road in roads]
    )
    lake = _blob(canvas, size * (0.76, 0.3), 0.08 * height_m)
    wood = _blob(canvas, size * (0.25, 0.69), 0.11 * height_m) - village
    open_land = shapely.box(0, 0, *size) - shapely.union_all([village, lake.buffer(6), wood])

    parcels = _fields(canvas)
    for ground, colour in (
        (village, _LAWN),
        (wood, (62, 72, 52)),
        (lake.buffer(5), (118, 122, 80)),
    ):
        for part in shapely.get_parts(ground):
            canvas.polygon(part.exterior.coords, colour)
    grains = ((60, 0.04), (14, 0.03), (3, 0.025), (0.6, 0.035))
    canvas.scale(1 + np.sum([canvas.noise(grain) * strength for grain, strength in grains], axis=0))
    for depth, colour in enumerate(((74, 92, 82), (60, 82, 84), (52, 76, 84), (47, 71, 82))):
        canvas.polygon(lake.buffer(-2.5 * depth).exterior.coords, colour)
    houses = _streets(canvas, roads, village)

    paved = shapely.union_all([road.buffer(7) for road in roads])
    taken = shapely.union_all([paved, lake, *(shapely.Polygon(h).buffer(3) for h in houses)])
    targets = _targets(canvas, open_land - paved, parcels)
    taken |= shapely.multipoints(targets).buffer(12)
    _standing_things(canvas, houses, _tree_sites(canvas, parcels, wood, village, lake, taken))

    image = cv2.GaussianBlur(canvas.image.astype(np.float32), (0, 0), 0.5)
    image = image + canvas.rng.standard_normal((*image.shape[:2], 1), np.float32) * 2
    parts = shapely.get_parts(shapely.intersection(parcels, open_land - paved))
    fields = [part for part in parts if part.area > 1000]
    return Landscape(np.clip(image, 1, 254).round().astype(np.uint8), pixel_m, fields, targets)


def _roads(size: NDArray[np.float64]) -> list[shapely.LineString]:
    t = np.linspace(-0.05, 1.05, 120)
    main = np.column_stack([t, 0.36 + 0.3 * t + 0.05 * np.sin(6 * t)])
    side = np.column_stack([0.54 - 0.16 * t + 0.02 * np.sin(7 * t), t])
    return [shapely.LineString(main * size), shapely.LineString(side * size)]


def _blob(canvas: Canvas, centre: NDArray[np.float64], radius: float) -> shapely.Polygon:
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    waves = sum(np.sin(k * angles + canvas.rng.uniform(0, 6)) * 0.2 / k for k in (2, 3, 5))
    outline = np.column_stack([1.25 * np.cos(angles), np.sin(angles)]) * np.c_[radius * (1 + waves)]
    return shapely.Polygon(centre + outline)


def _fields(canvas: Canvas) -> list[shapely.Polygon]:
    """Strips of fields with tramlines, parted by darker verges."""
    rng, reach = canvas.rng, max(canvas.width_m, canvas.height_m)
    frame = shapely.box(-20, -20, canvas.width_m + 20, canvas.height_m + 20)

    def turned(shape: shapely.Geometry) -> shapely.Geometry:
        return rotate(shape, _FIELD_ANGLE, origin=(0, 0), use_radians=True)

    def cuts(least: float, most: float) -> list[tuple[float, float]]:
        return list(
            pairwise(np.cumsum(rng.uniform(least, most, int(2 * reach / least))) - reach / 2)
        )

    parcels, crop = [], 0
    for top, bottom in cuts(85, 150):
        for left, right in cuts(60, 150):
            parcel = turned(shapely.box(left, top, right, bottom))
            if not parcel.intersects(frame):
                continue
            crop += int(rng.integers(1, len(_CROPS)))
            colour = np.array(_CROPS[crop % len(_CROPS)]) + rng.normal(0, 4, 3)
            canvas.polygon(parcel.exterior.coords, colour)
            for step, x in enumerate(np.arange(left + 4, right - 4, 1.5)):
                furrow = turned(shapely.LineString([(x, top + 5), (x, bottom - 5)])).coords
                shade = 0.86 if step % 10 < 2 else rng.normal(1, 0.025)
                canvas.line(furrow, 0.3 if step % 10 < 2 else 0.9, colour * shade)
            parcels.append(parcel)
    for parcel in parcels:
        canvas.line(parcel.exterior.coords, 2.2, (70, 90, 56))
    return parcels


def _streets(
    canvas: Canvas, roads: list[shapely.LineString], village: shapely.Geometry
) -> list[NDArray[np.float64]]:
    """Draw the roads, drives and cars, and return the outlines of the houses along them."""
    rng, houses = canvas.rng, []
    taken = shapely.union_all([road.buffer(8) for road in roads])

    def beside(
        road: shapely.LineString, at: float, offset: float
    ) -> tuple[NDArray[np.float64], float]:
        here, ahead = (np.array(road.interpolate(s).coords[0]) for s in (at, at + 1))
        angle = float(np.arctan2(*(ahead - here)[::-1]))
        return here + offset * np.array([-np.sin(angle), np.cos(angle)]), angle

    for road in roads:
        for at in np.arange(5, road.length - 5, 21):
            for offset in (-17, 17, -34, 34):
                centre, angle = beside(road, at + rng.uniform(-2, 2), offset + rng.uniform(-1, 1))
                house = rectangle(centre, rng.uniform(11, 16), rng.uniform(7, 9.5), angle)
                plot = shapely.Polygon(house).buffer(2)
                if village.contains(plot) and not taken.intersects(plot):
                    drive = [beside(road, at + 9, distance)[0] for distance in (0, offset)]
                    canvas.line(drive, 2.6, rng.normal(172, 10) + np.array([6, 2, -8]))
                    houses.append(house)
                    taken |= plot
    for width, colour in ((10, (112, 128, 84)), (7.6, (176, 174, 166)), (6.4, (122, 122, 124))):
        for road in roads:
            canvas.line(road.coords, width, colour)
    for road in roads:
        for at in np.arange(0, road.length - 4, 9):
            canvas.line([beside(road, s, 0)[0] for s in (at, at + 3)], 0.15, (226, 226, 220))
        for at in rng.uniform(0, road.length - 2, 7):
            centre, angle = beside(road, at, rng.choice([-1.6, 1.6]))
            canvas.polygon(rectangle(centre + _SHADOW * 0.6, 4.4, 1.8, angle), (58, 60, 68))
            canvas.polygon(rectangle(centre, 4.4, 1.8, angle), _CARS[rng.integers(len(_CARS))])
            canvas.polygon(rectangle(centre, 1.9, 1.4, angle), (66, 74, 84))
    return houses


def _targets(
    canvas: Canvas, ground: shapely.Geometry, parcels: list[shapely.Polygon]
) -> list[tuple[float, float]]:
    """White survey marks on open ground, one in each cell of a grid that has room for it."""
    free = (ground - shapely.union_all(shapely.boundary(parcels)).buffer(4)).buffer(-6)
    targets = []
    for left, right in pairwise(np.linspace(0, canvas.width_m, 18)):
        for top, bottom in pairwise(np.linspace(0, canvas.height_m, 14)):
            cell = shapely.box(left, top, right, bottom)
            if (room := free & cell).area > 20:
                nearest, _ = shapely.shortest_line(room, cell.centroid).coords
                x, y = np.round(nearest, 2).tolist()
                canvas.disc((x, y), 1.3, (52, 52, 54))
                canvas.disc((x, y), 0.55, (236, 236, 232))
                targets.append((x, y))
    return targets


def _tree_sites(
    canvas: Canvas,
    parcels: list[shapely.Polygon],
    wood: shapely.Geometry,
    village: shapely.Geometry,
    lake: shapely.Geometry,
    taken: shapely.Geometry,
) -> NDArray[np.float64]:
    """Rows of east, south and crown radius: the wood, gardens, the shore and some hedgerows."""
    rng, sites = canvas.rng, []
    for ground, spacing_m in ((wood, 4.2), (village, 13), (lake.buffer(13) - lake.buffer(4), 8)):
        west, north, east, south = ground.bounds
        count = int((east - west) * (south - north) / spacing_m**2)
        points = rng.uniform((west, north), (east, south), (count, 2))
        sites.append(points[lie_inside(ground, *points.T)])
    for parcel in parcels:
        for start, end in list(pairwise(parcel.exterior.coords))[:2]:
            if rng.random() < 0.45:
                row = np.linspace(start, end, int(np.hypot(*np.subtract(end, start)) / 3.6))
                sites.append(row[rng.random(len(row)) < 0.85])
    points = np.concatenate(sites)
    points += rng.normal(0, 0.5, points.shape)
    points = points[~lie_inside(taken, *points.T)]
    return np.column_stack([points, rng.uniform(1.6, 3.8, len(points))])


def _standing_things(
    canvas: Canvas, houses: list[NDArray[np.float64]], trees: NDArray[np.float64]
) -> None:
    """Shadows first, then roofs and crowns, lit from the south-east."""
    rng, shadows = canvas.rng, canvas.blank()
    for house in houses:
        hull = shapely.multipoints(np.vstack([house, house + 4.5 * _SHADOW])).convex_hull
        canvas.polygon(hull.exterior.coords, (255,), shadows)
    for *centre, radius in trees:
        for height in (0.8, 1.5):
            canvas.disc(centre + _SHADOW * radius * height, radius * 0.85, (255,), shadows)
    shade = np.atleast_3d(cv2.GaussianBlur(shadows, (0, 0), 1.2).astype(np.float32) / 255)
    canvas.scale(1 - shade * np.array([0.66, 0.62, 0.48], np.float32))

    for a, b, c, d in houses:
        colour, ridge = np.array(_ROOFS[rng.integers(len(_ROOFS))]), ((a + d) / 2, (b + c) / 2)
        for eaves in ((b, a), (c, d)):
            facing = (eaves[1] - ridge[0]) / np.hypot(*(eaves[1] - ridge[0]))
            canvas.polygon([*ridge, *eaves], colour * (0.95 - 0.22 * (facing @ _SHADOW)))
        canvas.line(ridge, 0.25, colour * 1.1)
        canvas.polygon(rectangle(0.3 * a + 0.45 * c + 0.25 * d, 0.8, 0.8, 0), (60, 56, 56))
    for *centre, radius in trees:
        colour = np.array([70, 98, 58]) * rng.uniform(0.8, 1.3) + rng.normal(0, 4, 3)
        canvas.disc(centre, radius * 0.9, colour * 0.6)
        for offset in rng.normal(0, 0.4, (26, 2)).clip(-0.75, 0.75):
            light = 1 - 0.5 * (offset @ _SHADOW) + rng.normal(0, 0.1)
            canvas.disc(centre + offset * radius, radius * rng.uniform(0.12, 0.28), colour * light)

"""Loading frames with their cameras, poses and terrain. Every fault is found before any work."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from qc.engine.frame import Frame
from qc.engine.lens import folds_inside
from qc.engine.sources import Source, place_frame, place_ortho, view_bounds
from qc.engine.terrain import Terrain
from qc.formats.cameras import Camera, read_cameras
from qc.formats.crs import metres_per_unit, parse_crs, transformer
from qc.formats.delivery import TileFile, discover
from qc.formats.header import read_header
from qc.formats.orientation import AngleUnit, Orientation, Pose, frame_key, read_orientation
from qc.formats.raster import UnreadableError
from qc.formats.vectors import extent_text
from qc.runtime.workers import Workers
from rules.errors import InputError
from rules.evidence.header import BandLayout, Crs, Header
from rules.evidence.lot import commonest
from rules.wording import counted, listed, number

Image = tuple[TileFile, Header]


@dataclass(frozen=True)
class Geometry:
    """The files and options that place frames on the ground."""

    camera: Path | None = None
    orientation: Path | None = None
    dtm: Path | None = None
    crs: str | None = None
    angles: AngleUnit | None = None
    curvature: bool = False
    refraction: bool = False


@dataclass(frozen=True)
class Flight:
    """Sources in one CRS, and what was assumed about them."""

    sources: tuple[Source, ...]
    crs: Crs
    notes: tuple[str, ...]


def refuse(problems: Sequence[str]) -> None:
    """Raise all the problems at once, so that they can be mended at once."""
    if problems:
        more = [f"And {len(problems) - 20} more."] if len(problems) > 20 else []
        raise InputError("\n".join([*problems[:20], *more]))


def find_images(
    paths: Sequence[Path], bands: BandLayout | None, out: Path | None, workers: Workers
) -> list[Image]:
    """The images under some paths, with their headers. Heights found in a folder are left out."""

    def opened(file: TileFile) -> Image | str:
        try:
            return file, read_header(file, bands)
        except UnreadableError as error:
            return f"{file.path}: {error.failure.reason}"

    found = list(workers.run(partial(opened, file) for file in discover(paths, out).files))
    problems = [item for item in found if isinstance(item, str)]
    images = [i for i in found if not isinstance(i, str) and (i[1].bands.measurable or i[0].named)]
    usual = commonest(header.bands.kind for _, header in images)
    names: dict[str, Path] = {}
    for file, header in images:
        if not header.bands.measurable:
            problems.append(f"{file.path} is {header.bands.dtype}, not unsigned 8 or 16 bit.")
        elif header.bands.problem or header.bands.kind != usual:
            cause = header.bands.problem or f"It is {header.bands.kind}, but most are {usual}."
            problems.append(f"{file.path}: {cause}")
        if (twin := names.setdefault(frame_key(file.path.name), file.path)) != file.path:
            problems.append(f"{file.path} and {twin} have the same name.")
    refuse(problems or [f"No images found in {listed(map(str, paths))}."] * (not images))
    return images


def load_flight(images: Sequence[Image], geometry: Geometry, workers: Workers) -> Flight:
    """Frames if a camera is given, and else ready orthophotos."""
    stated = parse_crs(geometry.crs) if geometry.crs else None
    given = [geometry.camera, geometry.orientation, geometry.dtm]
    if not any(given):
        return _ready_orthophotos(images, stated, workers)
    if not (geometry.camera and geometry.orientation and geometry.dtm):
        raise InputError("Frames need all of --camera, --orientation and --dtm.")
    cameras = read_cameras(geometry.camera)
    orientation = read_orientation(geometry.orientation, geometry.angles)
    terrain = Terrain.open(geometry.dtm, stated or orientation.crs)
    _refuse_other_units(terrain.crs)
    origin = "--crs" if stated else "the orientation" if orientation.crs else "the terrain model"
    notes = [*orientation.notes, f"The CRS is {terrain.crs}, from {origin}."]

    problems: list[str] = []
    jobs = []
    for file, header in images:
        try:
            pose = pose_of(file.path, orientation)
            camera = camera_of(pose, cameras, geometry.camera, (header.width, header.height))
            frame = frame_in(terrain.crs, pose, camera, orientation.crs)
            frame = replace(frame, curvature=geometry.curvature, refraction=geometry.refraction)
            jobs.append((file.path.stem, file.path, header, frame, terrain, pose.time))
        except InputError as error:
            problems.append(f"{file.path.name}: {error}")
    placed = list(workers.run(partial(place_frame, *job) for job in jobs))
    if lost := [job for job, source in zip(jobs, placed, strict=True) if source is None]:
        problems.append(_missed([job[0] for job in lost], [job[3] for job in lost], terrain))
    refuse(problems)
    sources = tuple(source for source in placed if source)
    return Flight(sources, terrain.crs, (*notes, *_terrain_notes(sources)))


def _refuse_other_units(crs: Crs) -> None:
    if crs.geographic or abs(metres_per_unit(crs, 0, 0)[0] - 1) > 0.01:
        raise InputError(f"Production needs a CRS in metres, not {crs}; give one with --crs.")


def _ready_orthophotos(images: Sequence[Image], stated: Crs | None, workers: Workers) -> Flight:
    hint = "is not georeferenced; frames need --camera, --orientation and --dtm."
    refuse([f"{file.path} {hint}" for file, header in images if header.transform is None])
    crs = stated or commonest(header.crs for _, header in images)
    if crs is None:
        raise InputError("The orthophotos declare no CRS; give it with --crs.")
    _refuse_other_units(crs)
    sources = tuple(workers.run(partial(place_ortho, f.path, header, crs) for f, header in images))
    refuse([f"{source.path} holds no image." for source in sources if source.footprint.is_empty])
    notes = ["The images are taken as ready orthophotos, since no camera is given."]
    if any(source.nodata == 0 and source.header.nodata is None for source in sources):
        notes.append("In orthophotos that declare no nodata, 0 in all bands is taken for it.")
    return Flight(sources, crs, tuple(notes))


def with_poses(images: Sequence[Image], geometry: Geometry) -> list[Image]:
    """The images that are frames of an orientation: it names them, and a camera has their size."""
    if not (geometry.camera and geometry.orientation):
        return []
    orientation = read_orientation(geometry.orientation, geometry.angles)
    sizes = {camera.size for camera in read_cameras(geometry.camera).values()}
    frames = []
    for file, header in images:
        with suppress(InputError):
            pose_of(file.path, orientation)
            if (header.width, header.height) in sizes or header.transform is None:
                frames.append((file, header))
    return frames


def pose_of(path: Path, orientation: Orientation) -> Pose:
    """A frame's pose: by its name, or else by the number that its name ends with."""
    key = frame_key(path.name)
    poses = [pose for pose in orientation.poses if frame_key(pose.name) == key]
    if not poses and (ending := re.search(r"\d+$", key)):
        numbered = (pose for pose in orientation.poses if pose.name.isdecimal())
        poses = [pose for pose in numbered if int(pose.name) == int(ending[0])]
    if len(poses) != 1:
        raise InputError(f"it has no orientation in {orientation.path}.")
    return poses[0]


def camera_of(
    pose: Pose, cameras: dict[str, Camera], path: Path, size: tuple[int, int] | None = None
) -> Camera:
    """The camera that a pose names, or the only one. It must fit the image."""
    camera = cameras.get((pose.camera or "").removeprefix("v2 "))
    if camera is None and len(cameras) > 1:
        raise InputError(f"its camera must be one of those in {path}: {listed(cameras)}.")
    camera = camera or next(iter(cameras.values()))
    if camera.size is None:
        raise InputError(f"{path} describes film; run `orthoqc orient --fiducials` on it first.")
    if folds_inside(camera):
        raise InputError(f"the distortion in {path} folds the image over; check its unit.")
    if size and size != camera.size:
        sizes = [f"{width} × {height} px" for width, height in (size, camera.size)]
        raise InputError(f"its size is {sizes[0]}, but the camera in {path} has {sizes[1]}.")
    if pose.focal_mm and camera.focal_mm and abs(pose.focal_mm - camera.focal_mm) > 0.05:
        lengths = f"{pose.focal_mm:g} mm, but the camera in {path} has {camera.focal_mm:g} mm"
        raise InputError(f"its orientation has a focal length of {lengths}.")
    return camera


def frame_in(crs: Crs | None, pose: Pose, camera: Camera, pose_crs: Crs | None) -> Frame:
    """A frame in our CRS. The turn and scale between two CRSs are taken at the camera."""
    (x, y, z), to_camera = pose.position, pose.rotation.T
    if crs and pose_crs and pose_crs != crs:
        _refuse_other_units(pose_crs)
        east, north = transformer(pose_crs, crs).transform([x, x + 100, x], [y, y, y + 100])
        plane = np.eye(3)
        plane[:2, :2] = np.array([east[1:], north[1:]]) - np.array([east[:1], north[:1]])
        plane[:2, :2] /= 100
        (x, y), to_camera = (east[0], north[0]), to_camera @ np.linalg.inv(plane)
    return Frame(camera, (x, y, z), to_camera)


def _missed(names: list[str], frames: list[Frame], terrain: Terrain) -> str:
    views = [shapely.box(*view_bounds(frame, 0)) for frame in frames]
    spans = extent_text(tuple(shapely.total_bounds(views))), extent_text(terrain.extent.bounds)
    cause = "Check the CRS, and that the easting comes first."
    if shapely.intersects(views, terrain.extent).all():
        cause = "The cameras may lie below the terrain or look upwards, or the model be void there."
    return (
        f"The terrain model {terrain.path} misses {counted(len(names), 'frame')} ({listed(names)})."
        f" The frames span {spans[0]}, and the model {spans[1]}. {cause}"
    )


def _terrain_notes(sources: Sequence[Source]) -> list[str]:
    notes = ["Camera heights and the terrain model are taken to have the same height datum."]
    if voids := [
        f"{s.id} ({number(s.void_percent, digits=2)} %)" for s in sources if s.void_percent
    ]:
        notes.append(f"Voids in the terrain model are interpolated under {listed(voids)}.")
    if cut := [
        f"{s.id} ({s.off_terrain_percent:.0f} %)" for s in sources if s.off_terrain_percent > 1
    ]:
        notes.append(f"The terrain model ends inside {listed(cut)}; that part is left out.")
    return notes

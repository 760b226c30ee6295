"""Every reader that we wrote, with a sound file for it. The tests and the fuzzer share them.

`python -m tests.parsers -max_total_time=600` fuzzes them, and needs `pip install atheris`.
"""

import sys
import tempfile
from contextlib import nullcontext, suppress
from pathlib import Path

if __name__ == "__main__":
    import atheris

with atheris.instrument_imports(["qc", "rules"]) if __name__ == "__main__" else nullcontext():
    from qc.formats.cameras import read_cameras
    from qc.formats.checkpoints import read_checkpoints
    from qc.formats.documents import read_document
    from qc.formats.ground_control import read_control, read_marks
    from qc.formats.orientation import read_orientation
    from qc.formats.product_metadata import read_metadata
    from qc.formats.tab import read_tab
    from qc.formats.vectors import read_area
    from qc.formats.vrt import read_listing
    from qc.formats.world_file import read_world_file
    from rules.errors import InputError
    from rules.specs.combine import load_spec

SQUARE = '{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]]]}'
FEATURES = (
    f'{{"type":"FeatureCollection","features":[{{"properties":{{"a":1}},"geometry":{SQUARE}}}]}}'
)
READERS = {
    "points.csv": (read_checkpoints, "id;x;y;ortho_x;ortho_y;use\nA;1,5;2;1,6;2;no: moved\n"),
    "control.csv": (read_control, "id,x,y,z,sigma\nA,1,2,3,0.1\n"),
    "titled.csv": (read_checkpoints, "In cm\n;Residuals;\nid;E;N\n1;3;4\n2;5;6\n\nMean;4;5\n"),
    "degrees.csv": (read_checkpoints, "id;lat;lon\nA;55°6'4.5\"N;9 7 41.5 E\n"),
    "a.kof": (read_control, " 01 A 1 2 22 $1\n 05 A 6200000.1 560000.2 3\n"),
    "a.geo": (read_control, 'FileHeader "SBG Object Text"\nbegin\nPoint "1",5,6,7\nend\n'),
    "a.pxy": (read_control, "XYZ-COORD-FILE\n,\nA 6200000.1 560000.2 3,\n"),
    "a.gt": (read_control, "9 0 4 1 6200000.1 560000.2 3\n"),
    "gcp_list.txt": (read_marks, "EPSG:25832\n5 6 7 8 9 a.tif A\n"),
    "drone.csv": (read_orientation, "name,lat,lon,alt,yaw,pitch,roll\na,55.1,9.1,9,1,2,3\n"),
    "camera.txt": (read_cameras, "ppax = 2\nppay = 1\nfocal = 4\nwidth = 4\nheight = 3\n"),
    "camera.xml": (
        read_cameras,
        "<calibration><width>4</width><height>3</height><f>4</f></calibration>",
    ),
    "marks.csv": (read_marks, "# id, image, x, y\n1, 2, 3.5, 4\n"),
    "eo.csv": (
        read_orientation,
        "name x y z omega phi kappa time\na 1 2 3 0 0 9 2026-04-21T10:00Z\n",
    ),
    "eo.ori": (read_orientation, "1 120 5 6 7\n1 0 0 0 1\n0 0 0 1\n"),
    "camera.yaml": (read_cameras, "a: {type: brown, im_size: [4, 3], focal_len: 1, k1: 0.1}\n"),
    "scan.yaml": (
        read_cameras,
        "focal_mm: 9\nimage_size_px: [4, 3]\nscan_affine: [1, 0, 0, 0, 1, 0]",
    ),
    "a.tfw": (read_world_file, "0.2\n0\n0\n-0.2\n560000.1\n6199999.9\n"),
    "a.tab": (read_tab, 'File "a.tif"\n(0,9) (0,0)\n(9,9) (9,0)\n(9,0) (9,9)\n'),
    "uttag.json": (read_document, FEATURES),
    "area.geojson": (lambda path: read_area(path, None), FEATURES),
    "metadata.toml": (read_metadata, '[product]\nbits = 8\nextent = [0, 0, 1, 1]\nbands = "rgb"\n'),
    "contract.toml": (
        lambda path: load_spec([path]),
        'extends = []\n[rules]\nformat.crs = "off"\n',
    ),
    "mosaik.vrt": (
        lambda path: read_listing(path, {}),
        "<VRTDataset><GeoTransform>0,1,0,0,0,-1</GeoTransform></VRTDataset>",
    ),
}


def read(folder, name, content):
    """Read some bytes as a file of this name. Anything but an `InputError` is our fault."""
    (path := folder / name).write_bytes(content)
    with suppress(InputError):
        return READERS[name][0](path)
    return None


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work, tempfile.TemporaryDirectory() as corpus:
        names = list(READERS)
        for number, (_, text) in enumerate(READERS.values()):
            Path(corpus, str(number)).write_bytes(bytes([number]) + text.encode())
        atheris.Setup(
            [*sys.argv, corpus],
            lambda data: data and read(Path(work), names[data[0] % len(names)], data[1:]),
        )
        atheris.Fuzz()

import shutil
import zipfile

import boto3
import pytest
from moto.server import ThreadedMotoServer

import qc
from qc.formats import packed
from tests.builders import at, ring_residuals, scene, write_world_file
from tests.storage import use_local_storage


def test_a_zipped_delivery_gives_the_findings_of_the_folder(lot, orthoqc, decoded):
    tile = lot.tile("Så så/blåbær ø.TIF")
    write_world_file(tile.with_suffix(".TFW"), at(east_px=1))
    lot.points(ring_residuals(0.1)).rename(lot.folder / "checkpoints.csv")
    archive = shutil.make_archive(lot.root / "lot", "zip", lot.folder)
    plain = lot.check("orto2")
    for _ in range(2):
        assert qc.check(archive, lot.out, spec="orto2").findings == plain.findings
    assert len(decoded) == 2
    assert orthoqc("verify", lot.out).exit_code == 0
    tile.with_suffix(".TFW").unlink()
    shutil.make_archive(lot.root / "lot", "zip", lot.folder)
    assert orthoqc("verify", lot.out).exit_code == 1
    assert qc.check(archive, lot.out).verdict == "accepted"


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [("../a.tif", 9, "outside"), ("/a.tif", 9, "outside"), ("a.tif", 9_000_000, "times its size")],
)
def test_an_archive_cannot_reach_outside_or_blow_up(lot, monkeypatch, name, size, cause):
    monkeypatch.setattr(packed, "_ANY_RATIO_BYTES", 1000)
    with zipfile.ZipFile(path := lot.root / "lot.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo(name), bytes(size), zipfile.ZIP_DEFLATED)
    with pytest.raises(qc.InputError, match=cause):
        qc.check(path, lot.out)
    assert not list(lot.root.rglob("a.tif"))


def test_a_damaged_archive_is_named(lot):
    (path := lot.root / "lot.zip").write_bytes(b"PK\3\4 and no more")
    with pytest.raises(qc.InputError, match=r"lot\.zip cannot be unpacked"):
        qc.check(path)


@pytest.fixture
def storage(monkeypatch):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    use_local_storage(monkeypatch, server.get_host_and_port()[1])
    yield boto3.client("s3")
    server.stop()


def test_tiles_are_read_from_storage_and_only_a_changed_one_again(lot, orthoqc, storage, decoded):
    lot.grid(2, 1)
    storage.create_bucket(Bucket="lots")
    for path in lot.folder.iterdir():
        storage.upload_file(path, "lots", f"2026/{path.name}")
    storage.put_object(Bucket="lots", Key="2026-old/broken.tif", Body=b"")
    assert orthoqc("check", "s3://lots/2026", "--out", lot.out).exit_code == 0
    storage.upload_file(lot.tile("0_0.tif", scene(seed=1)), "lots", "2026/0_0.tif")
    result = qc.check("s3://lots/2026", lot.out)
    assert sorted(decoded) == ["0_0.tif", "0_0.tif", "1_0.tif"]
    assert result.tiles == lot.check().tiles
    assert "cannot be read" in orthoqc("check", "s3://absent", "--out", lot.out).output


@pytest.mark.parametrize(
    ("record", "offset", "cause"), [(b"PK\5\6", 4, "split archive"), (b"PK\1\2", 8, "a password")]
)
def test_a_split_archive_and_one_with_a_password_are_called_so(lot, record, offset, cause):
    with zipfile.ZipFile(path := lot.root / "lot.zip", "w") as archive:
        archive.writestr("a.tif", b"")
    content = bytearray(path.read_bytes())
    content[content.index(record) + offset] = 1  # the part's number, or the flag for encryption
    path.write_bytes(content)
    with pytest.raises(qc.InputError, match=cause):
        qc.check(path, lot.out)

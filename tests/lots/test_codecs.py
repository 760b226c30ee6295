import struct

import pytest
import rasterio

from tests.builders import only, scene

LOSSLESS = "format.compression.lossless = true"
LZW = 5
JPEG_XL = 50002


def recode_last_image(path, code):
    """Give the last LZW image in a TIFF another compression code."""
    entry = struct.pack("<HHI", 259, 3, 1)
    before, found, after = path.read_bytes().rpartition(entry + struct.pack("<H", LZW))
    assert found
    path.write_bytes(before + entry + struct.pack("<H", code) + after)


def blank_out(path, text):
    content = path.read_bytes()
    assert text in content
    path.write_bytes(content.replace(text, b"x" * len(text)))


@pytest.mark.parametrize("code", [JPEG_XL, 34712, 22610])
def test_a_missing_codec_is_not_the_deliverys_fault(lot, code):
    recode_last_image(lot.tile(compress="lzw"), code)
    result = lot.check()
    finding = only(result, "format.readable")
    assert (result.verdict, finding.status) == ("incomplete", "not_run")
    assert "gdal_translate" in finding.message


@pytest.mark.parametrize("external", [False, True])
@pytest.mark.parametrize("damage", ["cut", "zeroed"])
def test_an_overview_that_gdal_cannot_find_any_more_is_damage(lot, external, damage):
    path = lot.tile(pixels=scene(256))
    with rasterio.Env(TIFF_USE_OVR=external), rasterio.open(path, "r+") as dataset:
        dataset.build_overviews([2, 4])
    assert lot.finding("format.readable").status == "pass"
    path = path.with_name("a.tif.ovr") if external else path
    content = path.read_bytes()
    last = content.rindex(struct.pack("<HHII", 254, 4, 1, 1)) - 2
    rest = b"" if damage == "cut" else bytes(100) + content[last + 100 :]
    path.write_bytes(content[:last] + rest)
    assert lot.finding("format.readable").status == "fail"


@pytest.mark.parametrize("external", [False, True])
def test_a_missing_codec_in_an_overview_is_no_damage_either(lot, external):
    path = lot.tile(pixels=scene(256), compress="lzw")
    options = {"TIFF_USE_OVR": external, "COMPRESS_OVERVIEW": "LZW"}
    with rasterio.Env(**options), rasterio.open(path, "r+") as dataset:
        dataset.build_overviews([2])
    recode_last_image(path.with_name("a.tif.ovr") if external else path, JPEG_XL)
    assert lot.finding("format.readable").status == "not_run"


@pytest.mark.parametrize("method", ["lerc", "lerc_deflate", "lerc_zstd"])
@pytest.mark.parametrize(
    ("bound", "status"), [(0, "pass"), (0.5, "pass"), (1, "fail"), (8, "fail")]
)
def test_lerc_is_judged_by_the_bound_in_its_blocks(lot, method, bound, status):
    path = lot.tile(pixels=scene(), compress=method, max_z_error=bound)
    with rasterio.open(path) as dataset:
        assert (dataset.read() == scene()).all() == (status == "pass")
    path.write_bytes(path.read_bytes().replace(b"MAX_Z_ERROR", b"NOT_WRITTEN"))  # as in GDAL 3.6
    assert lot.finding("format.compression", rules=LOSSLESS).status == status


@pytest.mark.parametrize("method", ["lerc", "lerc_deflate", "lerc_zstd"])
def test_lerc_whose_bound_cannot_be_read_is_not_called_lossless(lot, method):
    path = lot.tile(compress=method)
    with rasterio.open(path) as dataset:
        size = dataset.block_size(1, 3, 0)
        offset = int(dataset.get_tag_item("BLOCK_OFFSET_0_3", "TIFF", bidx=1))
    content = path.read_bytes()
    path.write_bytes(content[:offset] + bytes(size) + content[offset + size :])
    assert lot.finding("format.compression", rules=LOSSLESS).status == "review"


@pytest.mark.parametrize(
    ("name", "profile", "status"),
    [
        ("a.tif", {"compress": "webp", "webp_lossless": True}, "pass"),
        ("a.tif", {"compress": "webp"}, "fail"),
        ("a.jp2", {"driver": "JP2OpenJPEG", "reversible": True, "quality": 100}, "pass"),
        ("a.jp2", {"driver": "JP2OpenJPEG", "reversible": True, "quality": 10}, "fail"),
        ("a.jp2", {"driver": "JP2OpenJPEG"}, "fail"),
    ],
)
def test_webp_and_jpeg_2000_are_lossless_when_their_encoder_says_so(lot, name, profile, status):
    lot.tile(name, **profile)
    assert lot.finding("format.compression", rules=LOSSLESS).status == status


def test_reversible_jpeg_2000_may_have_been_cut_to_size(lot):
    path = lot.tile("a.jp2", driver="JP2OpenJPEG", reversible=True, quality=10)
    blank_out(path, b"LOSSY settings used")
    finding = lot.finding("format.compression", rules=LOSSLESS)
    assert finding.status == "review"
    assert "lossless" not in finding.message
    other_method = f'{LOSSLESS}\nformat.compression.allowed = ["lzw"]'
    assert lot.finding("format.compression", rules=other_method).status == "fail"

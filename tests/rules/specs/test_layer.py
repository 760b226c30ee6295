import pytest

from rules.specs.layer import FOLDER, Layer
from rules.specs.model import SpecFile


@pytest.mark.parametrize(
    ("folder", "builtin"),
    [
        (FOLDER, True),
        (FOLDER.parent, False),
        (FOLDER / "own", False),
        (FOLDER.with_name("specs-2"), False),
    ],
)
def test_only_a_file_in_the_products_own_folder_is_built_in(folder, builtin):
    assert Layer(folder / "orto2.toml", "", SpecFile()).builtin is builtin

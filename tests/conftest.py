import signal

import pytest
from click.testing import CliRunner
from hypothesis import settings

from qc.cli.main import main
from qc.measure.pixels import reading
from tests.builders import Lot
from tests.outside_data import data, oracle  # noqa: F401 (fixtures)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def lot(tmp_path):
    return Lot(tmp_path)


@pytest.fixture
def orthoqc():
    """The command line, in this process."""
    return lambda *args: CliRunner().invoke(main, [str(arg) for arg in args])


@pytest.fixture
def decoded(monkeypatch):
    """The names of the tiles whose pixels were decoded, as a list that grows."""
    names, scan = [], reading.scan_span

    def counting(path, *args):
        names.append(path.name)
        return scan(path, *args)

    monkeypatch.setattr(reading, "scan_span", counting)
    return names


@pytest.fixture(scope="session", autouse=True)
def _children_hear_ctrl_c():
    """A shell starts background jobs with SIGINT ignored, and child processes inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)

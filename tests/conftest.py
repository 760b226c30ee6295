import signal
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from qc.cli.main import main
from qc.measure.pixels import reading
from reports.language import language_of
from rules import judge
from rules.messages import VERBATIM, messages_of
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


@pytest.fixture(autouse=True)
def _every_finding_can_be_translated(monkeypatch, request):
    """Whatever a built-in rule says in any test must be made of messages that Danish has."""
    danish = language_of("da")
    findings = judge._findings
    untold = set()

    def planted(message, evidence):
        """Whether these are words that the test itself put in the evidence, as a reader's fault."""
        if message.id != VERBATIM:
            return False
        words = message.values["text"]
        sources = (request.path, Path(__file__).with_name("evidence.py"))
        written = any(words in source.read_text(encoding="utf-8") for source in sources)
        return written and words in repr(evidence)

    def checking(requirement, *evidence):
        for finding in findings(requirement, *evidence):
            if requirement.rule.check.__module__.startswith("rules."):
                labels = (place.label for place in finding.places)
                for text in filter(None, (finding.wording, finding.limit_wording, *labels)):
                    ours = [one for one in messages_of(text) if not planted(one, evidence)]
                    if danish.retell(ours, frozenset()) is None:
                        untold.add(str(text))
            yield finding

    monkeypatch.setattr(judge, "_findings", checking)
    yield
    assert not untold, "make these with `say`, and see docs/translating.md"


@pytest.fixture(scope="session", autouse=True)
def _children_hear_ctrl_c():
    """A shell starts background jobs with SIGINT ignored, and child processes inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)

"""One run: its workers, its result folder with the cache, and its notes."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from qc.formats.result_folder import claim
from qc.runtime.cache import EvidenceCache
from qc.runtime.workers import Workers, thread_pool


@dataclass(frozen=True)
class Run:
    """How the work is done. Nothing here but the inspection record in `out` moves a verdict."""

    workers: Workers
    out: Path | None  # None: nothing is written
    cache: EvidenceCache
    resources: ExitStack  # closed when the run ends
    notes: list[str] = field(default_factory=list)  # what was assumed on the way

    def claim_folder(self) -> None:
        """Make the result folder, and keep other runs out of it until this one ends."""
        if self.out:
            self.resources.enter_context(claim(self.out))


@contextmanager
def running(
    out: Path | None,
    workers: int | None = None,
    progress: bool = False,
    scheduler: str | None = None,
) -> Iterator[Run]:
    """A run that lasts as long as the block. It writes nothing until its folder is claimed."""
    cache = EvidenceCache(out / ".cache" if out else None)
    # The workers stop first, so that none of them outlasts the lock on the folder.
    with ExitStack() as resources, thread_pool(workers, progress, scheduler) as pool:
        yield Run(pool, out, cache, resources)

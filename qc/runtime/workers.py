"""A pool of workers whose results come back in order, and a progress bar."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TypeVar

import cv2
from tqdm import tqdm

from qc.formats.raster import small_block_cache
from qc.runtime.cluster import connected
from rules.errors import InputError

T = TypeVar("T")

_MOST_BY_DEFAULT = 8  # beyond this the disk is the limit, and memory still grows
_AHEAD_PER_WORKER = 3
_MOST_UNSCALED = 9999  # a larger total is shown in thousands or millions


@dataclass(frozen=True)
class Workers:
    """Runs tasks side by side."""

    executor: Executor | None  # None: in the calling thread
    count: int
    show_progress: bool
    cluster: "Workers | None" = None  # takes the work on whole tiles, if there is one

    def in_background(self, task: Callable[[], object]) -> None:
        """Start work that a later call repeats if it must, and then reports any error of."""
        if self.executor:
            self.executor.submit(task)

    def run(self, tasks: Iterable[Callable[[], T]], ahead: int = 0) -> Iterator[T]:
        """The tasks' results, in order. Only a few run ahead, so results do not pile up."""
        if self.executor is None:
            yield from (task() for task in tasks)
            return
        pending: deque[Future[T]] = deque()
        for task in tasks:
            pending.append(self.executor.submit(task))
            if len(pending) > _AHEAD_PER_WORKER * self.count + ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    @contextmanager
    def progress(self, what: str, total: int, unit: str) -> Iterator[Callable[[int], None]]:
        """A bar on standard error, and the function that moves it from any thread."""
        lock = threading.Lock()
        hidden = not (self.show_progress and total)
        with tqdm(
            desc=what,
            total=total,
            unit=unit,
            unit_scale=total > _MOST_UNSCALED,
            disable=hidden,
            leave=False,
        ) as bar:

            def advance(amount: int) -> None:
                with lock:
                    bar.update(amount)

            yield advance


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def one_by_one() -> Workers:
    """For work that is itself one task of a pool."""
    return Workers(None, 1, False)


@contextmanager
def thread_pool(
    count: int | None, show_progress: bool, scheduler: str | None = None
) -> Iterator[Workers]:
    """Threads, which suffice because GDAL and OpenCV work outside the interpreter's lock."""
    if count is None:
        count = min(_cores(), _MOST_BY_DEFAULT)
    if count < 1:
        raise InputError(f"workers must be at least 1, not {count}.")
    opencv_threads = cv2.getNumThreads()
    cv2.setNumThreads(1)  # the pool is busy on every core already
    executor = ThreadPoolExecutor(count)
    try:
        with ExitStack() as stack:
            stack.enter_context(small_block_cache(count))
            cluster = None
            if scheduler:
                far_executor, far_count = stack.enter_context(connected(scheduler))
                cluster = Workers(far_executor, far_count, show_progress=False)
            yield Workers(executor, count, show_progress, cluster)
    finally:
        executor.shutdown(cancel_futures=True)
        cv2.setNumThreads(opencv_threads)

"""Work done a little ahead of its use, on a second core."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def one_ahead(work: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    """Like `map`, but each result is prepared while the caller uses the one before. No two tasks overlap.

    >>> list(one_ahead(abs, [-1, -2, -3]))
    [1, 2, 3]
    """
    result = work(tasks[0])
    for task in tasks[1:]:
        wait = _start(partial(work, task))
        yield result
        result = wait()
    yield result


def _start(job: Callable[[], Result]) -> Callable[[], Result]:
    # The thread ends with its job, so none is left behind by a caller who stops early.
    pool = ThreadPoolExecutor(max_workers=1)
    try:
        return pool.submit(job).result
    except RuntimeError:  # a browser has no threads
        return job
    finally:
        pool.shutdown(wait=False)

"""Results that are kept, so that asking again costs nothing."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from crmlib.base.user_code import is_built_in

Result = TypeVar("Result")


class Memory(Generic[Result]):
    """The results last used, up to `limit` bytes by `size`. It keeps none that a user's code took part in."""

    def __init__(self, limit: int, size: Callable[[Result], int]) -> None:
        self._limit, self._size = limit, size
        self._results: dict[Hashable, Result] = {}  # the last used comes last
        self._lock = threading.Lock()
        self.bytes_held = 0

    def recall(self, inputs: Hashable, compute: Callable[[], Result]) -> Result:
        if not is_built_in(inputs):
            return compute()
        result = self._results.get(inputs) or compute()
        with self._lock:
            self._forget(inputs)
            if self._size(result) <= self._limit:
                self._results[inputs] = result
                self.bytes_held += self._size(result)
            while self.bytes_held > self._limit:
                self._forget(next(iter(self._results)))
        return result

    def _forget(self, inputs: Hashable) -> None:
        if inputs in self._results:
            self.bytes_held -= self._size(self._results.pop(inputs))

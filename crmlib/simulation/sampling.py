"""Which scenarios are drawn, and their shocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, pairwise

import numpy as np

from crmlib.base.arrays import Array
from crmlib.base.checks import check_count
from crmlib.base.errors import InputError
from crmlib.base.lookahead import one_ahead
from crmlib.model.formulas import Model
from crmlib.model.transitions import Transitions

MAX_PATHS = 1_000_000
MAX_PATH_STEPS = 4_000_000_000
# Each group of scenarios has its own random stream, so a scenario's shocks do not depend on how many are run.
# Changing GROUP would change every seeded result, and changing BLOCK their last digits.
GROUP = 100
BLOCK = 16
GROUPS_PER_CHUNK = 50
BLOCKS_PER_DRAW = 400  # over all the groups: enough to be worth a thread, and about 10 MB


@dataclass(frozen=True)
class Sampling:
    """Which scenarios are drawn, and how."""

    model: Model
    n_paths: int
    seed: int
    scheme: str = "exact"
    steps_per_year: int = 400

    def __post_init__(self) -> None:
        check_count("n_paths", self.n_paths, 1, MAX_PATHS)
        check_count("seed", self.seed, 0, 2**64 - 1)
        check_count("steps_per_year", self.steps_per_year, 12, 100_000)
        if int(self.n_paths) * self.steps > MAX_PATH_STEPS:
            raise InputError(
                f"n_paths times the number of steps may be at most {MAX_PATH_STEPS:,}; "
                f"with {self.steps:,} steps, take at most {MAX_PATH_STEPS // self.steps:,} paths"
            )
        self.transitions  # noqa: B018 (checks the scheme before any solve)

    @property
    def steps(self) -> int:
        return max(round(self.model.params.horizon * self.steps_per_year), 1)

    @property
    def times(self) -> Array:
        return np.linspace(0, self.model.params.horizon, self.steps + 1)

    @property
    def transitions(self) -> Transitions:
        return Transitions(self.model, self.model.params.horizon / self.steps, self.scheme)

    def chunks(self) -> list[range]:
        groups = -(-self.n_paths // GROUP)
        return [range(g, min(g + GROUPS_PER_CHUNK, groups)) for g in range(0, groups, GROUPS_PER_CHUNK)]

    def shocks(self, groups: range) -> Iterator[tuple[Array, Array]]:
        """Each block's times, and its normal shocks: to capacity and to demand, by step and by path."""
        streams = [np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(g,))) for g in groups]
        times, blocks = self.times, max(BLOCKS_PER_DRAW // len(groups), 1)
        # The first batch is short, since nothing can move until it is drawn.
        ends = [0, *range(BLOCK * -(-blocks // 4), self.steps, BLOCK * blocks), self.steps]
        batches = [range(*pair) for pair in pairwise(ends)]
        # One buffer is filled while the other is read.
        buffers = cycle(np.empty((2, len(streams) * max(map(len, batches)), 2, GROUP)))

        def draw(steps: range) -> Array:
            normals = next(buffers)[: len(streams) * len(steps)].reshape(len(streams), -1, 2, GROUP)
            for stream, out in zip(streams, normals, strict=True):
                stream.standard_normal(out=out)
            return normals.transpose(2, 1, 0, 3)

        for steps, normals in zip(batches, one_ahead(draw, batches), strict=True):
            for first in range(0, len(steps), BLOCK):
                block = normals[:, first : first + BLOCK]
                yield times[steps[first] :][: BLOCK + 1], block.copy().reshape(2, block.shape[1], -1)

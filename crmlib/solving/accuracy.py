"""Solving a problem on nested and on wider meshes, which tells how far the answer can be trusted."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from crmlib import pde
from crmlib.base.errors import SolverError
from crmlib.solving.edges import blame_edge, widen_all
from crmlib.solving.grid import Grid, choose_mesh
from crmlib.solving.problem import Problem, Tolerance, Unknown

# Meshes that differ by this much are too far apart to extrapolate from.
UNRESOLVED = Tolerance(0.2, 0.2)

REMEMBERED_SOLVES = 16
MAX_REMEMBERED_NODES = 250_000  # on the coarser mesh


@dataclass(frozen=True)
class Answer:
    """A solved unknown: its value everywhere and at the start, and which edge of the grid matters, if any."""

    field: pde.Field
    start: float
    truncation: str | None


def solve(problem: Problem, grid: Grid, mesh: pde.Mesh | None = None) -> tuple[Answer, ...]:
    """One answer for each unknown, on `mesh` or the usual one. The last few are not solved a second time."""
    if mesh is None:
        mesh = choose_mesh(problem.model, grid, problem.design)
        if problem.is_repeatable and np.prod(mesh.shape) <= MAX_REMEMBERED_NODES:
            return _remembered(problem, grid)
    return solve_afresh(problem, grid, mesh)


@lru_cache(maxsize=REMEMBERED_SOLVES)
def _remembered(problem: Problem, grid: Grid) -> tuple[Answer, ...]:
    return solve_afresh(problem, grid, choose_mesh(problem.model, grid, problem.design))


def solve_afresh(
    problem: Problem, grid: Grid, mesh: pde.Mesh, *, name_edge: bool = True
) -> tuple[Answer, ...]:
    """Solve on `mesh` and its refinement. Finding which edge matters, with `name_edge`, takes four more."""

    @cache
    def nested(level: int) -> list[pde.Field]:
        return problem.march(nested(level - 1)[0].mesh.refined() if level else mesh)

    @cache
    def widened(level: int) -> list[pde.Field]:
        return problem.march(widen_all(nested(level)[0].mesh)) if grid.check_edges else nested(level)

    def answer(number: int, unknown: Unknown) -> Answer:
        refinement, edges = unknown.tolerances

        def gap(one: list[pde.Field], other: list[pde.Field], tolerance: Tolerance) -> float:
            """How many tolerances apart two solves are at the start."""
            value, allowed = problem.at_start(one[number]), tolerance.of_scale * problem.scale(unknown)
            return abs(problem.at_start(other[number]) - value) / (allowed + tolerance.of_value * abs(value))

        is_hard = grid.resolution is None and gap(nested(0), nested(1), refinement) > 1
        # Finer cells would be wasted on an answer that the edges rule.
        level = int(is_hard and gap(nested(0), widened(0), edges) < 10)
        coarse, fine = nested(level)[number], nested(level + 1)[number]
        truncation = None
        if gap(nested(level), widened(level), edges) > 1:
            truncation = (
                blame_edge(problem, number, coarse) if name_edge else f"{unknown.name} depends on the grid."
            )
        is_resolved = gap(nested(level + 1), nested(level), UNRESOLVED) < 1
        if not (is_resolved or truncation or grid.resolution):
            raise SolverError(
                f"{unknown.name} does not settle: two meshes give {problem.at_start(coarse):,.6g} and "
                f"{problem.at_start(fine):,.6g} {unknown.unit}; give a narrower Grid, or a higher resolution"
            )
        field = pde.extrapolate(coarse, fine) if grid.extrapolate and is_resolved else fine
        return Answer(field, problem.at_start(field), truncation)

    try:
        return tuple(answer(number, unknown) for number, unknown in enumerate(problem.unknowns))
    finally:
        nested.cache_clear()  # it refers to itself, so its fields would wait for the garbage collector

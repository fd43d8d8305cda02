import pytest
from crmlib.explicit import fewest_stable_steps

import crmlib
from crmlib import InputError, SolverError


def test_it_converges_to_the_other_solver_at_second_order(french):
    params = french.replace(horizon=0.5)
    limit = crmlib.solve_producer(params).initial_value
    coarse, fine = (
        crmlib.solve_explicit(params, "producer", (50, 150, cell), (36, 100, 1), 4000).value(0, 90, 60)
        - limit
        for cell in (10, 5)
    )
    assert coarse / fine == pytest.approx(4, rel=0.2)
    assert abs(fine) < 1e-3 * abs(limit)


def test_the_consumers_build_rate_matches_the_other_solver(brief):
    explicit = crmlib.solve_explicit(brief, "consumer", (60, 120, 1), (42, 86, 0.5))
    assert explicit.build_rate(0, 80, 60) == pytest.approx(
        crmlib.solve_consumer(brief).build_rate(0, 80, 60), rel=0.02
    )


def test_an_unstable_step_is_refused(french):
    fewest = fewest_stable_steps(french)
    with pytest.raises(InputError, match=f"unstable.*at least {fewest:,}"):
        crmlib.solve_explicit(french, steps=fewest - 1)


@pytest.mark.parametrize("spacing", [2, 5], ids=["overflows", "stays finite"])
def test_divergence_raises(french, spacing):
    with pytest.raises(SolverError, match="diverged"):
        crmlib.solve_explicit(french, "consumer", (40, 150, spacing), steps=2000)


@pytest.mark.parametrize(
    "options", [{"party": "regulator"}, {"capacity": (40, 150)}, {"demand": (40, 80, 1e-9)}]
)
def test_bad_arguments_are_refused(french, options):
    with pytest.raises(InputError, match=next(iter(options))):
        crmlib.solve_explicit(french, **options)

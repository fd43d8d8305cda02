"""Time the library's main calls, and print the seconds as JSON. It runs on any release of crmlib."""

import itertools
import json
import timeit
from collections.abc import Callable
from unittest import mock

import numpy as np

import crmlib
from crmlib.designs import ReliabilityOption, ShortagePenalty

ROUNDS = 3
_nudges = itertools.count()


def france() -> crmlib.Parameters:
    """The French case, changed in a last digit each time, so that no remembered solve is used."""
    return crmlib.Parameters(a=crmlib.Parameters().a * (1 + 1e-13 * next(_nudges)))


def on_one_thread(job: Callable[[], object]) -> Callable[[], object]:
    """The job as a browser runs it."""
    return mock.patch("threading.Thread.start", mock.Mock(side_effect=RuntimeError))(job)


def main() -> None:
    rng, normals = np.random.default_rng(0), np.empty(20_000_000)
    jobs: dict[str, Callable[[], object]] = {
        "20 million normals": lambda: rng.standard_normal(out=normals),
        "The study": lambda: crmlib.compare_policies(france()),
        "compare_designs": lambda: crmlib.compare_designs(france(), {"option": ReliabilityOption(50, 75)}),
        "tune_design": lambda: crmlib.tune_design(
            france(), ShortagePenalty, {"rate": (1000, 100_000)}, max_hours=3
        ),
        "One firm": lambda: crmlib.solve_producer(france()),
    }
    if hasattr(crmlib.Parameters(), "firms"):
        jobs["Four firms"] = lambda: crmlib.solve_producer(france().replace(firms=4))
        jobs |= {
            f"{name} on one thread": on_one_thread(jobs[name]) for name in ("The study", "compare_designs")
        }
    # Taking turns lets a slow spell of the machine fall on all of them.
    rounds = [[timeit.timeit(job, number=1) for job in jobs.values()] for _ in range(ROUNDS)]
    print(json.dumps(dict(zip(jobs, np.min(rounds, axis=0), strict=True))))


if __name__ == "__main__":
    main()

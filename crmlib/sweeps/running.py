"""Hand out the cases that are not yet saved, and gather the results into a table."""

import queue
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import closing, contextmanager
from dataclasses import asdict
from typing import Any

import pandas as pd

from crmlib.base.checks import check_count, check_type
from crmlib.base.files import PathLike
from crmlib.model.formulas import make_model
from crmlib.model.parameters import Parameters
from crmlib.model.variants import Variant
from crmlib.simulation.indicators import INDICATORS, PERCENTAGES
from crmlib.simulation.sampling import MAX_PATHS, Sampling
from crmlib.solving.grid import Grid, make_grid
from crmlib.sweeps import saving
from crmlib.sweeps.cases import Case, Cases, Changes, expand
from crmlib.sweeps.computing import Result, compute, failure
from crmlib.sweeps.fingerprints import fingerprint

Jobs = dict[int, tuple[Case, str | None]]  # a row's number, its case and its key
Finished = Generator[tuple[int, Result], None, None]


def sweep(
    params: Parameters,
    cases: Cases,
    n_paths: int = 5000,
    seed: int = 0,
    scheme: str = "exact",
    *,
    grid: Grid | None = None,
    variant: Variant | None = None,
    steps_per_year: int = 400,
    pde_hours: bool = False,
    executor: Executor | None = None,
    folder: PathLike | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Solve and simulate many cases, all on the shocks of `compare_policies` with the same seed.

    Parameters
    ----------
    cases
        Changes to `params`: a grid such as `{"sigma_c": [0.1, 0.15], "k": [1e5, 2e5]}`, a list of
        dictionaries, or a DataFrame. A case may also set its own `grid`, `variant` and `design`. A design
        is a `Design`, "without_crm", "no_adjustment" or, if left out, "with_crm": the optimal contract.
    pde_hours
        Add a column of that name: expected shortage hours a year by PDE, with no sampling noise.
    executor
        Any `concurrent.futures` executor, or a Dask client's `get_executor()`. It is left running.
    folder
        Where each case is saved as it finishes. Cases that are already there are not run again.
    progress
        Whether to show a progress bar.

    Returns
    -------
    DataFrame
        One row a case, in order: what was changed, `design`, `status` ("ok", "truncated" or "failed") and
        its `reason`, the producer's `value_alone` and `reservation` in M€, and the mean of each indicator
        and percentage, with its standard error in a column ending in `_se`. A figure that failed or does
        not apply is NaN.

    Examples
    --------
    >>> table = sweep(Parameters(horizon=1), {"sigma_c": [0.1, -0.1]}, n_paths=100, progress=False)
    >>> table["status"].tolist()
    ['ok', 'failed']
    """
    model = make_model(params, variant)
    Sampling(model, check_count("n_paths", n_paths, 2, MAX_PATHS), seed, scheme, steps_per_year)
    check_type("pde_hours", pde_hours, bool, "True")
    check_type("progress", progress, bool, "False")
    if executor is not None:
        check_type("executor", executor, Executor, "ProcessPoolExecutor() or a Dask client.get_executor()")
    base = Case(
        parameters=asdict(params),
        design="with_crm",
        grid=make_grid(grid),
        variant=model.variant,
        n_paths=int(n_paths),
        seed=int(seed),
        scheme=scheme,
        steps_per_year=int(steps_per_year),
        pde_hours=pde_hours,
    )
    changes = expand(cases)
    listed = [base.changed(change) for change in changes]
    results = _run(listed, executor, folder, progress)
    index = cases.index if isinstance(cases, pd.DataFrame) else pd.RangeIndex(len(listed), name="case")
    return _table(changes, listed, results).set_axis(index)


def _run(
    cases: list[Case], executor: Executor | None, folder: PathLike | None, progress: bool
) -> list[Result]:
    keys = [None if folder is None else fingerprint(case) for case in cases]
    store = None if folder is None else saving.prepare(folder)
    saved = (saving.load(store, key) if store and key else None for key in keys)
    results = {number: result for number, result in enumerate(saved) if result}
    jobs = {number: job for number, job in enumerate(zip(cases, keys, strict=True)) if number not in results}
    finished = _here(jobs) if executor is None else _elsewhere(jobs, executor)
    with closing(finished), _bar(progress, len(results), len(cases)) as advance:
        for number, result in finished:
            case, key = jobs[number]
            if store and key and not result.transient:
                saving.save(store, key, case, result)
            results[number] = result
            advance()
    return [results[number] for number in range(len(cases))]


def _here(jobs: Jobs) -> Finished:
    for number, (case, _) in jobs.items():
        yield number, compute(case)


def _elsewhere(jobs: Jobs, executor: Executor) -> Finished:
    # Unlike as_completed, a callback also hears of a future that a shutdown cancels.
    done: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
    pending: dict[Future[Result], int] = {}

    def collect() -> tuple[int, Result]:
        future = done.get()
        error = CancelledError("the executor dropped the case") if future.cancelled() else future.exception()
        return pending.pop(future), future.result() if error is None else failure(error, transient=True)

    try:
        for number, job in jobs.items():
            try:
                future = executor.submit(compute, *job)
            except Exception as error:
                yield number, failure(error, transient=True)
                continue
            pending[future] = number
            future.add_done_callback(done.put)
            while not done.empty():
                yield collect()
        while pending:
            yield collect()
    finally:
        for future in pending:
            future.cancel()


@contextmanager
def _bar(shown: bool, done: int, total: int) -> Iterator[Callable[[], Any]]:
    if not shown:
        yield lambda: None
        return
    from tqdm.auto import tqdm

    # The monitor is a thread, which a browser cannot start.
    bar_type = type("Bar", (tqdm,), {"monitor_interval": 0})
    with bar_type(total=total, initial=done, unit="case", miniters=1) as bar:
        yield bar.update


def _table(changes: list[Changes], cases: list[Case], results: list[Result]) -> pd.DataFrame:
    inputs = dict.fromkeys([*(name for change in changes for name in change), "design"])
    figures = ["value_alone", "reservation", *(["pde_hours"] if cases[0].pde_hours else [])]
    figures += [name + ending for name in INDICATORS | PERCENTAGES for ending in ("", "_se")]
    rows = [
        case.described() | {"status": result.status, "reason": result.reason}
        for case, result in zip(cases, results, strict=True)
    ]
    numbers = pd.DataFrame([result.figures for result in results], columns=figures, dtype=float)
    return pd.DataFrame(rows, columns=[*inputs, "status", "reason"]).join(numbers)

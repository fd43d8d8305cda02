import multiprocessing
import os
import signal
import sys
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import pandas as pd
import pytest
import sweep_helpers
from sweep_helpers import (
    MIXED,
    NOTEBOOK,
    PATIENCE,
    Gated,
    defined,
    narrow,
    processes,
    run,
    wait_until,
    waiting_process,
)

from crmlib.sweeps import keys, saving


@pytest.fixture(scope="module")
def in_process():
    table = run(MIXED)
    assert table["status"].tolist() == ["ok", "truncated", "failed", "ok", "truncated", "ok"]
    return table


def assert_identical(table, expected):
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_a_process_pool_gives_identical_results(method, in_process, tmp_path):
    if method == "fork" and sys.platform != "linux":
        pytest.skip("forking is safe only on Linux")
    with ProcessPoolExecutor(1 if method == "spawn" else 2, multiprocessing.get_context(method)) as pool:
        assert_identical(run(MIXED, executor=pool, folder=tmp_path), in_process)
    # The pool is shut, so these can only come from the folder.
    assert_identical(run(MIXED, executor=pool, folder=tmp_path), in_process)


def test_threads_keep_each_warning_with_its_case_and_leave_the_filters_alone():
    cases = [{"grid": narrow(floor)} if floor else {} for floor in (75, 0, 76, 0, 77, 0)]
    expected = run(cases, pde_hours=True)
    assert expected["reason"].nunique() == 4
    before = list(warnings.filters), warnings.showwarning
    with ThreadPoolExecutor(6) as pool:
        assert_identical(run(cases, pde_hours=True, executor=pool), expected)
    assert (warnings.filters, warnings.showwarning) == before


def losing_a_worker(cases, gate, folder, executor):
    """Sweep, and kill the worker that reaches the gate once the first case is saved."""
    gate.touch()
    with ThreadPoolExecutor(1) as background:
        table = background.submit(run, cases, executor=executor, folder=folder)
        try:
            wait_until(lambda: any(folder.glob("*.json")))
            victim = waiting_process(gate)
            (worker,) = (child for child in multiprocessing.active_children() if child.pid == victim)
            os.kill(worker.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        finally:
            gate.unlink()
        return table.result(PATIENCE)


def test_a_broken_pool_fails_its_cases_for_now(tmp_path):
    gate, folder = tmp_path / "gate", tmp_path / "results"
    cases = [{}, {"design": Gated(str(gate))}, {"k": 1e5}]
    with ProcessPoolExecutor(1, processes()) as pool:
        table = losing_a_worker(cases, gate, folder, pool)
        assert run(cases, executor=pool)["reason"].str.startswith("BrokenProcessPool").all()
    assert table["status"].tolist() == ["ok", "failed", "failed"]
    assert (run(cases, folder=folder)["status"] == "ok").all()


def test_a_worker_with_other_code_saves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(sweep_helpers, "RATE", 51)  # Gated reads it, and a new process has the original
    with ProcessPoolExecutor(1, processes()) as pool:
        row = run({"design": Gated("no such file")}, executor=pool, folder=tmp_path).iloc[0]
        assert row["status"] == "failed" and "another version of your design" in row["reason"]
        monkeypatch.setattr(keys, "LIBRARY", "a later one")
        assert "another version of crmlib" in run([{}], executor=pool, folder=tmp_path).loc[0, "reason"]
        assert "pickle" in run({"design": defined(NOTEBOOK)}, executor=pool).loc[0, "reason"]
    assert not list(tmp_path.iterdir())


class Scripted(Executor):
    """Leaves the first case waiting, and hands the others to `finish`."""

    def __init__(self, finish):
        self.finish, self.futures = finish, []

    def submit(self, function, *arguments):
        self.futures.append(Future())
        if len(self.futures) > 1:
            self.finish(self.futures, function(*arguments))
        return self.futures[-1]


def test_cancelled_cases_become_rows():
    executor = Scripted(lambda futures, _: [future.cancel() for future in futures])
    table = run({"design": "no_adjustment", "a": [1, 2]}, executor=executor)
    assert table["reason"].str.startswith("CancelledError").all()


def test_an_interruption_cancels_the_cases_that_wait(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(saving.Folder, "save", interrupt)
    executor = Scripted(lambda futures, result: futures[-1].set_result(result))
    with pytest.raises(KeyboardInterrupt):
        run({"design": "no_adjustment", "a": [1, 2]}, executor=executor, folder=tmp_path)
    assert executor.futures[0].cancelled()


@contextmanager
def dask_client(workers, folder, **scheduler):
    distributed = pytest.importorskip("distributed", reason="Dask is an optional extra: crmlib[dask]")
    method = {"distributed.worker.multiprocessing-method": processes().get_start_method()}
    with (
        pytest.importorskip("dask").config.set(method),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            protocol="tcp",
            # With None in its place, the health routes would still take the fixed port 8787.
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False, **scheduler},
            local_directory=str(folder),
        ) as cluster,
        distributed.Client(cluster, timeout=PATIENCE) as client,
    ):
        yield client


def test_dask_gives_identical_results_even_if_a_worker_is_lost(in_process, tmp_path):
    gate = tmp_path / "gate"
    with dask_client(2, tmp_path / "dask") as client:
        executor = client.get_executor(pure=False)
        assert_identical(run(MIXED, executor=executor, folder=tmp_path / "mixed"), in_process)

        # Dask sends a notebook's own class by value, but cannot send its caches.
        source = NOTEBOOK.replace("functools.cached_property", "property").replace("@functools.cache", "")
        own = {"design": defined(source)}
        assert_identical(run(own, executor=executor, folder=tmp_path / "own"), run(own))

        cases = [{}, {"design": Gated(str(gate))}]
        wanted = run(cases)
        workers = set(client.nthreads())
        assert_identical(losing_a_worker(cases, gate, tmp_path / "lost", executor), wanted)
        assert workers - set(client.nthreads())


def test_a_case_that_dask_gives_up_on_is_run_next_time(tmp_path):
    gate, folder = tmp_path / "gate", tmp_path / "results"
    cases = [{}, {"design": Gated(str(gate))}]
    run(cases[:1], folder=folder)
    with dask_client(1, tmp_path / "dask", allowed_failures=0) as client:
        table = losing_a_worker(cases, gate, folder, client.get_executor(pure=False))
        assert table.loc[1, "reason"].startswith("KilledWorker")
        assert len(list(folder.iterdir())) == 1
        assert_identical(run(cases, executor=client.get_executor(pure=False), folder=folder), run(cases))

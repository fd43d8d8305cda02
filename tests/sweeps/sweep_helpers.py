"""Cheap settings, and designs that misbehave on purpose. Workers import this module too."""

import functools
import multiprocessing
import os
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import crmlib
from crmlib.designs import Design

BRIEF = crmlib.Parameters(horizon=0.5, capacity0=80)
CHEAP = {"n_paths": 100, "seed": 3, "grid": crmlib.Grid(resolution=0.35), "steps_per_year": 50}
PATIENCE = 240  # seconds
RATE = 50


def run(cases, **options):
    return crmlib.sweep(BRIEF, cases, **CHEAP | {"progress": False} | options)


@functools.cache
def processes():
    """Where it can, this imports the library once for every process that the tests start."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["crmlib", "distributed"])
    first = context.Process()
    first.start()
    first.join()
    return context


def defined(source):
    """The `design` of a notebook's cell."""
    scope = {"__name__": "__main__"}
    exec(source, scope)
    return scope["design"]


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


@dataclass(frozen=True)
class Gated(Design):
    """While the file `gate` exists, writes down which process it is in and waits."""

    gate: str

    def payment(self, market):
        gate = Path(self.gate)
        if gate.exists():
            gate.with_name(f"{os.getpid()}.waiting").touch()
            wait_until(lambda: not gate.exists())
        return RATE * market.capacity


def waiting_process(gate):
    wait_until(lambda: any(gate.parent.glob("*.waiting")))
    return int(next(gate.parent.glob("*.waiting")).stem)


@dataclass(frozen=True)
class FromFile(Design):
    path: str

    def payment(self, market):
        return float(Path(self.path).read_text()) * market.capacity


class Chatty(Design):
    def payment(self, market):
        if market.capacity.shape[-1] == CHEAP["n_paths"]:  # only in the simulation
            warnings.warn("a word from the design", UserWarning, stacklevel=1)
        return 0.0


def narrow(floor):
    """A grid that the scenarios leave."""
    return crmlib.Grid(capacity=(floor, 84), resolution=0.35)


MIXED = [
    {"sigma_c": 0.12},
    {"grid": narrow(76)},
    {"sigma_c": -1},
    {"design": crmlib.designs.PriceCap(cap=50) + Gated("no such file")},
    {"grid": narrow(78), "design": "without_crm"},
    {"design": "no_adjustment", "variant": crmlib.variants.Variant(spot=crmlib.variants.SpikyPrice())},
]

NOTEBOOK = """
import functools, types
from dataclasses import dataclass
import numpy as np, pandas as pd
from scipy.interpolate import CubicSpline
from crmlib.designs import Design

RATE, TABLE, PRICES = 10, np.arange(5000.0), pd.Series([1.0, 2.5])
curve = CubicSpline([0, 1, 2], [0, 1, 4.5])
tools = types.ModuleType("tools")
tools.factor = lambda: 11

@functools.cache
def helper(n, bonus=12):
    return helper(n - 1) if n else bonus * 13

def scaled(by):
    return lambda x: by * x

class Parent(Design):
    floor = 14

    @property
    def share(self):
        return 15

    @staticmethod
    def fee():
        return 16

@dataclass(frozen=True)
class Own(Parent):
    rule: object

    @functools.cached_property
    def once(self):
        return 17

    def payment(self, market):
        extra = self.floor + self.share + self.fee()
        extra += sum(helper(n) for n in range(2)) + tools.factor() + TABLE[2500] + PRICES[1] + curve(1.5)
        return self.rule(RATE) * np.minimum(market.capacity, 18) + extra + self.once + super().payment(market)

design = Own(functools.partial(scaled(19)))
"""

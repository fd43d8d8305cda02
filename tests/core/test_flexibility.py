import numpy as np
import pytest

import crmlib
from crmlib import InputError
from crmlib.designs import StrategicReserve
from crmlib.variants import Flexibility, Variant

FLEXIBLE = Variant(flexibility=Flexibility(volume=5, price=500))
COARSE = crmlib.Grid(resolution=0.5, check_edges=False)


def test_independent_reference_values(french):
    consumer = crmlib.solve_consumer(french, variant=FLEXIBLE)
    assert consumer.initial_value == pytest.approx(52_241_800, abs=100)
    assert consumer.gradient(0, 90, 60)[0] == pytest.approx(285, rel=5e-3)


@pytest.mark.parametrize(
    "flexibility", [Flexibility(volume=0, price=1), Flexibility(volume=5, price=220_000)]
)
def test_none_or_too_dear_is_the_base_model(brief, flexibility):
    base, same = (
        crmlib.compare_policies(brief, 50, grid=COARSE, variant=Variant(flexibility=one))
        for one in (None, flexibility)
    )
    for policy in base:
        np.testing.assert_allclose(same[policy].totals[base[policy].totals.columns], base[policy].totals)


def test_a_replay_matches_the_rule_written_out(brief):
    tight = brief.replace(capacity0=55)
    simulation = crmlib.simulate(tight, design=StrategicReserve(2, cost=0), n_paths=1, variant=FLEXIBLE)
    path, row = simulation.replay(0).iloc[:-1], simulation.scenarios.iloc[0]
    gap = path["demand"] - path["capacity"] - 2
    shed, unserved = gap.clip(0, 5).mean(), (gap - 5).clip(lower=0).mean()
    assert shed > 0 and unserved > 0
    assert row[["shed_energy", "unserved_energy"]].tolist() == pytest.approx([8760 * shed, 8760 * unserved])
    assert row["shortage_hours"] == pytest.approx(8760 * (gap > 5).mean())
    assert row["margin"] == pytest.approx(-gap.mean() - 2)
    totals = simulation.totals.iloc[0]
    benefit = 8.76 * (20_000 * (path["demand"].mean() - unserved) - 200_000 * unserved - 500 * shed)
    assert totals["consumer_surplus"] == pytest.approx(benefit - totals["consumer_bill"])


def test_the_pde_and_the_simulation_agree_under_every_policy(brief):
    params, grid = brief.replace(capacity0=70, eta_p=0), crmlib.Grid(resolution=0.7)
    study = crmlib.compare_policies(params, 3000, grid=grid, variant=FLEXIBLE)
    assert study.producer.initial_value == crmlib.solve_producer(params, grid=grid).initial_value
    policies = {
        "without_crm": {"build_rate": study.producer},
        "with_crm": {"contract": study.contract},
        "no_adjustment": {},
    }
    for name, policy in policies.items():
        worth = crmlib.evaluate_policy(params, **policy, grid=grid, variant=FLEXIBLE)
        hours, surplus = study[name].scenarios["shortage_hours"], study[name].totals["consumer_surplus"]
        assert abs(hours.mean() - worth.shortage_hours) < 3.5 * hours.sem()
        assert abs(surplus.mean() - worth.expected_surplus) < 3.5 * surplus.sem()


def test_misuse_is_refused():
    with pytest.raises(InputError, match=r"volume.*GW"):
        Flexibility(volume=-1, price=500)
    with pytest.raises(InputError, match="must be a Flexibility"):
        Variant(flexibility=5)

"""Studies on a year: their accounts, their files, sweeps and the command line."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from real_cases import CAPPED, COARSE, CURVE, NO_OUTAGE, ONE_OUTAGE, RTS, WinterPayment

import crmlib
from crmlib.commands.main import main
from crmlib.designs import BackedOption, PriceCap, ReliabilityOption, StrategicReserve
from crmlib.variants import Flexibility, Season

AVERSE = RTS.replace(eta_a=3e-3, eta_p=3e-4)


@pytest.fixture(scope="module")
def study():
    return crmlib.compare_policies(AVERSE, 4000, variant=CAPPED)


@pytest.mark.parametrize("scheme", ["exact", "euler"])
def test_the_payment_from_a_path_matches_its_decomposition(study, scheme):
    simulation = crmlib.simulate(AVERSE, None, 20, 0, scheme, contract=study.contract, variant=CAPPED)
    path, totals = simulation.replay(7), simulation.totals.loc[7]
    parts = totals[["participation", "risk_shared", "risk_compensation", "total_costs"]].sum()
    paid = study.contract.payment(path.index, path["capacity"], path["demand"], scheme)
    assert paid == pytest.approx(parts - totals["spot_revenue"], rel=1e-9)
    pd.testing.assert_series_equal(path.iloc[-1][totals.index], totals, check_names=False)
    half = path.iloc[:121]
    so_far = study.contract.payment(half.index, half["capacity"], half["demand"], scheme)
    assert so_far == pytest.approx(half["capacity_payment"].iloc[-1], rel=1e-9)


def test_the_contract_leaves_him_his_reservation_value_and_her_the_rest(study):
    worth = crmlib.evaluate_policy(AVERSE, contract=study.contract, variant=CAPPED)
    assert worth.producer_value == pytest.approx(study.contract.reservation, abs=1)
    assert worth.consumer_value == pytest.approx(study.contract.consumer_value, abs=1)


@pytest.mark.parametrize("policy", ["with_crm", "without_crm"])
def test_the_simulations_means_are_the_equations(study, policy):
    how = {"contract": study.contract} if policy == "with_crm" else {"build_rate": study.producer}
    worth, simulation = crmlib.evaluate_policy(AVERSE, **how, variant=CAPPED), study[policy]
    for exact, sample in [
        (worth.shortage_hours, simulation.scenarios["shortage_hours"]),
        (worth.unserved_energy, simulation.scenarios["unserved_energy"]),
        (worth.expected_bill, simulation.totals["total_payment"]),
        (worth.expected_surplus, simulation.totals["consumer_surplus"]),
    ]:
        # Twenty-four steps a year bias a mean by a few parts in a thousand.
        assert sample.mean() == pytest.approx(exact, abs=4 * sample.sem() + 3e-3 * abs(exact))


def test_no_design_beats_the_contract_when_every_variant_is_combined():
    variant = replace(
        ONE_OUTAGE,
        recovery=0.3,
        flexibility=Flexibility(volume=0.02, price=900),
        season=Season([0.02, 0, -0.02, 0]),
    )
    designs = {
        "several": CURVE + PriceCap(3000) + StrategicReserve(0.05, 60),
        "options": BackedOption(300, 60) + ReliabilityOption(300, 1) + WinterPayment(20),
    }
    scores = crmlib.compare_designs(
        AVERSE.replace(horizon=1, firms=4), designs, 200, grid=COARSE, variant=variant
    )
    loss = scores["certainty_equivalent_loss"]
    assert loss["First best"] <= loss["Optimal contract"] == 0 < loss[list(designs)].min()


def test_a_saved_study_opens_with_its_year_and_replays(study, tmp_path):
    study.save(tmp_path / "study.zip")
    again = crmlib.load_study(tmp_path / "study.zip")
    assert again.producer.model == study.producer.model
    pd.testing.assert_frame_equal(again["with_crm"].replay(5), study["with_crm"].replay(5))


def test_the_stored_file_of_version_2_opens_and_replays():
    study = crmlib.load_study(Path(__file__).with_name("study_v2.zip"))
    assert (study.producer.params.interest, study.producer.model.variant.spot) == (0.07, CAPPED.spot)
    assert study.producer.model.variant.year.level == pytest.approx(1.75, abs=0.01)
    for simulation in study.values():
        saved = simulation.totals.loc[1]
        np.testing.assert_allclose(simulation.replay(1).iloc[-1][saved.index], saved, 1e-6, 1e-6)


def test_results_on_a_year_are_plotted_around_its_own_demand(study):
    for result in (study, study.producer, study.contract):
        assert all(np.isfinite(line.get_ydata()).all() for line in result.plot().axes[0].get_lines())
    assert 1 < study.contract.plot().axes[1].get_xlim()[0] < 1.75


def test_a_sweep_on_dask_gives_what_it_gives_here_and_resumes(tmp_path):
    distributed = pytest.importorskip("distributed")
    cases = [{"design": CURVE, "interest": 0.05}, {"design": WinterPayment(100)}]

    def run(**options):
        return crmlib.sweep(
            RTS.replace(horizon=2), cases, 20, grid=COARSE, variant=NO_OUTAGE, progress=False, **options
        )

    local = distributed.LocalCluster(
        1,
        host="127.0.0.1",
        processes=False,
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
        threads_per_worker=1,
    )
    with local, distributed.Client(local) as client:
        executor = client.get_executor()
        table = run(executor=executor, folder=tmp_path)
    assert table["status"].tolist() == ["ok", "ok"]
    pd.testing.assert_frame_equal(run(), table)
    pd.testing.assert_frame_equal(run(executor=executor, folder=tmp_path), table)  # the cluster is shut
    assert crmlib.load_sweep(tmp_path)["steps_per_year"].tolist() == [24, 24]


@pytest.mark.parametrize("variant", [NO_OUTAGE, replace(CAPPED, year=None)], ids=["a year", "no year"])
def test_a_saved_case_is_not_served_after_its_design_changes_only_later_in_time(variant, tmp_path):
    class Changing(WinterPayment):
        def marginal_payment(self, market):
            return self.rate * (market.time < until)

        payment = WinterPayment.payment

    def paid():
        cases = {"design": Changing(50)}
        table = crmlib.sweep(
            RTS.replace(horizon=2), cases, 20, grid=COARSE, variant=variant, folder=tmp_path, progress=False
        )
        return table.loc[0, "capacity_payment"] - table.loc[0, "lump_sum"]

    until = 0.5
    before = paid()
    until = 1.0
    assert paid() == pytest.approx(2 * before, rel=0.05)


def test_the_commands_take_a_year_a_cap_and_a_curve_that_follows_demand(tmp_path, capsys):
    RTS.save(file := tmp_path / "rts.toml")
    shared = [str(file), "--year", "ieee_rts", "--market-cap", "4000", "--paths", "20", "--resolution", "0.5"]
    curve = "CapacityMarket(rate=55, target=3.4, width=0.12, follows_demand=True)"
    assert not main(["designs", *shared, "--design", curve, "--csv", str(tmp_path / "scores.csv")])
    assert pd.read_csv(tmp_path / "scores.csv")["shortage_hours"][0] == pytest.approx(2.52, rel=0.03)
    assert "follows_demand=True" in capsys.readouterr().out
    assert not main(["compare", *shared])
    assert "Salvage" in capsys.readouterr().out


def test_the_papers_scheme_refuses_what_it_cannot_solve():
    with pytest.raises(crmlib.InputError, match="no growth, interest or salvage"):
        crmlib.solve_explicit(crmlib.Parameters(interest=0.05))


def test_the_reference_pages_example_prints_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs/real-year.md").read_text("utf-8")
    code = page.split("```python")[1].split("```")[0]
    exec(code, {})
    assert code.rstrip().endswith(f"# {capsys.readouterr().out.strip()}")

"""Results pickle, carry their own truncation, and are not solved twice."""

import pickle
import warnings

import pytest

import crmlib
from crmlib import Grid, TruncationWarning
from crmlib.designs import CapacityPayment, Design, PriceCap

COARSE = Grid(resolution=0.5)


def copied(result):
    return pickle.loads(pickle.dumps(result))


def test_every_result_can_be_pickled_and_still_works(brief):
    params = brief.replace(firms=2)
    study = crmlib.compare_policies(params, 10, grid=COARSE)
    outcome = crmlib.evaluate_design(params, PriceCap(50), 10, grid=COARSE)
    worth = crmlib.evaluate_policy(params, contract=study.contract, grid=COARSE)
    for result, read in [
        (study, lambda one: one["with_crm"].replay(3)["capacity_payment"].iloc[-1]),
        (study.producer, lambda one: one.error().value + one.build_rate([0, 0.5], 80, 60).sum()),
        (study.contract, lambda one: one.payment([0, 0.1], [80, 81], [60, 62])),
        (outcome, lambda one: one.score["bill"]),
        (worth, lambda one: one.shortage_hours),
    ]:
        before = copied(result)
        assert read(before) == read(result) == read(copied(result))


def test_a_truncation_is_a_field_and_warns_on_the_users_line_every_time(french):
    grid = Grid(capacity=(70, None), resolution=0.5)
    for _ in range(2):
        with pytest.warns(TruncationWarning) as caught:
            study = crmlib.compare_policies(french, 10, grid=grid)
        assert {warning.filename for warning in caught} == {__file__}
        assert {study.producer.truncation, study["without_crm"].truncation} <= {
            str(w.message) for w in caught
        }
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        unchecked = crmlib.solve_producer(
            french, grid=Grid(capacity=(70, None), resolution=0.5, check_edges=False)
        )
    assert (unchecked.truncation, unchecked.initial_value) == (None, study.producer.initial_value)


def test_figures_asked_together_equal_those_asked_alone(brief):
    names = ("shortage_hours", "unserved_energy", "expected_bill", "expected_surplus")
    contract = crmlib.optimal_contract(brief, grid=COARSE)
    together, alone = (crmlib.evaluate_policy(brief, contract=contract, grid=COARSE) for _ in range(2))
    expected = [getattr(alone, name) for name in names]
    assert [figure.value for figure in together.figures(*names)] == pytest.approx(expected, rel=2e-3)


def test_a_solve_is_remembered_unless_a_users_code_could_have_changed(brief, monkeypatch):
    rate = 10

    class Changing(Design):
        def payment(self, market):
            return rate * market.capacity

    before = crmlib.solve_producer(brief, Changing(), COARSE).initial_value
    rate = 20
    after = crmlib.solve_producer(brief, Changing(), COARSE).initial_value
    assert (
        before
        < after
        == pytest.approx(crmlib.solve_producer(brief, CapacityPayment(20), COARSE).initial_value)
    )
    monkeypatch.setattr("crmlib.pde.march", None)
    assert crmlib.solve_producer(brief, CapacityPayment(20), COARSE).initial_value == pytest.approx(after)

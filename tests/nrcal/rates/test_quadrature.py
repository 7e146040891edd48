"""The shared quadrature, against closed forms, and the emission that is built on it."""

import numpy as np
import pytest
from scipy.special import eval_genlaguerre

import nrcal
from nrcal.model.scenario import DEFAULTS, changed
from nrcal.rates import costs, emission
from nrcal.rates.power_control import link_of
from nrcal.rates.quadrature import AMPLITUDES, ORDER_WEIGHTS, POWER_WEIGHTS, LogGrid
from nrcal.work.cache import CACHE


def test_a_log_grid_gives_the_moments_of_the_exponential_law_at_every_total():
    totals = np.array([0.05, 1, 7])
    rule = LogGrid(step=0.1, below=16, above=4, orders=3).quadrature(totals)
    weights = [rule.plain, rule.by_amplitude, rule.by_power, rule.by_squared_power, *rule.by_order]
    # The means of p, p^1.5, p² and p³/2. A gain that is linear in p has third-order distortion alone.
    exact = np.array([1, 0.75 * np.sqrt(np.pi), 2, 3, -np.sqrt(2), 0, 0])
    np.testing.assert_allclose(np.array(weights) @ rule.inputs, exact[:, None] * totals, atol=1e-9)


def test_the_highest_orders_agree_with_scipys_polynomials():
    n = np.arange(1, len(ORDER_WEIGHTS) + 1)[:, None]
    laguerre = eval_genlaguerre(n, 1, AMPLITUDES**2) / np.sqrt(n + 1)
    centred = laguerre - (laguerre @ POWER_WEIGHTS)[:, None]
    np.testing.assert_allclose(ORDER_WEIGHTS, centred * POWER_WEIGHTS, atol=1e-13)


@pytest.mark.parametrize("scheme", ["uncalibrated", "predistorted_nrc"])
@pytest.mark.parametrize("amplifier", ["rapp", "saleh", "limiter"])
@pytest.mark.parametrize("ibo_db", [0, 20])
def test_a_few_combinations_of_the_antennas_radiate_what_all_of_them_do(monkeypatch, scheme, amplifier, ibo_db):
    link = link_of(changed(DEFAULTS, antennas=32, users=4, amplifier=amplifier, ibo_db=ibo_db), scheme)
    few = emission.emission_of(link)
    monkeypatch.setattr(emission, "_few_columns", lambda parts: parts)
    whole = emission.emission_of(link)
    np.testing.assert_allclose(few.orders, whole.orders, rtol=1e-6, atol=1e-14)
    np.testing.assert_allclose(few.linear, whole.linear, rtol=1e-10)


def test_the_rate_and_the_costs_of_ofdm_share_one_emission(monkeypatch):
    links = []
    monkeypatch.setattr(costs, "emission_of", lambda link: links.append(link) or emission.emission_of(link))
    CACHE.clear()
    assert nrcal.evaluate(nrcal.Scenario(antennas=32, users=4, delay_spread=1)).aclr_db > 0
    assert len(links) == 1

"""A result that goes against intuition says why."""

from collections import Counter
from dataclasses import replace

import numpy as np

import nrcal
from nrcal.model.scenario import MAIN, PARAMETERS
from nrcal.rates.formulas.paper import ideal_sinr


def scenarios(count):
    random = np.random.default_rng(0)
    for seed in range(count):
        values = {name: random.uniform(*PARAMETERS[name].softbounds) for name in MAIN} | {
            "antennas": 2 ** random.uniform(3, 7)
        }
        values = {name: round(value) if PARAMETERS[name].whole else value for name, value in values.items()}
        values["users"] = min(values["users"], values["antennas"] // 2)
        yield nrcal.Scenario(**values, seed=seed, amplifier=random.choice(["rapp", "saleh", "limiter"]), trials=20)


def test_each_surprise_in_a_scan_is_explained_and_its_cause_holds():
    seen = Counter()
    for scenario in scenarios(150):
        plain = nrcal.evaluate(scenario)
        ideal = np.log2(1 + 10 ** (scenario.snr_db / 10) * ideal_sinr(plain.hardware))
        for scheme in ("linear_rc", "perfect_nrc", "joint_nrc"):
            result = nrcal.evaluate(scenario, scheme)
            notes = " ".join(result.notes)
            assert ("worse than no calibration" in notes) == (result.rate < plain.rate - 0.25)
            assert ("beats ideal hardware" in notes) == (result.rate > ideal + 0.005)
            if "less on a link that is limited by noise" in notes:
                seen["power"] += 1
                assert result.radiated_db < plain.radiated_db
            if "user radios happen to have more gain" in notes:
                seen["users"] += 1
                ones = np.ones(scenario.users)
                hardware = replace(result.hardware, user_tx=ones, user_rx=ones)
                assert nrcal.evaluate(scenario, scheme, hardware=hardware).rate < result.rate
            if "transmitters happen to have more gain" in notes:
                seen["transmitters"] += 1
                hardware = replace(result.hardware, tx=result.hardware.tx / np.abs(result.hardware.tx))
                assert nrcal.evaluate(scenario, scheme, hardware=hardware).rate < result.rate
    assert min(seen[cause] for cause in ("power", "users", "transmitters")) > 0


def test_a_rate_above_what_the_alphabet_carries_is_explained():
    for modulation, noted in (("qpsk", True), ("64qam", True), ("gaussian", False)):
        notes = nrcal.evaluate(nrcal.Scenario(modulation=modulation)).notes
        assert any("bit/s/Hz at most" in note for note in notes) == noted

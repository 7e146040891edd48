import pickle
from typing import get_type_hints

import numpy as np
import panel as pn
import pytest

import nrcal
from nrcal.calibration.schemes.table import SchemeLike
from nrcal.errors import BadValue
from nrcal.model.amplifier import MeasuredAmplifier
from nrcal.model.scenario import PARAMETERS, freeze
from nrcal.model.settings import Settings
from nrcal.views.options import OPTIONS, Options

CURVE = MeasuredAmplifier(1.25, (1 + 0j, 0.9 + 0.1j), "it's mine")


@pytest.mark.parametrize(("frozen", "parameters"), [(Settings, PARAMETERS), (Options, OPTIONS)])
def test_the_typed_copies_are_in_step_with_their_parameters(frozen, parameters):
    hints = {name: getattr(hint, "__origin__", hint) for name, hint in get_type_hints(frozen).items()}
    hints |= {name: str for name, hint in hints.items() if hint == SchemeLike}
    hints.pop("measured_amplifier", None)
    assert hints == {name: type(parameter.checked(parameter.default)) for name, parameter in parameters.items()}


def test_param_gives_drop_downs_and_whole_sliders():
    scenario = nrcal.Scenario()
    widgets = pn.Param(scenario)._widgets
    assert isinstance(widgets["antennas"], pn.widgets.IntSlider)
    assert widgets["pilot_kind"].options["Constant modulus"] == "constant"
    widgets["modulation"].value = "qpsk"
    assert scenario.modulation == "qpsk"


@pytest.mark.parametrize(
    "values", [{}, {"ibo_db": np.float64(2.5), "users": np.int64(3)}, {"measured_amplifier": CURVE}]
)
def test_a_scenario_is_rebuilt_from_its_values_and_its_repr(values):
    scenario = nrcal.Scenario(**values)
    assert freeze(nrcal.Scenario(**scenario.param.values())) == freeze(scenario)
    assert freeze(eval(repr(scenario), {"Scenario": nrcal.Scenario})) == freeze(scenario)


def test_a_typo_warns_and_names_the_parameter():
    with pytest.warns(UserWarning, match="Did you mean ibo_db"):
        nrcal.Scenario().ibo = 1


def test_an_error_carries_its_parameter_even_between_processes():
    with pytest.raises(BadValue) as caught:
        nrcal.Scenario().pilot_kind = "loud"
    assert pickle.loads(pickle.dumps(caught.value)).parameter == "pilot_kind"

"""A Python program that computes what the page shows."""

from nrcal.calibration.schemes.scheme import BuiltIn
from nrcal.calibration.schemes.table import scheme_of
from nrcal.model.scenario import PARAMETERS
from nrcal.views import table
from nrcal.views.options import ONE_SCHEME, OPTIONS

from ..state.state import State

SCENARIO_FILE = "nrcal-scenario.json"
_CURVE = f"""    # Save the scenario from the page beside this program: that file holds the curve.
    measured_amplifier=nrcal.load_scenario({SCENARIO_FILE!r}).measured_amplifier,
"""
_CARDS = """
for scheme in {schemes!r}:
    for method in {methods!r}:
        try:
            print(scheme, method, nrcal.evaluate(scenario, scheme, method).rate)
        except ValueError as reason:
            print(scheme, method, reason)
"""
_ARRAY = """# Put the name of your capture here, with any `columns` and `where` that you chose on the page.
result = nrcal.calibrate({name!r}, order=scenario.order, peak_drive=scenario.peak_drive)
print(result.rates(scenario))
plots = nrcal.plot(result)
"""
_ENDING = """for element in plots.traverse(specs=[hv.Curve, hv.Scatter, hv.HeatMap]):
    print(element.label, element.dframe().to_string(index=False), sep="\\n")
hv.save(plots, "nrcal-plots.html", resources="inline")
"""


def _plots(state: State) -> str:
    if state.view == "array" and state.array is not None:
        return _ARRAY.format(name=state.array.name)
    if state.view not in table.VIEWS or state.view == "array":
        raise ValueError("This page has no plots for a program to compute. Choose a view first.")
    names = [name for name in table.VIEWS[state.view].controls if name in OPTIONS]
    options = "".join(f"    {name}={getattr(state.options, name)!r},\n" for name in names)
    return f"plots = nrcal.view(\n    scenario,\n    {state.view!r},\n{options})\nprint(*plots.notes, sep='\\n')\n"


def snippet(state: State) -> str:
    """It prints the cards' rates and the plotted numbers, and saves the plots."""
    plots, options, view = _plots(state), state.options, table.VIEWS[state.view]
    values = "".join(f"    {name}={getattr(state.settings, name)!r},\n" for name in PARAMETERS)
    if state.settings.amplifier == "measured":
        values += _CURVE
    cards = _CARDS.format(schemes=options.schemes, methods=tuple(options.methods)) if view.headline else ""
    used = [
        *(options.schemes if view.headline else ()),
        *(getattr(options, n) for n in ONE_SCHEME if n in view.controls),
    ]
    remarks = [
        f"# Replace {name!r} by the Scheme from the plugin's file.\n"
        for name in dict.fromkeys(used)
        if not isinstance(scheme_of(name), BuiltIn)
    ]
    if state.pinned is not None and view.pinnable:
        remarks.append("# The pinned curves are not drawn.\n")
    start = f"import holoviews as hv\n\nimport nrcal\n\n{''.join(remarks)}scenario = nrcal.Scenario(\n{values})\n"
    return f"{start}{cards}\n{plots}{_ENDING}"

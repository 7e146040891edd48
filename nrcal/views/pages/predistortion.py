"""Inside predistorted NRC: one antenna before and after, and how the array shares its power."""

import numpy as np

from ...calibration.schemes.table import style_of
from ...rates.power_control import link_of
from ...style import BLACK, GREY, Style
from ..charts.chart import Axis, Chart, Series
from ..frame import Frame, Steps
from ..scene import Scene

_AFTER = style_of("predistorted_nrc")
MEMORY = (
    "These curves leave out the amplifiers' memory, which this predistorter cannot undo. The Spectrum view shows its "
    "effect."
)

_PHASE_CORRECTED = "The predistorter cancels it as far as the pilots reach."
_NO_PHASE_SHIFT = "This amplifier has no AM/PM (the Saleh model has), so any shift here comes from noise in the pilots."


def draw(scene: Scene) -> Steps:
    link = link_of(scene.settings, "predistorted_nrc")
    inverse, index = link.calibration.predistorter, min(scene.options.antenna, scene.settings.antennas) - 1
    assert inverse is not None
    ceiling, drive = inverse.ceiling[index], float(link.drive[index])
    inputs = np.linspace(0, 1.3 * ceiling, 100)
    before = 1 + link.radio.amplifier.excess_gain((inputs / link.radio.saturation[index]) ** 2)
    after = 1 + link.excess_gain(inputs[:, None] ** 2 * np.ones(link.drive.size))[:, index]
    curves = (Style("Amplifier alone", BLACK, "dashed"), before), (_AFTER.named("With its predistorter"), after)
    x = Axis.spanning("Input amplitude (× nominal)", 0, inputs[-1])
    sizes = [
        Series(Style("Linear", GREY, "dotted"), inputs, inputs),
        *(Series(style, inputs, inputs * np.abs(gain)) for style, gain in curves),
    ]
    phases = [Series(style, inputs, np.angle(gain, deg=True)) for style, gain in curves]
    shares = [Series(_AFTER.named("Antennas"), inverse.ceiling, link.drive, "dots", size=5)]
    charts = [
        Chart(
            f"Output of antenna {index + 1}, with and without predistortion",
            "The predistorter applies the inverse of the amplifier's curve, as learnt from the pilots. The output "
            "should then rise in a straight line up to a ceiling, above which peaks are clipped. The vertical line "
            "marks this antenna's rms input; the nominal input is an equal share of the power.",
            x,
            Axis.around("Output amplitude (× nominal)", [one.y for one in sizes]),
            sizes,
            drive,
        ),
        Chart(
            f"Phase shift of antenna {index + 1}, with and without predistortion",
            "A phase shift that changes with the amplitude (AM/PM) distorts the signal, so a flat line is best. "
            + (_PHASE_CORRECTED if np.angle(before).any() else _NO_PHASE_SHIFT),
            x,
            Axis.around("Phase shift (°)", [one.y for one in phases], least=2),
            phases,
            drive,
        ),
        Chart(
            "How the antennas share the power",
            "Each dot sets one antenna's rms input against its ceiling, where it starts to clip. Antennas with more "
            "transmit gain get more power, but a low ceiling limits their share, to leave room for the signal's peaks.",
            Axis.around("Clipping ceiling (× nominal)", [inverse.ceiling], include=[0]),
            Axis.around("Input (× nominal)", [link.drive], include=[0]),
            shares,
        ),
    ]
    notes = [MEMORY] if scene.settings.memory else []
    yield Frame(charts, [*notes, *link.calibration.notes], limits={"antenna": scene.settings.antennas})

"""Inside predistorted NRC: one antenna before and after, and how the array shares its power."""

import numpy as np

from ...calibration.schemes.table import style_of
from ...rates.power_control import link_of
from ...style import BLACK, GREY, Style
from ..charts.chart import Axis, Chart, Series
from ..frame import Frame, Steps
from ..scene import Scene

_AFTER = style_of("predistorted_nrc")
MEMORY = "These curves leave out the amplifiers' memory, which a predistorter cannot undo. The Spectrum view shows it."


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
            f"Antenna {index + 1} before and after",
            "Straight as far as the pilots show the curve, then clipped. Upright: its rms drive.",
            x,
            Axis.around("Output amplitude (× nominal)", [one.y for one in sizes]),
            sizes,
            drive,
        ),
        Chart(
            "Its phase before and after",
            "Flat at 0° is linear. Try the Saleh amplifier.",
            x,
            Axis.around("Phase shift (°)", [one.y for one in phases], least=2),
            phases,
            drive,
        ),
        Chart(
            "How the antennas share the power",
            "A drive follows the antenna's transmit gain, until its ceiling holds it back.",
            Axis.around("Ceiling (× nominal)", [inverse.ceiling], include=[0]),
            Axis.around("Rms drive (× nominal)", [link.drive], include=[0]),
            shares,
        ),
    ]
    yield Frame(charts, [MEMORY, *link.calibration.notes], limits={"antenna": scene.settings.antennas})

"""The paper's figures, with a verdict on each of its statements."""

from ..charts.chart import empty_chart
from ..figures.figure import FigureRun, judged
from ..figures.recipes import FIGURES
from ..figures.report import settings_html, verdicts_html
from ..frame import Frame, Steps
from ..scene import Scene
from ..view import Reads, View

_LOAD = '<button data-action="load_figure">Load these settings into the sliders</button>'
_READS = Reads((), why_not="The paper's figures have their own settings, so these controls change nothing here.")
_finished: dict[int, Frame] = {}  # they depend on no setting, so all visitors share them


def draw(scene: Scene) -> Steps:
    figure = FIGURES[int(scene.options.figure)]
    if figure.number not in _finished:
        intro, run, drawn = _LOAD + settings_html(figure), FigureRun(figure), 1
        waiting = [empty_chart(f"Fig. {figure.number}{plot.title}", "Simulating…") for plot in figure.plots]
        yield Frame(waiting, html=intro)
        for progress in run:
            yield progress
            if run.finished > drawn:
                drawn = run.finished
                yield Frame(run.charts(), html=intro)
        yield Frame(run.charts(), html=f"{intro}<p>Judging the paper's statements under other settings…</p>")
        judgements = yield from judged(run)
        _finished[figure.number] = Frame(run.charts(), html=intro + verdicts_html(figure, judgements))
    yield _finished[figure.number]


VIEW = View("Paper figures", "Paper figures", draw, _READS, ("figure",))

import asyncio
import threading
from types import SimpleNamespace

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import ColumnDataSource
from panel.io.state import set_curdoc
from pyviz_comms import Comm

import nrcal
from nrcal.plots import live_view, screen
from nrcal.plots.dashboard import Dashboard
from nrcal.views.charts.chart import empty_chart
from nrcal.views.frame import Frame
from nrcal.views.options import DEFAULT_OPTIONS


class Recorder:
    """A view whose simulation ends when `gate` is set."""

    def __init__(self):
        self.scenes, self.gate, self.fault = [], threading.Event(), None
        self.gate.set()

    def __call__(self, scene):
        self.scenes.append(scene)
        yield Frame([empty_chart("Plot", "Empty")], [f"formulas {scene.settings.ibo_db:g}"])
        assert self.gate.wait(10)
        if self.fault:
            raise self.fault
        yield Frame([empty_chart("Plot", "Empty")], [f"markers {scene.settings.ibo_db:g}"])


@pytest.fixture
def scenario():
    return nrcal.Scenario(antennas=32, users=4, trials=20)


def board_of(scenario, view, **options):
    return pn.panel(Dashboard(scenario, view, DEFAULT_OPTIONS._replace(**options)))


def notes(board):
    return board.select(pn.pane.HTML)[-1].object


def rates(root):
    return {rate for one in root.select({"type": ColumnDataSource}) for rate in one.data.get("rate", [])}


async def settled():
    await asyncio.gather(*live_view._TASKS)


def test_the_formulas_come_at_once_and_the_markers_afterwards(scenario):
    root = pn.panel(nrcal.dashboard(scenario, schemes="argos")).get_root()

    async def move():
        scenario.ibo_db = 9
        first = rates(root)
        await settled()
        return first, rates(root)

    first, final = asyncio.run(move())
    scenario = nrcal.Scenario(**scenario.param.values() | {"snr_db": 40})
    formula, marker = (nrcal.evaluate(scenario, "argos", method).rate for method in ("refined", "waveform"))
    assert pytest.approx(formula) in list(first)
    assert pytest.approx(marker) not in list(first)
    assert pytest.approx(marker) in list(final)


def test_a_move_during_a_simulation_is_drawn_and_drops_that_simulation(scenario):
    board, seen = board_of(scenario, view := Recorder()), []
    board.select(pn.pane.HTML)[-1].param.watch(lambda event: seen.append(event.new), "object")

    async def moves():
        view.gate.clear()
        scenario.ibo_db = 1
        await asyncio.sleep(2 * live_view._PAUSE_SECONDS)
        scenario.ibo_db = 2
        view.gate.set()
        await settled()

    asyncio.run(moves())
    assert seen == ["formulas 1", "formulas 2", "markers 2"]


def test_five_equal_calls_cost_one_draw_with_the_newest_options(scenario):
    view = Recorder()
    schemes = [nrcal.Scheme("mine", print, f"Run {run}") for run in range(5)]
    boards = [board_of(scenario, view, schemes=("argos", scheme)) for scheme in schemes]
    view.scenes.clear()
    scenario.ibo_db = 9
    assert [scene.options.schemes[1].label for scene in view.scenes] == ["Run 4"]
    assert [notes(board) for board in boards] == ["markers 9"] * 5


def test_different_views_and_options_all_follow_their_own_scenario(scenario):
    view = Recorder()
    boards = [board_of(scenario, view), board_of(scenario, view, user=2), board_of(scenario, Recorder())]
    boards.append(board_of(nrcal.Scenario(ibo_db=1), view))
    scenario.ibo_db = 9
    assert [notes(board) for board in boards] == ["markers 9"] * 3 + ["markers 1"]
    assert [scene.options.user for scene in view.scenes[-2:]] == [1, 2]


def test_a_cleared_dashboard_rests_until_it_is_shown_again(scenario):
    board = board_of(scenario, view := Recorder())
    first, second = board.get_root(), board.get_root()
    board._cleanup(first)
    scenario.ibo_db = 8
    board._cleanup(second)
    scenario.ibo_db = 9
    assert view.scenes[-1].settings.ibo_db == 8
    board.get_root()
    assert notes(board) == "markers 9"


def test_running_a_cell_again_closes_its_earlier_outputs_and_no_others(scenario, monkeypatch):
    view, roots = Recorder(), []
    for user, (cell, request) in enumerate(["a1", "b2", "b3", "b4", "b4"], 1):
        shell = SimpleNamespace(parent_header={"metadata": {"cellId": cell}, "header": {"msg_id": request}})
        monkeypatch.setattr("IPython.get_ipython", lambda shell=shell: shell)
        roots.append(board_of(scenario, view, user=user).get_root(Document(), Comm()))
    view.scenes.clear()
    scenario.ibo_db = 9
    assert [scene.options.user for scene in view.scenes] == [1, 4, 5]
    closed = [getattr(root.children[0], "text", "") == screen.REPLACED for root in roots]
    assert closed == [False, True, True, False, False]


def test_a_move_in_one_output_updates_another(scenario):
    documents, roots = [Document(), Document()], []
    for document in documents:
        roots.append(board_of(scenario, Recorder()).get_root(document, Comm()))
        document.add_root(roots[-1])
    with set_curdoc(documents[0]):
        scenario.ibo_db = 9
    assert [root.children[1].children[0].text for root in roots] == ["markers 9"] * 2


@pytest.mark.parametrize("fault", [ValueError("<b>Too hot"), TypeError("<b>Too hot")])
def test_a_failed_view_shows_a_note_and_no_plots_and_recovers(scenario, fault):
    board = board_of(scenario, view := Recorder())

    async def move():
        scenario.ibo_db = 9
        await settled()

    view.fault = fault
    asyncio.run(move())
    assert notes(board).endswith("&lt;b&gt;Too hot")
    assert not board.select(pn.pane.HoloViews)
    view.fault = None
    scenario.ibo_db = 8
    assert (notes(board), len(board.select(pn.pane.HoloViews))) == ("markers 8", 1)

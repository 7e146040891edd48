"""Leaving a bench table's rows out on the page, and where a fit's doubt goes."""

import html
import json
import re
import shlex
from dataclasses import replace

import pytest

import nrcal
from nrcal.cli import main
from nrcal.views.charts.bench_rows import row_chooser, rows_chart


@pytest.fixture
def load(visit, data, monkeypatch):
    monkeypatch.chdir(data / "measurements")
    visit.set(view="amplifier")
    return lambda name: visit.upload("amplifier", name, (data / "measurements" / name).read_bytes())


def click(visit, row):
    visit.send("pick", plot=0, x=row.input, y=row.output - row.input)
    visit.until(lambda message: message["type"] == "loaded")
    return visit.session.state.fit


def check_command(visit, capsys, ending):
    fit = visit.session.state.fit
    command = html.unescape(re.search("<code>(.*)</code>", visit.set(view="amplifier")["html"])[1])
    assert command.endswith(ending)
    main([*shlex.split(command)[1:], "--json"])
    assert json.loads(capsys.readouterr().out) == json.loads(json.dumps(fit.summary()))


def test_a_click_mends_a_fit_and_another_undoes_that(visit, load, capsys):
    load("first_row_high.csv")
    doubted = visit.session.state.fit
    mended = click(visit, doubted.rows[0])
    assert doubted.doubt
    assert mended.doubt is None
    assert (mended.gain_db, mended.p1db_input) == pytest.approx((20, 8.83), abs=0.1)
    check_command(visit, capsys, "first_row_high.csv --skip 2")
    assert click(visit, mended.left_out[0]).summary() == doubted.summary()


def test_a_row_that_a_repair_left_out_can_be_taken_back(visit, load, capsys):
    load("stuck_meter.csv")
    first, *others = visit.session.state.fit.left_out
    assert list(click(visit, first).left_out) == others != []
    check_command(visit, capsys, "--no-repair")


def test_quick_picks_all_count_and_a_click_beside_the_rows_does_not(visit, load):
    assert load("ok_bench.csv")["cards"][0]["pickable"]
    visit.send("pick", plot=0, x=0, y=100)
    for row in (3, 5, 7, 5):
        visit.send("toggle_row", row=row)
    visit.until(lambda _: sum(message["type"] == "loaded" for message in visit.messages) == 4)
    assert visit.session.state.fit.command.endswith("--skip 3,7")


def test_leaving_out_too_many_rows_keeps_the_last_fit(visit):
    visit.upload("amplifier", "short.csv", b"pin_dbm,pout_dbm\n-10,10\n0,19.8\n10,28\n")
    fit = visit.session.state.fit
    visit.send("toggle_row", row=2)
    assert "too few" in visit.outcome()
    assert visit.session.state.fit is fit


def test_a_doubt_travels_with_its_curve(visit, load, tmp_path):
    load("first_row_high.csv")
    doubt = visit.session.state.fit.doubt
    kept = next(message["kept"] for message in visit.messages if "kept" in message)
    (path := tmp_path / "saved.json").write_bytes(visit.download("export", what="scenario"))
    assert doubt in nrcal.evaluate(nrcal.load_scenario(path), "linear_rc").notes[0]
    assert not any("doubt" in note for note in visit.set(view="overview", amplifier="rapp")["notes"])
    assert not visit.frames[-1]["doubt"]
    notes = visit.do("ready", query="amplifier=measured&antennas=16&users=4&trials=40", kept=kept)["notes"]
    assert "in doubt" in visit.frames[-1]["doubt"]
    assert visit.session.state.fit is None
    assert [doubt in note for note in notes].count(True) == 1
    assert doubt in notes[0]
    assert html.escape(doubt) in visit.set(view="amplifier")["html"]


def test_a_table_keeps_the_visitors_memory_but_not_another_amplifiers(visit, load):
    visit.set(memory=0.07)
    load("ok_bench.csv")
    assert visit.session.state.settings.memory == 0.07
    visit.send("example", what="amplifier")
    visit.outcome()
    assert visit.session.state.settings.memory == pytest.approx(0.05, abs=0.01)
    load("ok_bench.csv")
    assert visit.session.state.settings.memory == 0


def test_the_command_carries_the_visitors_mapping(visit, load, capsys):
    load("two_phases.mat")
    visit.send("reread", what="amplifier", columns={"pin_dbm": "Pin", "phase_deg": None}, where={})
    visit.outcome()
    click(visit, visit.session.state.fit.rows[3])
    check_command(visit, capsys, "--map pin_dbm=Pin --map phase_deg=none --skip 4")


def test_rows_in_doubt_are_marked_and_offered_first(data):
    path = data / "measurements" / "first_row_high.csv"
    fit = replace(nrcal.fit_amplifier(path), doubted_rows=(4,))
    marked = next(one for one in rows_chart(fit).series if one.style.label == "In doubt")
    assert [*marked.x, *marked.y] == [-16, 20]
    assert '<option value="4" selected>4: -16 dBm in, gain 20.00 dB, in doubt<' in row_chooser(fit)


def test_the_page_is_given_the_antennas_names(visit):
    names = ["east", "north", "west"]
    rows = "".join(f"{tx},{rx},1,0.5\n" for tx in names for rx in names if tx != rx)
    visit.set(view="array", antenna=2)
    frame = visit.upload("array", "named.csv", f"tx,rx,re,im\n{rows}".encode())
    assert frame["numbering"]["antenna_names"] == names
    assert frame["cards"][0]["title"].endswith("north")

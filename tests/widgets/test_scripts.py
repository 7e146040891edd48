"""The page's scripts, as far as they can be checked without a browser."""

import re
from graphlib import TopologicalSorter

import pytest

from widgets.server.files import FileDesk
from widgets.session.session import Session
from widgets.template import scripts
from widgets.template.scripts import imports_of, inline, joined_script, modules_of
from widgets.text import ASSETS, asset_text

MODULES = {path.relative_to(ASSETS / "scripts").as_posix() for path in (ASSETS / "scripts").rglob("*.js")} - {
    "worker.js"
}
ENTRIES = {"served.js", "recorded.js", "live.js"}
TYPES = asset_text("scripts/messages.d.ts") + asset_text("scripts/plots/card.d.ts")


def declared(interface):
    """Its fields that must be there, and those that may."""
    body = re.search(rf"interface {interface} .*?{{\n(.*?)\n}}", TYPES, re.DOTALL)[1]
    return set(re.findall(r"^  (\w+):", body, re.MULTILINE)), set(re.findall(r"^  (\w+)\?:", body, re.MULTILINE))


def test_every_module_is_used_and_the_imports_have_no_cycle():
    assert {name for entry in ENTRIES for name in modules_of(entry)} == MODULES
    assert set(TopologicalSorter({name: imports_of(name) for name in MODULES}).static_order()) == MODULES


@pytest.mark.parametrize("line", ["export let a = 1", "export default 1", 'import * as a from "nrcal/a.js"'])
def test_a_module_that_would_change_its_meaning_when_joined_is_refused(monkeypatch, line):
    monkeypatch.setattr(scripts, "asset_text", lambda name: line)
    with pytest.raises(ValueError, match=re.escape(line)):
        joined_script("entry.js")


def test_an_inline_script_cannot_end_its_element():
    assert inline('a < b; "</SCRIPT><!--"') == r'a < b; "\x3C/SCRIPT>\x3C!--"'


def test_only_an_entry_knows_where_frames_come_from():
    users = {name for name in MODULES if any(one.startswith("sources/") for one in imports_of(name))}
    assert {name for name in users if not name.startswith("sources/")} == ENTRIES
    assert all(one.startswith("base/") for name in MODULES if name.startswith("base/") for one in imports_of(name))


def test_the_declared_actions_are_those_that_the_server_takes():
    actions = {name for union in re.findall(r"action: ([^,}]+)", TYPES) for name in re.findall(r"\w+", union)}
    assert actions == {name.removeprefix("_on_") for name in (*dir(Session), *dir(FileDesk)) if name.startswith("_on_")}


def test_the_servers_messages_have_the_declared_fields(visit):
    frame = visit.do("lesson", lesson="beams", step="1")
    state = visit.messages[0]
    card = frame["cards"][0]
    found = {"State": state, "Lesson": frame["lesson"], "Card": card, "Axis": card["x"], "Handle": card["handles"][0]}
    for interface, message in found.items():
        required, optional = declared(interface)
        assert required <= message.keys() <= required | optional, interface
    assert frame.keys() == declared("Progress")[0] | declared("Frame")[0]

"""The page's scripts, as far as they can be checked without a browser."""

import re
from graphlib import TopologicalSorter

from widgets.server.files import FileDesk
from widgets.session.session import Session
from widgets.template.scripts import import_map, imports_of
from widgets.text import ASSETS, asset_text

MODULES = {path.relative_to(ASSETS / "scripts").as_posix() for path in (ASSETS / "scripts").rglob("*.js")}
ENTRIES = {"served.js", "recorded.js"}
TYPES = asset_text("scripts/messages.d.ts") + asset_text("scripts/plots/card.d.ts")


def declared(interface):
    """Its fields that must be there, and those that may."""
    body = re.search(rf"interface {interface} .*?{{\n(.*?)\n}}", TYPES, re.DOTALL)[1]
    return set(re.findall(r"^  (\w+):", body, re.MULTILINE)), set(re.findall(r"^  (\w+)\?:", body, re.MULTILINE))


def test_every_module_is_used_and_the_imports_have_no_cycle():
    assert {name.removeprefix("nrcal/") for entry in ENTRIES for name in import_map(entry)["imports"]} == MODULES
    assert set(TopologicalSorter({name: imports_of(name) for name in MODULES}).static_order()) == MODULES


def test_only_an_entry_knows_where_frames_come_from():
    assert {name for name in MODULES if any(one.startswith("sources/") for one in imports_of(name))} == ENTRIES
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

"""A program that was written against a release still works. See `signatures.py`."""

import dataclasses
import json
from pathlib import Path

import pytest
import signatures
from schnyder_woods import core

FOLDER = Path(__file__).parents[1] / "frozen" / "signatures"
RELEASES = {
    name: json.loads((FOLDER / f"{name}.json").read_text()) for name in ("dd22ba5", "537f217")
}
CALLS = [(release, name) for release, record in RELEASES.items() for name in record["calls"]]


def broken(released, today, path=""):
    """The paths of what was released and is gone or different. Today's may have more."""
    if isinstance(released, dict) and isinstance(today, dict):
        return [
            fault
            for key, entry in released.items()
            for fault in broken(entry, today.get(key, "missing"), f"{path}/{key}")
        ]
    if path.endswith(("/least", "/most")) and today != "missing":
        holds = today <= released if path.endswith("/least") else today >= released
    else:
        holds = today == released
    return [] if holds else [f"{path}: {released} became {today}"]


@pytest.mark.parametrize(("release", "name"), CALLS)
def test_a_released_call_runs_and_gives_what_it_gave(release, name):
    released, function = RELEASES[release]["calls"][name], getattr(core, name)
    parameters, values = released["parameters"], signatures.required_arguments(core, name)
    required = {each["name"]: values[each["name"]] for each in parameters if each["is_required"]}
    assert broken(released["result"], signatures.form_of(function(**required))) == []

    given = {each["name"]: values.get(each["name"], each.get("default")) for each in parameters}
    by_name = function(**given)
    in_order = [given.pop(each["name"]) for each in parameters if each["kind"] != "KEYWORD_ONLY"]
    assert signatures.form_of(function(*in_order, **given)) == signatures.form_of(by_name)

    today = {each["name"]: each for each in signatures.parameters_of(function)}
    for place, each in enumerate(parameters):
        if not each["is_required"]:
            assert today[each["name"]].get("default") == each.get("default"), each["name"]
            assert each["kind"] == "KEYWORD_ONLY" or list(today)[place] == each["name"]


@pytest.mark.parametrize("release", RELEASES)
def test_errors_operators_properties_attributes_and_flags_are_as_released(release):
    today = signatures.in_blender()
    today |= {"errors": signatures.library()[1], "commands": signatures.commands()}
    released = {part: entries for part, entries in RELEASES[release].items() if part != "calls"}
    assert broken(released, today) == []


def test_the_comparison_notices_a_break():
    released = {"a": {"default": 1, "least": 0, "most": 9, "items": {"ONE": 0, "TWO": 1}}}
    wider = {"a": {"default": 1, "least": -1, "most": 10, "items": {"ONE": 0, "TWO": 1, "X": 2}}}
    narrower = {"a": {"default": 2, "least": 1, "most": 8, "items": {"TWO": 0}}}
    assert broken(released, wider) == [] and len(broken(released, narrower)) == 5


@pytest.mark.parametrize("field", ["rims", "boundaries"])
def test_an_analysis_takes_its_holes_under_either_name(field):
    sheet = core.analyze(core.Mesh([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [3], [0, 1, 2]))
    empty = core.analyze(core.Mesh([[0, 0, 0]]))
    assert dataclasses.replace(empty, **{field: getattr(sheet, field)}).hole_count == 1
    assert dataclasses.replace(sheet, genus=2).hole_count == 1

import re
import shlex
from pathlib import Path

import typer

from dispatcher.cli.app import app
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.next_steps import NEXT_STEPS

HOW_TO = Path(__file__).parents[2] / "docs/how-to"
RUNBOOK = (HOW_TO / "runbook.md").read_text()


def test_every_alarm_has_a_next_step_which_the_runbook_gives_in_the_same_words():
    assert {kind.label for kind in Kind if kind.level == "alarm"} <= set(NEXT_STEPS)
    rows = dict(re.findall(r"^\| `(\w+\.\w+)` \|.*\| (.*) \|$", RUNBOOK, re.MULTILINE))
    assert rows == NEXT_STEPS


def test_the_commands_that_a_woken_operator_is_given_exist_with_their_options():
    text = RUNBOOK + (HOW_TO / "notify.md").read_text()
    commands = typer.main.get_command(app).commands
    lines = re.findall(r"(?:`|^)dispatcher ([^`\n#]+)", text, re.MULTILINE)
    assert lines
    for name, *words in map(shlex.split, lines):
        options = {option for parameter in commands[name].params for option in parameter.opts}
        assert {word for word in words if word.startswith("--")} <= options, name

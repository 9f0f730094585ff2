import pytest

from dispatcher.controller.rotator.receiver import GRACE_S, Receiver
from dispatcher.errors import DispatcherError, InputError
from dispatcher.readers.settings_file import load_settings
from tests.support.dish import NIGHT, command
from tests.support.processes import wait_for


@pytest.mark.parametrize(
    ("source", "passed"),
    [("a b; $(c) {kind}", "a b; $(c) {kind}"), ("--help", "_-help"), ("../up", "_._up")],
)
def test_a_name_is_one_argument_and_never_an_option_or_a_path(source, passed, capfd):
    receiver = Receiver(["printf", "[%s]", "{source}", "{kind} for {duration_s} s at {start_utc}"])
    receiver.start(command(source=source), NIGHT)
    wait_for(lambda: receiver.is_free(NIGHT), "printf")
    assert receiver.exit_status() == 0
    assert capfd.readouterr().out == f"[{passed}][flux for 65.2 s at 2025-03-01T08:00:00.000Z]"


def test_a_program_that_will_not_stop_is_killed(tmp_path):
    ready = tmp_path / "ready"
    receiver = Receiver(["sh", "-c", 'trap "" TERM; touch "$0"; sleep 600', str(ready)])
    receiver.start(command(), NIGHT)
    wait_for(ready.exists, "the program")
    receiver.stop(NIGHT)
    assert not receiver.is_free(NIGHT + 1)
    wait_for(lambda: receiver.is_free(NIGHT + GRACE_S), "its end")
    assert receiver.exit_status() == -9


def test_a_program_that_cannot_be_run_is_named(tmp_path):
    program = tmp_path / "record"
    with pytest.raises(InputError, match="there is no program"):
        Receiver([str(program)])
    program.touch(0o700)
    with pytest.raises(DispatcherError, match=r"could not be run: .*record"):
        Receiver([str(program)]).start(command(), NIGHT)


def test_a_misspelt_placeholder_is_refused():
    with pytest.raises(InputError, match=r"has \{name\}, but knows id, kind, source"):
        load_settings(None, {"rotator.receiver": ["record", "{name}"]})

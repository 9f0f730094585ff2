"""What to do first about each alarm, or other cause of a stop. The runbook has the same words."""

from dispatcher.protocol.event_kinds import Kind

DAEMON_SILENT = "daemon.silent"
DAEMON_STARTING = "daemon.starting"
BROKER_UNREACHABLE = "broker.unreachable"
LEFT_HELD = "dish.held"
"""These four are not the daemon's alarms: `dispatcher notify` finds them by watching it."""

NEXT_STEPS = {
    DAEMON_SILENT: (
        "Run `systemctl status dispatcher`, which shows why it stopped. "
        "If it is running, run `dispatcher doctor`."
    ),
    DAEMON_STARTING: (
        "Read `journalctl -u dispatcher -n 50`, which shows what it is waiting for, "
        "or why it keeps restarting."
    ),
    BROKER_UNREACHABLE: "Run `systemctl status mosquitto`, and then `dispatcher doctor`.",
    LEFT_HELD: (
        "Ask whoever holds the dish. If they have finished, run `dispatcher resume`, "
        "or end manual control at the control system."
    ),
    Kind.BUS_DOWN.label: (
        "Run `systemctl status mosquitto`, and then `dispatcher doctor`, which tries the login."
    ),
    Kind.CONTROLLER_SILENT.label: (
        "Check that the bridge is running and can reach the broker. "
        "If it is, `dispatcher events --kind message` says why its statuses are dropped."
    ),
    Kind.CONTROLLER_FAULT.label: "Clear the fault at the control system.",
    Kind.COMMAND_OVERDUE.label: (
        "See what the dish is doing. If the controller does not obey the abort, restart the bridge."
    ),
    Kind.CLOCK_SKEW.label: (
        "Run `timedatectl` on this machine and on the controller's, "
        "and mend the time synchronisation of the one that is wrong."
    ),
    Kind.STORE_FAILED.label: (
        "Free space on the disk that holds the state directory. "
        "If there is space, run `dispatcher doctor`, and restore a backup if it finds damage."
    ),
    Kind.WEATHER_STALE.label: "Check the weather station, and its link to the controller.",
    Kind.SCANS_FAILING.label: (
        "Read the controller's reasons with `dispatcher events --kind scan --level warning`, "
        "and check the receiver and the drives."
    ),
    Kind.OBSERVING_STALLED.label: (
        "Run `dispatcher status`, and see whether the dish is doing what it says. "
        "If the controller is stuck, restart the bridge."
    ),
    Kind.RESULT_IMPLAUSIBLE.label: (
        "Mend the bridge as the message says, and then run `dispatcher check-controller --move`."
    ),
    Kind.POLICY_FAILED.label: (
        'Set `schedule.policy = "south-first"`, run `dispatcher reload`, '
        "and report the message as a bug."
    ),
    Kind.SOURCE_FAILING.label: (
        "Check the source's position and flux in the list. "
        "`dispatcher disable` sets it aside, and `dispatcher enable` forgets its failures."
    ),
    Kind.POINTING_FAILING.label: (
        "Set `pointing_ok` to false for the source in the list, and run `dispatcher reload`."
    ),
    Kind.RELOAD_FAILED.label: (
        "Mend what the message names, and run `dispatcher reload` again. "
        "Until then, a restart would fail."
    ),
}

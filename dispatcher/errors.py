"""The errors that a user can mend, as distinct from bugs."""


class DispatcherError(Exception):
    """Something is wrong outside the program. The message names the cause, and is shown bare."""

    exit_status = 1


class InputError(DispatcherError):
    """A file, setting or argument cannot be understood."""

    exit_status = 2


class AlreadyRunningError(DispatcherError):
    """Another dispatcher already has this state directory or this bus."""

    exit_status = 3

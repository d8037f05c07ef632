"""The errors that end a command. Bad input is none of them: it gives a rejected result."""

import errno


class Obstacle(Exception):
    """Something about the machine, the archive or a service is in the way. The message says what to do."""


class MachineFault(Obstacle):
    """One job could not be done, through no fault of its files. It is tried again, and nothing of it is archived."""


# What these say is about the machine or the installation, whatever the job.
MACHINE_ERRORS = (OSError, MemoryError, ImportError)
# The findings that say nothing about a job's files.
NOT_THE_DATA = ("machine-fault", "internal-error")


def in_words(error: Obstacle | OSError) -> str:
    """What is in the way, for a person."""
    if not isinstance(error, OSError):
        return str(error)
    mend = "Free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Check the path and its permissions"
    return f"Cannot use {error.filename or 'a file'}: {error.strerror or error}. {mend}, then run again."

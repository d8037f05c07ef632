"""The errors that end a command. Bad input is none of them: it gives a rejected result."""


class Obstacle(Exception):
    """Something about the machine, the archive or a service is in the way. The message says what to do."""

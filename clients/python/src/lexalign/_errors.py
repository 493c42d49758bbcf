class LexalignError(Exception):
    """A fault in the input or the surroundings. Its message tells the user what to fix."""


class UsageError(LexalignError):
    """A wrong option or argument."""


class CommandNotFoundError(LexalignError):
    """The lexalign command, or the Node.js that runs it, is not installed."""

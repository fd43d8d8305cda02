"""The three ways in which crmlib reports trouble."""


class InputError(ValueError):
    """A parameter, an argument or a file is not usable. The message names the cause and the fix."""


class SolverError(RuntimeError):
    """A solve broke down. The message says when, where and what to try."""


class TruncationWarning(UserWarning):
    """The answer depends on where the grid ends."""

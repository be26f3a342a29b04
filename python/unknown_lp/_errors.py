"""The package's exceptions."""


class Error(Exception):
    """Anything that unknown_lp refuses or cannot do. A journal is whole afterwards."""

    __module__ = "unknown_lp"


class InputError(Error, ValueError):
    """A problem, an argument or a file has a mistake."""

    __module__ = "unknown_lp"


class AnswerError(InputError, TypeError):
    """A check's answer cannot be read, or does not fit the problem. Its trial stays open."""

    __module__ = "unknown_lp"

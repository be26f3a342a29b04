"""A program as the checker."""

import os
from collections.abc import Iterable

from ._errors import InputError
from ._notebook import seconds
from ._problem import PathLike


class Command:
    """A program that runs the trials of `solve`, as after `--` on the command line.

    By default it is kept running, reads a line of values for each trial, and writes a reply. Every
    option but `timeout` implies `each`.

    Args:
        words: The program and its arguments. They are not run through a shell.
        each: Start it anew for each trial. In an argument, `{name}` then becomes that variable's
            value, `{trial.dir}` a fresh folder, and `{trial.number}` the trial's number.
        templates: Files to copy into that folder, with each `{{name}}` filled in.
        env: A prefix, under which each setting is put in the environment.
        read: Where the answer is: `exit`, or one of `values`, `json`, `junit` and `tap`. Those are
            on standard output, unless `:FILE` follows.
        keep: A folder in which to keep each trial's, with its output.
        timeout: The most seconds that one try may take.
    """

    def __init__(
        self,
        words: Iterable[PathLike],
        *,
        each: bool = False,
        templates: PathLike | Iterable[PathLike] = (),
        env: str | None = None,
        read: str | Iterable[str] = (),
        keep: PathLike | None = None,
        timeout: float | None = None,
    ) -> None:
        if isinstance(words, str):
            raise InputError(f"give the command as a list of words, such as {words.split()!r}")
        if not isinstance(env, str | None):
            raise InputError(f'`env` must be a prefix such as "APP_", not {env!r}')
        self.words = _texts("words", words)
        self.each = bool(each)
        self.templates = _texts("templates", templates)
        self.env = env
        self.read = _texts("read", read)
        self.keep = None if keep is None else _texts("keep", [keep])[0]
        self.timeout = seconds("timeout", timeout)

    def __repr__(self) -> str:
        return f"Command({self.words!r})"


def _texts(name: str, given: PathLike | Iterable[PathLike]) -> list[str]:
    try:
        several = [given] if isinstance(given, str | os.PathLike) else given
        return [os.fsdecode(text) for text in several]
    except TypeError:
        raise InputError(f"`{name}` takes text and paths, not {given!r}") from None

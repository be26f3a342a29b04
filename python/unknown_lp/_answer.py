"""What a check may return. Whatever could be misread is refused."""

import reprlib
from collections.abc import Iterable, Iterator, KeysView, Mapping
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

from . import _native
from ._errors import AnswerError

_FORMS = (
    "a list of the failed names ([] for a pass), a dict from each name to whether it passed, "
    "True or False, or an unknown_lp.Answer"
)


@dataclass(frozen=True, init=False, repr=False)
class Answer:
    """A check's answer, with the objective that it measured.

    Args:
        failed: The failed names, or a dict from each name to whether it passed.
        measured: The value of a `{"measured": NAME}` objective. A failure may leave it out.

    Raises:
        AnswerError: If either could be misread.

    >>> Answer({"cool": False, "quiet": True}, measured=30.2)
    Answer(['cool'], measured=30.2)
    """

    failed: tuple[str, ...]
    measured: float | None
    passed: bool
    _keys: frozenset[str] | None = field(compare=False)

    def __init__(
        self,
        failed: Iterable[str] | Mapping[str, bool] = (),
        measured: SupportsFloat | None = None,
    ) -> None:
        names = _failed_names(failed)
        keys = frozenset(failed) if isinstance(failed, Mapping) else None
        vars(self).update(failed=names, measured=_number(measured), passed=not names, _keys=keys)

    def __repr__(self) -> str:
        measured = "" if self.measured is None else f", measured={self.measured!r}"
        return f"Answer({list(self.failed)!r}{measured})"


Reply = Answer | bool | Mapping[str, bool] | Iterable[str]
"""What a check may return."""


def read(reply: object) -> Answer:
    """The answer that a check's return value stands for."""
    reply = _plain(reply)
    if isinstance(reply, Answer):
        return reply
    if isinstance(reply, bool):
        answer = Answer()
        vars(answer).update(passed=reply)
        return answer
    return Answer(reply)  # type: ignore[arg-type]


def require_whole(answer: Answer, problem: _native.Problem) -> Answer:
    """Refuse a dict that leaves out a listed check, where that would be taken for a pass."""
    if answer._keys is None:
        return answer
    vouched = problem.checks
    if not answer.passed and problem.oracle == "first" and answer.failed[0] in vouched:
        vouched = vouched[: vouched.index(answer.failed[0])]
    elif not answer.passed and problem.oracle != "all":
        return answer
    for name in vouched:
        if name not in answer._keys:
            raise AnswerError(f"the check's dict does not say whether `{name}` passed")
    return answer


def _failed_names(reply: object) -> tuple[str, ...]:
    reply = _plain(reply)
    if isinstance(reply, Mapping) and reply:
        return tuple(_name(name) for name, passed in reply.items() if not _flag(name, passed))
    if isinstance(reply, set | frozenset):
        return tuple(sorted(map(_name, reply)))
    if isinstance(reply, list | tuple | Iterator | KeysView):
        return tuple(map(_name, reply))
    raise AnswerError(_refusal(reply))


def _refusal(reply: object) -> str:
    shown = reprlib.repr(reply)
    if reply is None:
        return f"the check gave None; is a `return` missing? It must return {_FORMS}"
    if isinstance(reply, bool):
        return f"Answer needs the failed names ([] for a pass) or a dict, not {shown}"
    if isinstance(reply, str):
        return (
            f"the check gave the bare string {shown}; return [{shown}] if that check failed, "
            "and [] for a pass"
        )
    return f"the check gave {shown}, but must return {_FORMS}"


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise AnswerError(
            f"the name of a check must be a str, not {reprlib.repr(name)}; return {_FORMS}"
        )
    return name


def _flag(name: object, passed: object) -> bool:
    # A number may as well be a violation as a margin, and 0 an exit code.
    passed = _plain(passed)
    if not isinstance(passed, bool):
        raise AnswerError(
            f"the check's dict must say True or False for {name!r}, not {reprlib.repr(passed)}"
        )
    return passed


def _number(measured: object) -> float | None:
    measured = _plain(measured)
    if measured is None:
        return None
    if isinstance(measured, bool) or not isinstance(measured, SupportsFloat):
        raise AnswerError(f"`measured` must be a number, not {reprlib.repr(measured)}")
    return float(measured)


def _plain(value: Any) -> object:
    """A NumPy scalar or vector, or the like, as Python's own."""
    return value.tolist() if hasattr(value, "tolist") and getattr(value, "ndim", 2) <= 1 else value

"""What a check may return. Whatever could be misread is refused."""

import json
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

Reading = float | str | None


@dataclass(frozen=True, init=False, repr=False)
class Answer:
    """A check's answer, with what it measured.

    Args:
        failed: The failed names, or a dict from each name to whether it passed.
        measured: The value of a `{"measured": NAME}` objective. A failure may leave it out.
        readings: In a problem with `limits`, each reading by name: a number, a bound such as
            `"<0.1"`, or `None` if it could not be taken.

    Raises:
        AnswerError: If any of them could be misread.

    >>> Answer({"cool": False, "quiet": True}, measured=30.2)
    Answer(['cool'], measured=30.2)
    """

    failed: tuple[str, ...]
    measured: float | None
    passed: bool
    readings: Mapping[str, Reading] = field(hash=False)
    _marks: Mapping[str, bool] | None = field(compare=False)

    def __init__(
        self,
        failed: Iterable[str] | Mapping[str, bool] = (),
        measured: SupportsFloat | None = None,
        readings: Mapping[str, SupportsFloat | str | None] | None = None,
    ) -> None:
        names = _failed_names(failed)
        is_dict = isinstance(failed, Mapping)
        vars(self).update(
            failed=names,
            measured=_number("`measured`", measured),
            passed=not names,
            readings={_name(name): _reading(name, it) for name, it in (readings or {}).items()},
            _marks={_name(name): name not in names for name in failed} if is_dict else None,
        )

    @property
    def _is_dict(self) -> bool:
        return self._marks is not None

    @property
    def _items(self) -> str | None:
        """What it says name by name, as a checker's reply in JSON."""
        items = {**(self._marks or {}), **self.readings}
        return json.dumps(items) if items else None

    def __repr__(self) -> str:
        measured = "" if self.measured is None else f", measured={self.measured!r}"
        readings = f", readings={self.readings!r}" if self.readings else ""
        return f"Answer({list(self.failed)!r}{measured}{readings})"


Reply = Answer | bool | Mapping[str, bool | SupportsFloat | str | None] | Iterable[str]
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
    if isinstance(reply, Mapping) and reply:
        marks = {name: it for name, it in reply.items() if isinstance(_plain(it), bool)}
        readings = {name: it for name, it in reply.items() if name not in marks}
        answer = Answer(marks or (), readings=readings)
        vars(answer).update(_marks=answer._marks or {})
        return answer
    return Answer(reply)  # type: ignore[arg-type]


def require_whole(answer: Answer, problem: _native.Problem, may_wait: bool = False) -> Answer:
    """Refuse readings without limits, and a dict that leaves out a check which must have passed.

    With limits, and where results may come later, a check that is left out is pending.
    """
    if answer.readings and not problem.takes_readings:
        _flag(*next(iter(answer.readings.items())))
    if answer._marks is None or (may_wait and problem.takes_readings):
        return answer
    vouched = problem.checks
    if not answer.passed and problem.oracle == "first" and answer.failed[0] in vouched:
        vouched = vouched[: vouched.index(answer.failed[0])]
    elif not answer.passed and problem.oracle != "all":
        return answer
    for name in vouched:
        if name not in answer._marks and name not in answer.readings:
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
            f"the check's dict must say True or False for {name!r}, not {reprlib.repr(passed)}; "
            "a reading needs `limits` in the problem"
        )
    return passed


def _reading(name: object, value: object) -> Reading:
    return value if isinstance(value, str) else _number(f"the reading {name!r}", value)


def _number(what: str, value: object) -> float | None:
    value = _plain(value)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, SupportsFloat):
        raise AnswerError(f"{what} must be a number, not {reprlib.repr(value)}")
    return float(value)


def _plain(value: Any) -> object:
    """A NumPy scalar or vector, or the like, as Python's own."""
    return value.tolist() if hasattr(value, "tolist") and getattr(value, "ndim", 2) <= 1 else value

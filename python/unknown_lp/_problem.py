"""Problems. Their keywords are written as TOML, and read as a problem file is."""

import json
import numbers
import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from . import _native
from ._errors import InputError
from ._listener import Listener

Point = dict[str, Any]
"""Values by name: a `str` or `bool` for a choice, an `int` for a whole number on steps, or else a
`float`. A variable is left out while its `when` is false."""

PathLike = str | os.PathLike[str]


class Problem:
    """The settings to choose, and what is known of the checks.

    Args:
        variables: Each name with its `(low, high)`, or with a dict such as
            `{"range": (17, 28), "step": 1}`, `{"range": (1e-6, 1), "log": True}`,
            `{"values": [100, 220]}` or `{"choices": ["water", "ethanol"]}`.
        **keys: Any key of the problem file, such as `oracle="all"`, `curved=True`,
            `known=["x + y <= 1"]`, `limits={"gain": {"min": 85}}` or
            `maximize={"measured": "yield"}`. `None` leaves one out.

    Raises:
        InputError: If the problem has a mistake.

    >>> Problem({"heat": (100, 250), "teeth": {"range": (17, 28), "step": 1}}, curved=True).names
    ('heat', 'teeth')
    """

    def __init__(self, variables: Mapping[str, Any], **keys: Any) -> None:
        if not isinstance(variables, Mapping):
            raise InputError('the variables must be a dict, such as {"heat": (100, 250)}')
        described = {name: _described(values) for name, values in variables.items()}
        if isinstance(limits := keys.get("limits"), Mapping):
            keys["limits"] = {name: _described(ends) for name, ends in limits.items()}
        lines = _entries({"variables": described, **_without_none(keys)})
        self._native = _native.Problem.from_toml("\n".join(lines))
        self._file: Path | None = None
        arguments = [repr(dict(variables)), *(f"{key}={value!r}" for key, value in keys.items())]
        self._repr = f"Problem({', '.join(arguments)})"

    @classmethod
    def load(cls, path: PathLike) -> "Problem":
        """Read a problem file.

        Raises:
            Error: If it cannot be read, or has a mistake.
        """
        problem = cls.__new__(cls)
        problem._native = _native.Problem.load(path, Listener())
        problem._file = Path(path).absolute()
        problem._repr = f"Problem.load({os.fspath(path)!r})"
        return problem

    @property
    def names(self) -> tuple[str, ...]:
        """The variables' names, in order."""
        return tuple(self._native.names)

    def __repr__(self) -> str:
        return self._repr

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._native == other._native

    def __hash__(self) -> int:
        return hash(self.names)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_native": self._native.to_json()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _native=_native.Problem.from_json(state["_native"]))


def _described(values: object) -> object:
    # As a list, range(17, 19) would be read as every number from 17 to 18.
    if isinstance(values, range):
        return {"values": values}
    return _without_none(values) if isinstance(values, Mapping) else values


def _without_none(table: Mapping[str, object]) -> dict[str, object]:
    return {key: value for key, value in table.items() if value is not None}


def _entries(table: Mapping[Any, object]) -> list[str]:
    for key in table:
        if not isinstance(key, str):
            raise InputError(f"a name must be a str, not {key!r}")
    return [f"{_quoted(key)} = {_toml(value, key)}" for key, value in table.items()]


def _toml(value: object, key: str) -> str:
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real | Decimal):
        return repr(float(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(_entries(value)) + "}"
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return "[" + ", ".join(_toml(item, key) for item in value) + "]"
    raise InputError(f"`{key}` cannot hold {value!r}; use numbers, text, lists and dicts")


def _quoted(text: str) -> str:
    # JSON's strings are TOML's too, but for this one character.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")

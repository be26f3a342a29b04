"""Find a setting that passes a checker which only says which requirement failed.

>>> problem = Problem({"heat": (100, 250)}, oracle="all")
>>> def check(point):
...     return {"baked": point["heat"] > 200, "not_burnt": point["heat"] < 205}
>>> result = solve(problem, check)
>>> result.status, 200 < result.point["heat"] < 205
('feasible', True)

`solve` calls a function for each trial. With a `Session` you run the trials yourself.
`unknown_lp.optuna.Sampler` chooses the trials of an Optuna study.
"""

from . import _native
from ._answer import Answer, Reply
from ._command import Command
from ._errors import AnswerError, Error, InputError
from ._problem import Point, Problem
from ._result import Claim, Report, Result, verify
from ._session import Session, Trial, status
from ._solve import solve

__version__: str = _native.VERSION
__all__ = [
    "Answer",
    "AnswerError",
    "Claim",
    "Command",
    "Error",
    "InputError",
    "Point",
    "Problem",
    "Reply",
    "Report",
    "Result",
    "Session",
    "Trial",
    "solve",
    "status",
    "verify",
]

"""What a run has found, and what a certificate proves."""

import copy
import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _native
from ._errors import Error
from ._problem import PathLike, Point, Problem


class Report:
    """What the command would print: its words with `str`, and its JSON's keys as attributes."""

    def __init__(self, json_text: str, text: str) -> None:
        self._json: dict[str, Any] = json.loads(json_text)
        self._text = text.rstrip()

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return copy.deepcopy(self._json)

    def __getattr__(self, key: str) -> Any:
        keys = vars(self).get("_json", {})
        if key not in keys:
            kind = type(self).__name__
            raise AttributeError(f"this {kind} has no `{key}`; its keys are {', '.join(keys)}")
        return keys[key]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._json})

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        keys = (f"{key}={value!r}" for key, value in self._json.items() if key != "claim")
        return f"{type(self).__name__}({', '.join(keys)})"


class Result(Report):
    """A verdict, and the trials behind it. A notebook shows its words and its plot.

    Every key of the command's JSON is an attribute. Those that are listed here are `None` where
    they do not apply, and any other, such as `window` or `conflict`, is then missing.
    """

    def __init__(self, problem: Problem, findings: _native.Findings) -> None:
        super().__init__(findings.json(), findings.text())
        self._problem, self._findings = problem, findings

    @property
    def status(self) -> str:
        """`feasible`, `optimal`, `infeasible`, `undecided` or `inconsistent`."""
        return str(self._json["status"])

    @property
    def point(self) -> Point | None:
        """The best setting that passed."""
        return self._json.get("point")

    @property
    def trials(self) -> int:
        """How many trials were answered or skipped. `rows` lists them."""
        return int(self._json["trials"])

    @property
    def reason(self) -> str | None:
        """Why the run stopped short of a proof, such as `budget` or `stalled`."""
        return self._json.get("reason")

    @property
    def objective(self) -> float | None:
        """The objective at `point`."""
        return self._json.get("objective")

    @property
    def bound(self) -> float | None:
        """The proved bound on the objective."""
        return self._json.get("bound")

    @property
    def claim(self) -> str | None:
        """What was proved, in words."""
        return self._json.get("claim")

    @property
    def readings(self) -> dict[str, Any] | None:
        """The readings at `point`, or else at the most promising trial."""
        return self._json.get("readings")

    @property
    def front(self) -> list[dict[str, Any]] | None:
        """With several objectives, the `number`, `point` and `readings` of each unbeaten pass."""
        return self._json.get("front")

    @property
    def chance(self) -> float | None:
        """Under noise, a lower bound with 90% confidence on how often the setting passes."""
        return self._json.get("chance")

    @property
    def relax(self) -> dict[str, dict[str, float]] | None:
        """With no pass, the least changes to the limits that let some trial pass."""
        return self._json.get("relax")

    @cached_property
    def certificate(self) -> str | None:
        """The text of the proof's file, which `verify` checks."""
        return self._findings.certificate()

    def rows(self) -> list[dict[str, Any]]:
        """The trials, as `pandas.DataFrame` takes them.

        A row has `trial`, the variables, `outcome` (`pass`, `fail`, `unknown`, `skipped` or
        `open`), `failed` (a list of names), the readings and any measured objective. A column
        gets a leading underscore if a variable has its name.
        """
        return copy.deepcopy(self._rows)

    def plot(self, path: PathLike | None = None) -> str:
        """A picture of the run, as SVG. It is also written to `path`, if that is given."""
        if path is not None:
            _native.Notebook.check_outputs(self._problem._file, None, None, path)
            Path(path).write_text(self._svg, encoding="utf-8")
        return self._svg

    def explain(self) -> Report:
        """What has been learnt, as an estimate. Print it, or read its `readings` and `checks`."""
        return Report(*self._lessons)

    def predict(self, at: Mapping[str, object]) -> Report:
        """An estimate of what a trial at a setting would give: its `chance` and `readings`."""
        if self._findings is None:
            raise Error("a result that was pickled cannot predict; use `status` on its journal")
        return Report(*self._findings.predict([(name, str(value)) for name, value in at.items()]))

    @cached_property
    def _lessons(self) -> tuple[str, str]:
        return self._findings.explain()

    @cached_property
    def _svg(self) -> str:
        return self._findings.plot()

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        titles = ["trial", "outcome", "failed", *self._problem._native.readings]
        trial, *others = _apart_from(titles, self._problem.names)
        return [
            {trial: number, **point, **dict(zip(others, [*cells, *values], strict=True))}
            for number, point, *cells, values in self._findings.rows()
        ]

    def _repr_html_(self) -> str:
        import base64
        import html

        # As an image, the plot's styles and ids cannot meet those of the page.
        image = base64.b64encode(self._svg.encode()).decode()
        return (
            f"<pre>{html.escape(self._text)}</pre>"
            f'<img alt="The trials of the run" src="data:image/svg+xml;base64,{image}">'
        )

    def __getstate__(self) -> dict[str, Any]:
        names = ("certificate", "_lessons", "_rows", "_svg")
        worked_out = {name: getattr(self, name) for name in names}
        return {**vars(self), **worked_out, "_findings": None}


class Claim(str):
    """What a certificate proves, in words. The keys of `verify --json` are its attributes."""

    _report: Report

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return self._report.to_dict()

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_"):
            raise AttributeError(key)
        return getattr(self._report, key)


def verify(certificate: PathLike) -> Claim:
    """Check the proof in a file, without running a trial, and give its claim.

    Raises:
        Error: If the file cannot be read, or proves nothing.
    """
    report = Report(*_native.verify(os.fspath(certificate)))
    claim = Claim(report.claim)
    claim._report = report
    return claim


def _apart_from(titles: list[str], names: tuple[str, ...]) -> list[str]:
    distinct: list[str] = []
    for title in titles:
        while title in names or title in distinct:
            title = "_" + title
        distinct.append(title)
    return distinct

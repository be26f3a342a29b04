"""Every example runs from the installed package."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

MODULES = ["", ".optuna", "._answer", "._problem", "._session"]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_pages_listings_run(root, page):
    """They are one program, so a listing may use what an earlier one made."""
    listings = re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL)
    ours = [
        text for text in listings if re.search(r"^(import|from) .*unknown_lp", text, re.MULTILINE)
    ]
    assert ours
    Path("listings.py").write_text("\n".join(ours))
    subprocess.run([sys.executable, "listings.py"], check=True, timeout=300)


@pytest.mark.parametrize("example", ["optuna_study.py", "dask_cluster.py"])
def test_an_example_finds_a_pass(root, example):
    words = [sys.executable, root / "examples/python" / example]
    assert "Found a passing point" in subprocess.check_output(words, text=True, timeout=300)


@pytest.mark.parametrize("module", MODULES)
def test_the_docstrings_examples(module):
    outcome = doctest.testmod(__import__(f"unknown_lp{module}", fromlist=["*"]))
    assert outcome.attempted and not outcome.failed

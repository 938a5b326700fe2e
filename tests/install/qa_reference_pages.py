"""The generated reference pages say what the GRC files and the settings say today."""

import runpy
from pathlib import Path

import pytest

GENERATOR = Path(__file__).resolve().parents[2] / "tools" / "make_reference.py"


@pytest.mark.acceptance
def test_pages_are_current():
    pages = runpy.run_path(str(GENERATOR))["pages"]()
    stale = [page.name for page, text in pages.items() if page.read_text() != text]
    assert stale == [], "run make docs"

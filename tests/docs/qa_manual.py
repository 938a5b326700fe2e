"""The manual's commands run, and its links lead somewhere."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest

import netns
from network_runs import GR_RELAY

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", ["README.md", "docs/first-experiment.md", "docs/own-scheme.md"])
def test_the_commands_run_in_the_order_shown(tmp_path, page):
    """Blocks marked ``console`` need a screen, hardware or this test suite, and are left out."""
    for name in ("LICENSE", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    assert lines
    for line in lines:
        program, *words = shlex.split(line, comments=True)
        assert program == "gr-relay"
        command = netns.isolated([*GR_RELAY, *words]) if "usrp" in line else [*GR_RELAY, *words]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, f"{line}\n{done.stderr}"


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere_and_every_page_and_picture_is_linked():
    linked, broken = {ROOT / "README.md"}, []
    for page in PAGES:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
            path = (page.parent / target).resolve() if target else page
            linked.add(path)
            if not path.exists() or (anchor and anchor not in anchors(path)):
                broken.append(f"{page.name}: {target}#{anchor}")
    assert broken == []
    assert {*PAGES, *(ROOT / "docs" / "images").iterdir()} - linked == set()

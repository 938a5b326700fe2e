"""Example flowgraphs as the programs that grcc makes of them."""

import os
import subprocess
import sys
from pathlib import Path

import yaml

from gr_relay.cli.commands.grc import environment
from network_runs import GR_RELAY


def read(flowgraph):
    return yaml.safe_load(flowgraph.read_text())


def compiled(flowgraphs, folder):
    """Compile with grcc; return each flowgraph's program."""
    command = [*GR_RELAY, "grc", "--compile", folder, *flowgraphs]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stdout + done.stderr
    return {file: folder / f"{read(file)['options']['parameters']['id']}.py" for file in flowgraphs}


def headless():
    """The environment of a program that needs no screen, and may import the tests' helpers."""
    variables = environment() | {"QT_QPA_PLATFORM": "offscreen"}
    variables["PYTHONPATH"] += f"{os.pathsep}{Path(__file__).parent}"
    return variables


def run_python(folder, *words):
    """Run Python in a folder, and return what it printed."""
    command = [sys.executable, *map(str, words)]
    done = subprocess.run(command, cwd=folder, env=headless(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout

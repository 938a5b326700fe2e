"""The engine: stopping, sweeping, and numbers that depend on nothing but the seed."""

import random
import subprocess
import sys
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pytest
from sweeps import TOY, toy_json
from toy_scheme import Toy, ToySettings

from gr_relay import simulate
from gr_relay.cli.main import main
from gr_relay.cli.progress import describe
from gr_relay.scenario import load_scenario
from gr_relay.schemes import Scheme
from gr_relay.schemes.api.simulation import RATE
from gr_relay.sim.batches import run_task
from gr_relay.sim.plan import Plan
from gr_relay.sim.stopping import StopRule
from gr_relay.sim.sweep import Sweep
from gr_relay.sim.workers import Workers
from gr_relay.support.errors import RunError


class Unruly(Workers):
    """Many workers, whose tasks finish in any order."""

    task_seconds = 1e-3

    def __init__(self):
        self._held, self._random = [], random.Random(1)

    def capacity(self):
        return 9

    def submit(self, task):
        self._held.append((Future(), task))
        return self._held[-1][0]

    def finished(self, futures):
        future, task = self._held.pop(self._random.randrange(len(self._held)))
        future.set_result(run_task(task))
        return [future]


@pytest.mark.parametrize("stop", [{"precision": 0.2}, {"errors": 500}, {"trials": 1234}])
def test_the_workers_do_not_change_the_numbers(stop):
    alone, pair = (simulate("one-way", [5, 15], workers=count, **stop) for count in (1, 2))
    assert alone.to_dict() == pair.to_dict()


def test_nor_does_the_order_in_which_batches_finish():
    plan = Plan(load_scenario(TOY), [0, 5, 10, 20, 30], rule=StopRule(precision=0.2, floor=0.03))
    assert Sweep(plan).run(Unruly()).to_dict() == Sweep(plan).run(Workers()).to_dict()


def test_a_point_is_the_same_in_any_sweep_and_differs_with_the_seed():
    swept = simulate(TOY, [0, 10], sweep={"bits": [8, 16]}, trials=300, workers=1)
    alone, other = (simulate(TOY, 10, {"bits": 16}, trials=300, seed=s, workers=1) for s in (1, 2))
    assert swept["bits"].tolist() == [8, 8, 16, 16]
    assert swept["rate"][3] == alone["rate"][0] != other["rate"][0]
    assert swept["ber_errors"][3] == alone["ber_errors"][0]


@pytest.mark.parametrize("trials", [1, 99, 100, 101, 1234])
def test_trials_are_exact(capsys, trials):
    (point,) = toy_json(capsys, "--snr-db", 5, "--trials", trials, "--workers", 1)["points"]
    assert point["trials"] == point["rate_trials"] == trials
    assert point["ber_count"] == 64 * trials and point["stop"] == "trials"


def test_a_point_ends_with_the_batch_that_reaches_the_error_count():
    result = simulate(TOY, 20, errors=300, metrics="ber", workers=1)
    before = simulate(TOY, 20, trials=result["trials"][0] - 100, metrics="ber", workers=1)
    assert before["ber_errors"][0] < 300 <= result["ber_errors"][0]


@pytest.mark.parametrize(
    ("settings", "snr_db"),
    [
        ({}, 15),
        pytest.param({}, 30, marks=pytest.mark.acceptance),
        pytest.param({"channel": "rayleigh"}, 25.5, marks=pytest.mark.acceptance),
    ],
)
def test_default_precision(settings, snr_db):
    result = simulate("one-way", snr_db, settings)
    assert result["ber"][0] > 1e-3
    for metric, found in result.points[0].estimates.items():
        allowed = {"sndr_db": 0.1, "rate": 0.005 * found.value}.get(metric.name, 0.05 * found.value)
        assert found.half_width <= allowed


def test_caps_end_a_point_without_errors(capsys):
    silent = ["--set", "fading=off", "--set", "bits=1e6", "--snr-db", 30, "--workers", 1]
    (point,) = toy_json(capsys, *silent, "--errors", 10)["points"]
    # The bound is 3.7 / trials, so the rate is surely under 1e-3 from 3700 trials on.
    assert (point["stop"], point["trials"], point["ber"]) == ("cap", 3700, 0)
    assert 0 < point["ber_high"] < 1e-3
    (point,) = toy_json(capsys, *silent, "--max-trials", 5050)["points"]
    assert (point["stop"], point["trials"]) == ("cap", 5050)


def test_each_curve_ends_at_its_first_point_under_the_floor(capsys):
    sweep = ["--snr-db", "-5:5:40", "--sweep", "fading=on,off", "--floor", 0.01, "--trials", 2000]
    points = toy_json(capsys, *sweep)["points"]
    last = {point["fading"]: point["snr_db"] for point in points}
    assert last == {True: 15, False: 5} and points[0]["snr_db"] == -5


def test_a_range_of_whole_settings_and_the_radio_defaults(capsys):
    arguments = ["--sweep", "Stages=1:3", "--radio-defaults", "--trials=1", "--snr-db=0"]
    assert main(["simulate", "one-way", *arguments]) == 0
    out, err = capsys.readouterr()
    assert "duplex=half" in out and "duplex=half" in err
    assert [line.split()[1] for line in out.splitlines()[-4:]] == ["stages", "1", "2", "3"]


def test_a_scheme_that_has_no_file_runs_in_workers_and_an_exact_value_has_no_width():
    class Nominal(Toy):
        def analyse(self, rng, trials, snr_db):
            return {RATE: 0.75}

    result = simulate(Scheme("one-way", "", ToySettings, Nominal), 0, trials=1, workers=2)
    assert result["rate_low"] == result["rate_high"] == 0.75


def test_a_worker_with_other_code_for_the_scheme_refuses():
    plan = Plan(load_scenario(TOY), [0])
    far_away = replace(plan.first_task(plan.points[0], "run"), token="")
    assert len(run_task(far_away).batches) == 1
    with pytest.raises(RunError, match="other code"):
        run_task(replace(far_away, code="edited"))


def test_progress_counts_points_and_foresees_the_rest():
    seen = []
    Sweep(Plan(load_scenario(TOY), [0, 1, 2], rule=StopRule(2000))).run(Workers(), seen.append)
    assert [seen[0].points_done, seen[-1].points_done, seen[-1].points] == [0, 2, 3]
    assert seen[0].seconds_left > 0
    assert describe(seen[0]).startswith("point 1 of 3 (snr_db=0): 100 trials, about ")


@pytest.mark.parametrize("trials", [2000, pytest.param(20_000, marks=pytest.mark.acceptance)])
def test_memory_is_flat_and_gnu_radio_is_not_loaded(trials):
    program = f"""
import sys, gr_relay
for trials in ({trials}, {10 * trials}):
    gr_relay.simulate("one-way", 10, trials=trials, workers=1)
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
assert not {{"gnuradio", "matplotlib", "distributed"}} & set(sys.modules)
"""
    small, large = map(int, subprocess.check_output([sys.executable, "-c", program]).split())
    assert large < 1.05 * small


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("--set fault=raise", 1, "a bug of the user's"),
        ("--set fault=raise", 1, "toy_scheme.py, line"),
        ("--set fault=shape", 1, "one value for each of 100 trials"),
        ("--set fault=nan", 1, "rate: a trial's value is NaN"),
        ("--set fault=die", 1, "a worker died"),
        ("--metric bre", 2, "ber"),
        ("--sweep bit=1,2", 2, "'bits'"),
        ("--sweep bits", 2, "KEY=A,B,C"),
        ("--sweep bits=1,x", 2, "bits"),
        ("--sweep bits=1 --sweep BITS=2", 2, "twice"),
        ("--sweep bits=1:1000 --sweep stall_at_db=1:1000", 2, "10000 points"),
        ("--trials 0", 2, "--trials"),
        ("--trials 5 --max-trials 9", 2, "max_trials"),
        ("--precision 5", 2, "5%"),
        ("--floor 0", 2, "floor"),
        ("--scheduler tcp://127.0.0.1:1", 2, "not both"),
        ("--plot curve.jpg", 2, ".png, .svg or .pdf"),
    ],
)
def test_failures_name_their_cause(capsys, arguments, status, cause):
    assert main(["simulate", TOY, "--snr-db=0", "--workers=2", *arguments.split()]) == status
    assert cause in capsys.readouterr().err


def test_columns_are_arrays():
    result = simulate(TOY, np.arange(0, 11, 5), {"bits": np.int64(8)}, trials=20_000, workers=1)
    np.testing.assert_allclose(result["ber"], result["ber_theory"], rtol=0.06)
    with pytest.raises(KeyError, match="ber_high"):
        result["per"]

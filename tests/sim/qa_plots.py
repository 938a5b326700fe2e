"""Curves, pictures and ``reproduce``."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib.figure
import numpy as np
import pytest
from sweeps import TOY

from gr_relay import simulate
from gr_relay.cli.main import main
from gr_relay.schemes.api.figures import Curve
from gr_relay.sim.curves import figure_of
from gr_relay.sim.files import to_json
from gr_relay.sim.plot import draw


def toy(snr_db=(0, 5, 10, 15), settings=None, **options):
    return simulate(TOY, snr_db, settings, trials=500, workers=1, **options)


def axes_of(*results, **choices):
    axes = matplotlib.figure.Figure().add_subplot()
    draw(axes, figure_of(results, **choices))
    return axes


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_readings_of_a_logarithmic_curve():
    x = np.array([0.0, 10, 20, 30])
    shallow = Curve("", x, 0.01 * 10 ** (-x / 10), logarithmic=True)
    steep = Curve("", x, 10 ** (-x / 5), logarithmic=True)
    assert steep.at(5) == pytest.approx(0.1) and steep.reaches(1e-3) == pytest.approx(15)
    assert steep.gain_over(shallow, 1e-5 * 1.0001) == pytest.approx(5, abs=0.01)
    assert steep.crosses(shallow) == pytest.approx(20)
    assert steep.diversity(10, 25) == pytest.approx(2)
    assert np.isnan([steep.at(31), steep.reaches(2), steep.crosses(steep.scaled(2))]).all()


def test_theory_simulation_and_measurement_share_a_log_axis():
    simulated = toy()
    points = [replace(point, theory={}) for point in toy(seed=2).points]
    axes = axes_of(simulated, replace(simulated, kind="measurement", points=points))
    assert axes.get_yscale() == "log"
    assert legend(axes) == ["simulation", "measurement", "theory"]
    (theory,) = [line for line in axes.lines if len(line.get_xdata()) > 100]
    snr = 10 ** (theory.get_xdata() / 10)
    np.testing.assert_allclose(theory.get_ydata(), (1 - np.sqrt(snr / (1 + snr))) / 2, rtol=0.03)
    ends = np.array(axes.collections[0].get_segments())[:, :, 1]
    np.testing.assert_allclose(ends.T, [simulated["ber_low"], simulated["ber_high"]])


def test_curves_differ_in_more_than_colour_and_no_errors_show_as_a_bound():
    result = toy(sweep={"fading": [True, False]})
    axes = axes_of(result)
    assert legend(axes) == ["fading=on", "fading=off", "theory", "no errors: upper bound"]
    assert len({handle.get_marker() for handle in axes.get_legend().get_lines()[:2]}) == 2
    arrows = [line for line in axes.lines if not isinstance(line.get_marker(), str)][1]
    assert arrows.get_ydata()[-1] == result["ber_high"][-1]


def test_a_swept_setting_can_be_the_x_axis():
    axes = axes_of(toy([0, 10], sweep={"bits": [1, 2, 4]}), metric="RATE")
    assert (axes.get_xlabel(), axes.get_yscale()) == ("bits", "linear")
    assert legend(axes)[:2] == ["snr_db=0", "snr_db=10"]


@pytest.fixture
def saved(tmp_path):
    (tmp_path / "r.json").write_text(to_json(toy()))
    return str(tmp_path / "r.json")


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?x")]
)
def test_each_format_is_written_and_may_be_drawn_again(tmp_path, saved, kind, start):
    for _ in range(2):
        assert main(["plot", saved, "--out", str(tmp_path / f"p.{kind}")]) == 0
    assert (tmp_path / f"p.{kind}").read_bytes().startswith(start)


def test_labels_stay_text(tmp_path, saved):
    label, title = r"_a $\oops$ <b> & 50%", "$x^$\x01"
    out = tmp_path / "p.svg"
    assert main(["plot", saved, f"--out={out}", f"--label={label}", f"--title={title}"]) == 0
    assert {label, "$x^$"} <= {text.strip() for text in ElementTree.parse(out).getroot().itertext()}


@pytest.mark.parametrize(
    "wrong", ["--metric=per", "--x=bits", "--label=a --label=b", "absent.json"]
)
def test_bad_choices_are_refused(tmp_path, saved, wrong):
    assert main(["plot", saved, *wrong.split(), f"--out={tmp_path / 'p.png'}"]) == 2
    assert not (tmp_path / "p.png").exists()


def test_reproduce_writes_figures_numbers_and_verdicts(tmp_path, capsys):
    command = ["reproduce", TOY, "--out", str(tmp_path / "out"), "--format", "json"]
    assert main(command) == 0
    record = json.loads(capsys.readouterr().out)
    assert [claim["holds"] for claim in record["claims"]] == [True, False]
    assert record["figures"][1]["curves"][0]["x"] == [0, 1, 1]
    names = {file.name for file in (tmp_path / "out").iterdir()}
    assert names >= {"toy.png", "ber.png", "ber.pdf", "region.png", "reproduction.json"}
    assert "| Diversity | 2 | 1.0 | no |" in (tmp_path / "out" / "claims.md").read_text()

    (tmp_path / "out" / "claims.md").write_text("my own notes")
    assert main(command) == 2
    assert "claims.md exists" in capsys.readouterr().err

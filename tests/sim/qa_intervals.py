"""Intervals cover the truth, also where errors are rare, clustered or absent."""

from functools import reduce

import numpy as np
import pytest
from scipy import stats
from scipy.special import exp1, ndtr
from sweeps import TOY

from gr_relay import simulate
from gr_relay.schemes.api.simulation import BER, PER, Errors, random_labels
from gr_relay.sim.result import Point
from gr_relay.sim.tally import ErrorTally, MeanTally
from reference_values import estimate

BITS = 2048


def coverage(estimates, truth):
    return np.mean([found.low <= truth <= found.high for found in estimates])


@pytest.mark.parametrize("lost", [0, 1, 7, 99, 100])
def test_whole_packets_get_the_clopper_pearson_interval(lost):
    point = Point.from_errors({"snr_db": 0.0}, {PER: Errors(np.arange(100) < lost)})
    exact = stats.binomtest(lost, 100).proportion_ci()
    found = point.estimates[PER]
    assert (found.value, found.low, found.high) == pytest.approx((lost / 100, *exact))


@pytest.mark.parametrize("trials", [1, 5, 30, 200, 2000])
@pytest.mark.parametrize("snr", [10, 100, 1000])
def test_clustered_errors_are_covered_however_few_fades_were_seen(trials, snr):
    rng = np.random.default_rng(trials)
    counts = rng.binomial(BITS, ndtr(-np.sqrt(snr * rng.exponential(size=(400, trials)))))
    estimates = [ErrorTally.of(Errors(row, BITS)).estimate() for row in counts]
    assert coverage(estimates, (1 - np.sqrt(snr / (2 + snr))) / 2) >= 0.92


def test_many_independent_errors_get_no_wider_an_interval_than_they_need():
    counts = np.random.default_rng(1).binomial(BITS, 0.005, 2000)
    found = ErrorTally.of(Errors(counts, BITS)).estimate()
    assert found.half_width == pytest.approx(1.96 * np.sqrt(0.005 / found.count), rel=0.15)


def test_no_errors_give_a_bound_per_trial_or_per_burst():
    none = Errors(np.zeros(1000, int), BITS)
    faded, steady = (ErrorTally.of(each).estimate() for each in (none, none.in_bursts_of(2)))
    assert (faded.value, faded.low) == (0, 0)
    assert faded.high == pytest.approx(1 - 0.025 ** (1 / 1000))
    assert steady.high == pytest.approx(-np.log(0.025) * 2 / (1000 * BITS), rel=0.01)


@pytest.mark.parametrize("trials", [5, 50])
def test_a_skewed_mean_is_covered(trials):
    rates = np.log1p(0.1 * np.random.default_rng(2).exponential(size=(1000, trials)))
    estimates = [MeanTally.of(row).estimate() for row in rates]
    assert 0.9 <= coverage(estimates, np.exp(10) * exp1(10)) <= 0.98


def test_merged_batches_have_the_moments_of_the_whole():
    values = 100 + np.random.default_rng(3).exponential(size=1000)
    merged = reduce(MeanTally.merged, map(MeanTally.of, np.split(values, [1, 300, 310])))
    moments = [1000 * stats.moment(values, order) for order in (2, 3)]
    assert [merged.mean, merged.squares, merged.cubes] == pytest.approx([values.mean(), *moments])


def test_errors_in_labels_are_counted_by_the_bit():
    sent, decided = random_labels(np.random.default_rng(4), (2, 30, 7, 11), 6)
    assert stats.chisquare(np.bincount(sent.ravel())).pvalue > 0.001 and sent.max() == 63
    errors = Errors.in_bits(sent, decided, 6)
    expected = np.unpackbits((sent ^ decided).reshape(30, -1), axis=1).sum(axis=1)
    assert errors.out_of == 7 * 11 * 6 and errors.counts.tolist() == expected.tolist()


@pytest.mark.parametrize("stop", [{"errors": 100}, {"precision": 0.3}])
def test_stopping_on_the_data_keeps_the_coverage(stop):
    results = [simulate(TOY, 15, metrics="ber", seed=s, workers=1, **stop) for s in range(100)]
    points = [result.points[0] for result in results]
    assert coverage([point.estimates[BER] for point in points], points[0].theory[BER]) >= 0.9


@pytest.mark.acceptance
@pytest.mark.parametrize("trials", [30, 1000])
@pytest.mark.parametrize(
    ("channel", "snr_db", "truth"),
    [("awgn", 8, ndtr(-(10**0.4))), ("rayleigh", 20, (1 - np.sqrt(100 / 102)) / 2)],
)
def test_one_way_covers_its_closed_form_over_200_seeds(channel, snr_db, truth, trials):
    settings = f"channel={channel} relay=none direct_channel=single"
    estimates = [estimate("one-way", settings, snr_db, "ber", trials, seed) for seed in range(200)]
    print("coverage", coverage(estimates, truth))
    assert coverage(estimates, truth) >= 0.9

#pragma once

#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

/// A Kalman filter and Rauch-Tung-Striebel smoother for a value that grows at a nearly
/// constant rate: a carrier's phase, or a sample clock's lag.
class LineTracker
{
public:
    /// Variances. Value and rate start at zero.
    struct Model {
        double value, rate;           ///< at the start
        double value_walk, rate_walk; ///< added in each unit of time
    };

    void start(const Model& model)
    {
        d_model = model;
        d_now = { 0, 0, model.value, 0, model.rate };
        d_steps.clear();
    }

    /// Moves on to the next measurement, and returns the value expected there.
    double predict(double time)
    {
        State next = d_now;
        next.value += time * d_now.rate;
        next.vr += time * d_now.rr;
        next.vv += time * (d_now.vr + next.vr + d_model.value_walk);
        next.rr += time * d_model.rate_walk;
        d_steps.push_back({ time, d_now, next });
        d_now = next;
        return next.value;
    }

    /// Takes the slope and the curvature of the log-likelihood at the predicted value.
    void correct(double score, double information)
    {
        const State old = d_now;
        const double shrink = 1 / (1 + information * old.vv);
        d_now.vv *= shrink;
        d_now.vr *= shrink;
        d_now.rr -= information * old.vr * d_now.vr;
        d_now.value += d_now.vv * score;
        d_now.rate += d_now.vr * score;
    }

    double value() const { return d_now.value; }
    double rate() const { return d_now.rate; }

    /// The value at the start and at each measurement, given all of them.
    const std::vector<double>& smooth()
    {
        d_smoothed.resize(d_steps.size() + 1);
        double value = d_now.value, rate = d_now.rate;
        d_smoothed.back() = value;
        for (std::size_t i = d_steps.size(); i-- > 0;) {
            const auto& [time, before, predicted] = d_steps[i];
            const double dv = value - predicted.value, dr = rate - predicted.rate;
            const double determinant =
                predicted.vv * predicted.rr - predicted.vr * predicted.vr;
            const double scale = determinant > 0 ? 1 / determinant : 0;
            const double a = scale * (predicted.rr * dv - predicted.vr * dr);
            const double b = scale * (predicted.vv * dr - predicted.vr * dv) + time * a;
            value = before.value + before.vv * a + before.vr * b;
            rate = before.rate + before.vr * a + before.rr * b;
            d_smoothed[i] = value;
        }
        return d_smoothed;
    }

private:
    struct State {
        double value, rate;
        double vv, vr, rr; ///< their covariance
    };
    struct Step {
        double time;
        State before, predicted;
    };

    Model d_model{};
    State d_now{};
    std::vector<Step> d_steps;
    std::vector<double> d_smoothed;
};

} // namespace gr::relay::kernels

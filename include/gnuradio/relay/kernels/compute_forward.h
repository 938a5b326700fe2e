#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <array>
#include <string>
#include <vector>

namespace gr::relay::kernels {

/// A relay that hears r = g1 a1 + g2 a2 + noise, with real gains, and decides the sum
/// k1 a1 + k2 a2 without deciding either term. I and Q are two such values.
///
/// Symbols have unit energy, and `noise` is the linear variance of a complex value. Gains
/// are [2][subcarriers]. Threads may share an object.
class ComputeForward
{
public:
    static constexpr int largest_coefficient = 8;

    /// \param modulation a square QAM: qpsk, 16qam or 64qam.
    /// \param variant nearest-sum: k = g (EMPhAtiC D7.1, section 3.5). integer: the
    /// coprime k with the highest computation rate, and MMSE scaling (Nazer and Gastpar,
    /// "Compute-and-forward: harnessing interference through structured codes").
    ComputeForward(const std::string& modulation, const std::string& variant);

    struct Equation {
        std::array<double, 2> coefficients; ///< k, with the signs of g
        double scale;                       ///< alpha, by which r is multiplied
    };

    /// The integer variant minimises |k|^2 - (k.g)^2 / (noise + |g|^2), and has
    /// alpha = k.g / (noise + |g|^2). Gains that are both 0, or not finite, give k = 0.
    Equation equation(double first_gain, double second_gain, double noise) const;

    /// \param sums [symbols][subcarriers]: the sum nearest to alpha r, over |k|
    /// \param weights [2][subcarriers]: k / |k|
    void compute(span<cf32> sums,
                 span<float> weights,
                 span<const cf32> received,
                 span<const float> gains,
                 double noise) const;

    /// The mean squared error of those sums in Gaussian noise, over all subcarriers.
    double distortion(span<const float> gains, double noise) const;

private:
    /// The values of k.a / |k| in rising order, and the borders between them on r's axis.
    struct Slicer {
        std::array<double, 2> weights;
        std::vector<double> values, borders;
    };
    void
    design(Slicer& slicer, double first_gain, double second_gain, double noise) const;

    std::vector<double> d_levels;
    std::vector<std::array<double, 2>> d_candidates; ///< none for nearest-sum
};

} // namespace gr::relay::kernels

#pragma once

#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

/// The FFT size M and the U subcarriers in use. Column u of every grid rides on
/// `indices()[u]`.
///
/// Subcarrier m has the frequency m / M cycles per sample, and may be named from -M/2 to
/// M - 1.
class Subcarriers
{
public:
    /// Columns that lie on adjacent FFT bins, and so can be processed as one vector.
    struct Run {
        std::size_t column, bin, count;
    };

    static constexpr int min_fft_size = 8;
    static constexpr int max_fft_size = 4096;

    /// \throws std::invalid_argument unless M is even and within the limits above, and
    /// the indices are in range, at least one, and on different bins.
    Subcarriers(int fft_size, std::vector<int> indices);

    std::size_t fft_size() const { return d_fft_size; }
    std::size_t size() const { return d_indices.size(); }
    const std::vector<int>& indices() const { return d_indices; }
    const std::vector<Run>& runs() const { return d_runs; }

    /// The FFT bin of a column, 0 to M - 1.
    std::size_t bin(std::size_t column) const;

    /// The frequency of a column in subcarriers, -M/2 to M/2 - 1.
    int frequency(std::size_t column) const;

private:
    std::size_t d_fft_size;
    std::vector<int> d_indices;
    std::vector<Run> d_runs;
};

} // namespace gr::relay::kernels

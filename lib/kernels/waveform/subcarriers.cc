#include <gnuradio/relay/kernels/subcarriers.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace gr::relay::kernels {

Subcarriers::Subcarriers(int fft_size, std::vector<int> indices)
    : d_fft_size(static_cast<std::size_t>(fft_size)), d_indices(std::move(indices))
{
    if (fft_size < min_fft_size || fft_size > max_fft_size || fft_size % 2 != 0) {
        throw std::invalid_argument(
            "fft_size must be even and from " + std::to_string(min_fft_size) + " to " +
            std::to_string(max_fft_size) + ", not " + std::to_string(fft_size));
    }
    if (d_indices.empty()) {
        throw std::invalid_argument("at least one subcarrier must be used");
    }
    std::vector<bool> taken(d_fft_size);
    for (std::size_t column = 0; column < size(); ++column) {
        const int index = d_indices[column];
        if (index < -fft_size / 2 || index >= fft_size) {
            throw std::invalid_argument("subcarrier " + std::to_string(index) +
                                        " is outside " + std::to_string(-fft_size / 2) +
                                        " to " + std::to_string(fft_size - 1));
        }
        if (taken[bin(column)]) {
            throw std::invalid_argument(
                "subcarrier " + std::to_string(index) +
                " is used twice (m and m - fft_size are the same one)");
        }
        taken[bin(column)] = true;
        if (d_runs.empty() || d_runs.back().bin + d_runs.back().count != bin(column)) {
            d_runs.push_back({ column, bin(column), 0 });
        }
        ++d_runs.back().count;
    }
}

std::size_t Subcarriers::bin(std::size_t column) const
{
    const int index = d_indices[column];
    return static_cast<std::size_t>(index < 0 ? index + static_cast<int>(d_fft_size)
                                              : index);
}

int Subcarriers::frequency(std::size_t column) const
{
    const auto size = static_cast<int>(d_fft_size);
    return d_indices[column] - (d_indices[column] < size / 2 ? 0 : size);
}

} // namespace gr::relay::kernels

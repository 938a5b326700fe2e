#pragma once

#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

/// The real pulse p[k], k = 0..L-1, of a filter bank, with any derivatives in k that are
/// known.
class Prototype
{
public:
    /// \param derivatives row r is the r-th derivative per sample; row 0 is p, used as
    /// given. \param centre the k at which every subcarrier has phase zero. Subcarriers
    /// are orthogonal when p is symmetric about it. \throws std::invalid_argument unless
    /// the rows are finite, not empty and of one length.
    Prototype(std::vector<std::vector<float>> derivatives, double centre);

    /// The PHYDYAS pulse of unit energy and its first two derivatives, for overlap K = 2,
    /// 3 or 4: p[k] ~ 1 + 2 sum_{i=1..K-1} (-1)^i H_i cos(2 pi i (k + 1/2) / KM), L = KM,
    /// centre (L-1)/2. See Bellanger, "FBMC physical layer: a primer".
    static Prototype phydyas(int fft_size, int overlap);

    std::size_t length() const { return d_derivatives.front().size(); }
    double centre() const { return d_centre; }
    const std::vector<std::vector<float>>& derivatives() const { return d_derivatives; }

private:
    std::vector<std::vector<float>> d_derivatives;
    double d_centre;
};

} // namespace gr::relay::kernels

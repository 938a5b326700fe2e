#pragma once

#include <array>
#include <cstddef>

namespace gr::relay::kernels {

/// Minimises b'Gb - 2 m'b over vectors b of +1 and -1, exactly, and finds for each
/// element how much more the best vector with the other sign costs. One walk through the
/// tree does both (Studer, Burg and Boelcskei, "Soft-output sphere decoding").
class SphereDecoder
{
public:
    static constexpr std::size_t max_size = 16;
    using Vector = std::array<double, max_size>;
    using Matrix = std::array<Vector, max_size>;

    /// Takes G, which is symmetric and may be singular, and overwrites it.
    void factor(Matrix& gram, std::size_t size);

    /// Writes each element's sign times its extra cost, or times `limit` if that is less.
    void solve(Vector& margins, const Vector& match, double limit);

private:
    void descend(std::size_t level, double above, unsigned negative);
    bool can_improve(std::size_t level, double cost, unsigned negative) const;
    void reach_leaf(double cost, unsigned negative);

    // G = R'R with the elements reordered, so that the cost is |target - R b|^2 plus a
    // constant. Row i of R involves the levels from i up, and the search starts at the
    // top.
    std::size_t d_size = 0;
    std::array<std::size_t, max_size> d_element; ///< of each level
    Matrix d_rows;                               ///< R: [level][element]
    Vector d_inverse_diagonal;

    Vector d_target, d_signs;
    double d_limit = 0, d_best = 0;
    unsigned d_best_negative = 0; ///< one bit for each level
    Vector d_rivals;              ///< the least cost with that level's sign turned
};

} // namespace gr::relay::kernels

#include <gnuradio/relay/kernels/space_time_modem.h>

namespace gr::relay::kernels {
namespace {

const Constellation* constellation_named(const std::string& name)
{
    require(name == "bpsk" || name == "qpsk" || name == "8psk" || name == "16psk" ||
                name == "16qam",
            "modulation must be bpsk, qpsk, 8psk, 16psk or 16qam, not '" + name + "'");
    return name == "16psk" ? nullptr : &Constellation::of(modulation_named(name));
}

std::vector<cf32> gray_16psk()
{
    std::vector<cf32> points(16);
    for (std::size_t place = 0; place < points.size(); ++place) {
        points[place ^ (place >> 1)] = cf32(std::polar(1.0, pi / 8 * double(place)));
    }
    return points;
}

} // namespace

QuasiOrthogonalModem::QuasiOrthogonalModem(std::size_t antennas,
                                           const std::string& modulation)
    : d_code(SpaceTimeCode::quasi_orthogonal(antennas)),
      d_named(constellation_named(modulation)),
      d_points(d_named ? d_named->points() : gray_16psk()),
      d_rotation(float(pi / double(modulation == "16qam" ? 4 : d_points.size()))),
      d_decoder(d_points, d_rotation)
{
}

std::size_t QuasiOrthogonalModem::rows(std::size_t bits, std::size_t subcarriers) const
{
    require(subcarriers > 0, "a code needs 1 subcarrier or more");
    const std::size_t in_block = bits_per_symbol() * subcarriers * d_code.slots();
    return (bits + in_block - 1) / in_block * d_code.slots();
}

void QuasiOrthogonalModem::encode(span<cf32> out,
                                  span<const std::uint8_t> labels,
                                  std::size_t subcarriers) const
{
    require(subcarriers > 0 && labels.size() % subcarriers == 0,
            "the labels must fill whole rows");
    std::vector<cf32> symbols(labels.size()), rotated = d_points;
    for (cf32& point : rotated) {
        point *= std::polar(1.0F, d_rotation);
    }
    const std::size_t mask = d_points.size() - 1;
    for (std::size_t row = 0; row < labels.size() / subcarriers; ++row) {
        const cf32* points = row % d_code.slots() < 2 ? d_points.data() : rotated.data();
        for (std::size_t i = row * subcarriers; i < (row + 1) * subcarriers; ++i) {
            symbols[i] = points[labels[i] & mask];
        }
    }
    d_code.encode(out, symbols, subcarriers);
}

void QuasiOrthogonalModem::llrs(span<float> out,
                                span<const cf32> estimates,
                                span<const float> snrs,
                                std::size_t subcarriers) const
{
    require(snrs.size() == estimates.size(), "each estimate needs a weight");
    if (systems() == 1 && d_named) { // it runs on vectors
        return d_named->llrs(out, estimates, snrs);
    }
    std::vector<std::uint8_t> labels(estimates.size());
    d_decoder.decode(labels, out, estimates, snrs, subcarriers, systems() > 1);
}

} // namespace gr::relay::kernels

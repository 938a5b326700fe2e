#include "blocks/space_time/grid_processor.h"

#include <gnuradio/relay/kernels/soft_forwarding.h>
#include <gnuradio/relay/kernels/space_time_modem.h>
#include <gnuradio/relay/space_time.h>

namespace gr::relay {
namespace {

using kernels::QuasiOrthogonalModem;
using kernels::SoftForwarding;

class encoder : public grid_processor
{
public:
    encoder(int antennas, const std::string& modulation, int subcarriers)
        : grid_processor(subcarriers, value_type::byte),
          d_modem(antenna_count("antennas", antennas), modulation)
    {
    }

    void set_modulation(const std::string& modulation)
    {
        d_modem = { d_modem.code().antennas(), modulation };
    }

private:
    void process_grid(const burst& in, metadata& /*given*/) override
    {
        const auto bits = in.values<std::uint8_t>();
        const std::size_t each = d_modem.bits_per_symbol();
        d_labels.resize(d_modem.rows(bits.size(), d_width) * d_width);
        const std::uint8_t* next = bits.begin();
        for (std::uint8_t& label : d_labels) {
            unsigned value = 0;
            for (std::size_t bit = 0; bit < each; ++bit) {
                value = value << 1U | (*next & 1U);
                next = next + 1 == bits.end() ? bits.begin() : next + 1;
            }
            label = std::uint8_t(value);
        }
        d_modem.encode(
            append(d_modem.code().antennas() * d_labels.size()), d_labels, d_width);
    }

    QuasiOrthogonalModem d_modem;
    std::vector<std::uint8_t> d_labels;
};

class reencoder : public grid_processor
{
public:
    reencoder(int source_antennas, int antennas, int subcarriers)
        : grid_processor(subcarriers),
          d_kernel(antenna_count("source_antennas", source_antennas) > 2 ? 2 : 1,
                   antenna_count("antennas", antennas),
                   d_width)
    {
    }

private:
    void process_grid(const burst& in, metadata& given) override
    {
        const std::size_t rows = d_kernel.rows(rows_in(in.count, {}, "the PDU"));
        const std::vector<float> snrs = take_reals(given, "weights", in.count);
        d_kernel.encode(
            append(d_kernel.code().antennas() * rows * d_width), values_of(in), snrs);
    }

    SoftForwarding d_kernel;
};

class decoder : public grid_processor
{
public:
    decoder(int source_antennas,
            int relay_antennas,
            int antennas,
            const std::string& modulation,
            int subcarriers)
        : grid_processor(subcarriers, value_type::complex, value_type::real),
          d_antennas(antenna_count("antennas", antennas)),
          d_modem(antenna_count("source_antennas", source_antennas), modulation),
          d_kernel(
              d_modem.systems(), antenna_count("relay_antennas", relay_antennas), d_width)
    {
    }

    void set_modulation(const std::string& modulation)
    {
        d_modem = { d_modem.code().antennas(), modulation };
    }

private:
    void process_grid(const burst& in, metadata& given) override
    {
        const span<const cf32> channel = channel_in(given);
        const auto sizes = received_shape(in.count,
                                          { d_antennas },
                                          channel.size(),
                                          { d_antennas, d_kernel.code().antennas() });
        const float noise = noise_in(in.meta());
        d_estimates.resize(d_kernel.source_rows(sizes.rows) * d_width);
        d_snrs.resize(d_estimates.size());
        in.meta().set(
            "header_ok",
            d_kernel.decode(d_estimates, d_snrs, values_of(in), channel, sizes, noise));
        d_modem.llrs(append<float>(d_estimates.size() * d_modem.bits_per_symbol()),
                     d_estimates,
                     d_snrs,
                     d_width);
    }

    const std::size_t d_antennas;
    QuasiOrthogonalModem d_modem;
    SoftForwarding d_kernel;
    std::vector<cf32> d_estimates;
    std::vector<float> d_snrs;
};

template <typename Interface, typename Processor>
struct modulated : hosted<Interface, Processor> {
    using hosted<Interface, Processor>::hosted;

    void set_modulation(const std::string& modulation) override
    {
        this->worker()->set_modulation(modulation);
    }
};

} // namespace

stbc_encoder::sptr stbc_encoder::make(int antennas,
                                      const std::string& modulation,
                                      int subcarriers,
                                      const port_settings& ports)
{
    return make_hosted<modulated<stbc_encoder, encoder>>(
        "stbc_encoder",
        std::make_unique<encoder>(antennas, modulation, subcarriers),
        ports);
}

stbc_reencoder::sptr stbc_reencoder::make(int source_antennas,
                                          int antennas,
                                          int subcarriers,
                                          const port_settings& ports)
{
    return make_step<stbc_reencoder, reencoder>(
        "stbc_reencoder", ports, source_antennas, antennas, subcarriers);
}

stbc_decoder::sptr stbc_decoder::make(int source_antennas,
                                      int relay_antennas,
                                      int antennas,
                                      const std::string& modulation,
                                      int subcarriers,
                                      const port_settings& ports)
{
    return make_hosted<modulated<stbc_decoder, decoder>>(
        "stbc_decoder",
        std::make_unique<decoder>(
            source_antennas, relay_antennas, antennas, modulation, subcarriers),
        ports);
}

} // namespace gr::relay

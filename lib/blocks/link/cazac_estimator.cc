#include "blocks/link/estimating.h"

#include <gnuradio/relay/estimators.h>

#include <numeric>

namespace gr::relay {
namespace {

using settings = cazac_estimator::settings;

constexpr long max_antennas = 64;

/// There are F subframes, A antennas, P pilots in a subframe, K users and M subcarriers.
class user_separator : public estimating
{
public:
    user_separator(const kernels::CazacEstimator::Config& config, const settings& wanted)
        : estimating({ value_type::complex,
                       config.base.size(),
                       checked("antennas", wanted.antennas, 1, max_antennas) },
                     checked("subframe_symbols", wanted.subframe_symbols, 1, 1 << 16)),
          d_kernel(config), d_rows(wanted.pilot_symbols), d_average(wanted.average),
          d_removes_turn(wanted.remove_turn && d_rows.size() > 1),
          d_follows_turn(wanted.follow_turn), d_noise_gain(d_kernel.noise_gain())
    {
        require(!d_rows.empty() && d_rows.front() >= 0 &&
                    d_rows.back() < wanted.subframe_symbols &&
                    std::is_sorted(d_rows.begin(), d_rows.end(), std::less_equal<>()),
                "pilot_symbols must rise from 0 to " + std::to_string(d_subframe - 1));
        require(d_removes_turn || !d_follows_turn,
                "follow_turn needs remove_turn, and two pilot_symbols or more");
        const std::size_t width = config.base.size();
        require(wanted.bases.empty() || wanted.bases.size() == d_rows.size() * width,
                "there must be one base sequence for each of the pilot_symbols");
        for (std::size_t i = 0; i < wanted.bases.size(); ++i) {
            d_to_base.push_back(config.base[i % width] * std::conj(wanted.bases[i]));
        }
        const double middle =
            std::accumulate(d_rows.begin(), d_rows.end(), 0.0) / double(d_rows.size());
        for (const int row : d_rows) {
            d_times.push_back(static_cast<float>(row - middle));
        }
    }

    bool takes_empty_bursts() const override { return true; }
    bool takes_real_values() const override { return false; }

    processor_shape shape_of(const metadata& meta) override
    {
        processor_shape own = shape();
        own.in.streams = own.out.streams =
            whole_number_in(meta, "antennas", long(own.in.streams), 1, max_antennas);
        return own;
    }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        pass(meta);
        return vector;
    }

private:
    void pass(metadata& meta) override { meta.set("estimated", false); }

    /// [F][A][P][M], as if all pilots had the first's base sequence.
    std::vector<cf32> pilots_in(const burst& in) const
    {
        std::vector<cf32> pilots;
        for (std::size_t first = 0; first < in.count; first += d_subframe) {
            for (std::size_t antenna = 0; antenna < in.starts.size(); ++antenna) {
                for (const int row : d_rows) {
                    const cf32* symbol = &in.values(antenna)[(first + row) * in.width];
                    pilots.insert(pilots.end(), symbol, symbol + in.width);
                }
            }
        }
        for (std::size_t i = 0; !d_to_base.empty() && i < pilots.size(); ++i) {
            pilots[i] *= d_to_base[i % d_to_base.size()];
        }
        return pilots;
    }

    /// The first symbol that is nearest to this pilot; of two as near, the earlier wins.
    std::size_t reach_of(std::size_t pilot) const
    {
        return pilot == 0 ? 0 : (d_rows[pilot - 1] + d_rows[pilot]) / 2 + 1;
    }

    /// Notes an estimate [K][M] for the rows [first, end) of a subframe.
    void announce(span<const cf32> estimate,
                  span<const float> turns,
                  std::size_t subframe_start,
                  std::pair<std::size_t, std::size_t> rows,
                  std::size_t antenna)
    {
        if (!d_follows_turn) {
            return note_at(subframe_start + rows.first, antenna)
                .set("channel", vector_of(estimate));
        }
        const std::size_t width = d_kernel.subcarriers();
        std::vector<cf32> turned(estimate.size());
        for (std::size_t row = rows.first; row < rows.second; ++row) {
            const float time = float(row) - float(d_rows[0]) + d_times[0];
            for (std::size_t k = 0; k < turns.size(); ++k) {
                const cf32 phasor = std::polar(1.0F, turns[k] * time);
                for (std::size_t i = k * width; i < (k + 1) * width; ++i) {
                    turned[i] = estimate[i] * phasor;
                }
            }
            note_at(subframe_start + row, antenna).set("channel", vector_of(turned));
        }
    }

    void estimate(const burst& in) override
    {
        const std::size_t antennas = in.starts.size(), subframes = in.count / d_subframe;
        const std::size_t estimates = d_average ? 1 : d_rows.size();
        const std::size_t group = d_rows.size() * in.width,
                          size = d_kernel.pilots().size();
        std::vector<cf32> pilots = pilots_in(in);
        const std::vector<float> turns = d_removes_turn
                                             ? d_kernel.remove_turn(pilots, d_times)
                                             : std::vector<float>(d_kernel.users());

        std::vector<cf32> channel(subframes * estimates * antennas *
                                  size); // [F][E][A][K][M]
        double noise = 0;
        for (std::size_t g = 0; g < subframes * antennas; ++g) {
            const std::size_t f = g / antennas, a = g % antennas;
            const span<const cf32> heard(&pilots[g * group], group);
            noise += d_kernel.noise(heard) / double(subframes * antennas);
            for (std::size_t e = 0; e < estimates; ++e) {
                const span<cf32> out(
                    &channel[((f * estimates + e) * antennas + a) * size], size);
                d_kernel.response(
                    out, d_average ? heard : heard.subspan(e * in.width, in.width));
                const std::size_t end = e + 1 < estimates ? reach_of(e + 1) : d_subframe;
                announce(out, turns, f * d_subframe, { reach_of(e), end }, a);
            }
        }
        metadata& meta = in.meta();
        meta.set("estimated", true);
        meta.set("noise", noise);
        meta.set("user_snr", vector_of(user_snr(channel, noise, estimates)));
        meta.set("turn", vector_of(turns));
        publish("channel", meta, channel);
    }

    /// The estimates' power over the noise, less what the noise adds to that power.
    std::vector<float>
    user_snr(span<const cf32> channel, double noise, std::size_t estimates) const
    {
        const std::size_t users = d_kernel.users();
        std::vector<double> energy(users);
        for (std::size_t i = 0; i < channel.size(); ++i) {
            energy[i / d_kernel.subcarriers() % users] += std::norm(channel[i]);
        }
        std::vector<float> snr(users);
        for (std::size_t k = 0; k < users; ++k) {
            const double power = energy[k] * double(users) / double(channel.size());
            const double share =
                d_noise_gain[k] * double(estimates) / double(d_rows.size());
            snr[k] =
                static_cast<float>(std::max(power / std::max(noise, 1e-30) - share, 0.0));
        }
        return snr;
    }

    const kernels::CazacEstimator d_kernel;
    const std::vector<int> d_rows;
    const bool d_average, d_removes_turn, d_follows_turn;
    const std::vector<float> d_noise_gain;
    std::vector<cf32> d_to_base; ///< [P][M]
    std::vector<float> d_times;
};

struct cazac_estimator_impl : hosted_writer<cazac_estimator, user_separator> {
    cazac_estimator_impl(std::unique_ptr<user_separator> worker,
                         const port_settings& ports)
        : hosted_writer(std::move(worker), ports)
    {
        message_port_register_out(pmt::mp("channel"));
    }
};

} // namespace

cazac_estimator::sptr cazac_estimator::make(const kernels::CazacEstimator::Config& config,
                                            const settings& wanted,
                                            const port_settings& ports)
{
    return make_hosted<cazac_estimator_impl>(
        "cazac_estimator", std::make_unique<user_separator>(config, wanted), ports);
}

} // namespace gr::relay

#include "blocks/processor/host.h"

#include <gnuradio/relay/kernels/subframe_detector.h>
#include <gnuradio/relay/subframes.h>

#include <map>
#include <numeric>

namespace gr::relay {
namespace {

using kernels::Detector;
using kernels::SubframeDetector;

/// Its input has the estimator's shape, so that each estimate lies on its first symbol.
class user_detector : public burst_processor
{
public:
    user_detector(const kernels::PilotLayout& layout, std::size_t antennas)
        : burst_processor({ { value_type::complex, layout.used().size(), antennas },
                            {},
                            double(layout.senders() * layout.used().size()) }),
          d_kernel(layout, antennas), d_users(layout.senders())
    {
    }

    void set_method(const std::string& method)
    {
        require(method == "zf" || method == "mmse",
                "method must be 'zf' or 'mmse', not '" + method + "'");
        require(method != "zf" || shape().in.streams >= d_users,
                "zero forcing needs as many antennas as senders; use method 'mmse'");
        d_method = method == "zf" ? Detector::zero_forcing : Detector::mmse;
    }

    std::size_t frame_items() const override { return d_kernel.layout().symbols(); }
    bool takes_real_values() const override { return false; }

    std::optional<std::uint64_t> output_length(std::uint64_t /*input*/) const override
    {
        return std::nullopt;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t /*item*/,
                std::optional<std::uint64_t> /*length*/) const override
    {
        return 0;
    }

private:
    /// Each [A][K][M], by the symbol from which it holds.
    using channels = std::map<std::size_t, std::vector<cf32>>;

    channels take_channels(const burst& in) const
    {
        const std::size_t share = d_users * in.width, size = in.starts.size() * share;
        channels found;
        for (note& each : in.notes) {
            if (!each.meta.has("channel")) {
                continue;
            }
            auto values = take_complex(each.meta, "channel");
            if (values.size() == share) { // on streams each antenna brings its own
                found[each.item].resize(
                    std::max(found[each.item].size(), (each.stream + 1) * share));
                std::copy(
                    values.begin(), values.end(), &found[each.item][each.stream * share]);
            } else {
                found[each.item] = std::move(values);
            }
        }
        for (const auto& [symbol, channel] : found) {
            if (channel.size() != size) {
                throw std::invalid_argument("the metadata 'channel' has " +
                                            std::to_string(channel.size()) +
                                            " values, but needs " + std::to_string(size));
            }
        }
        return found;
    }

    /// Writes what it finds, and returns whether anybody has sent.
    bool find_users(metadata& meta) const
    {
        const bool estimated = meta["estimated"] != pmt::PMT_F;
        if (estimated && !meta.has("user_snr")) {
            return true;
        }
        const auto snrs = estimated ? take_reals(meta, "user_snr", d_users)
                                    : std::vector<float>(d_users);
        const auto present = kernels::users_present(snrs);
        double sum = 0, count = 0;
        for (std::size_t k = 0; k < d_users; ++k) {
            sum += present[k] != 0 ? snrs[k] : 0;
            count += present[k];
        }
        meta.set("user_snr", vector_of(snrs));
        meta.set("present", vector_of(present));
        meta.set("stage", count > 0 ? "ok" : "detection");
        if (count > 0) {
            meta.set("snr_db", 10 * std::log10(sum / count));
        } else { // the decoder passes an empty PDU as it is
            meta.set("detected", false);
            meta.set("crc_ok", false);
        }
        return count > 0;
    }

    static float take_noise(metadata& meta)
    {
        const auto each = take_reals(meta, "noise");
        const float noise =
            std::accumulate(each.begin(), each.end(), 0.0F) / float(each.size());
        require(noise >= 0 && std::isfinite(noise), "'noise' must be a linear power");
        return noise;
    }

    std::vector<float> turns_in(const metadata& meta) const
    {
        if (!meta.has("turn")) {
            return {};
        }
        const auto turns = real_numbers(meta["turn"], "turn");
        const auto is_angle = [](double turn) {
            return std::abs(turn) < 2 * kernels::pi;
        };
        require(turns.size() == d_users &&
                    std::all_of(turns.begin(), turns.end(), is_angle),
                "'turn' must hold each user's radians per symbol");
        return { turns.begin(), turns.end() };
    }

    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const channels known = take_channels(in);
        if (!find_users(meta)) {
            return;
        }
        require(known.count(0) > 0,
                "the metadata has no 'channel'; put an estimator before this block");
        const kernels::PilotLayout& layout = d_kernel.layout();
        multiples_of(layout.symbols() * in.width, in.count * in.width, "each antenna");
        std::vector<SubframeDetector::Estimate> estimates;
        for (const auto& [symbol, channel] : known) {
            estimates.push_back({ symbol, channel });
        }
        std::vector<span<const cf32>> heard;
        for (std::size_t antenna = 0; antenna < in.starts.size(); ++antenna) {
            heard.push_back(in.values(antenna));
            require(all_finite(heard.back()), "the burst has values that are not finite");
        }
        const float noise = take_noise(meta);
        // An estimator that follows the carrier offsets has them in each symbol's
        // channel.
        const auto turns =
            known.size() < in.count ? turns_in(meta) : std::vector<float>();

        d_row_sinrs.resize(d_users * in.count / layout.symbols() *
                           layout.data_symbols().size());
        d_kernel.detect(append(d_row_sinrs.size() * in.width),
                        d_row_sinrs,
                        heard,
                        { estimates, noise, turns },
                        d_method);
        d_sinrs.clear();
        for (const float sinr : d_row_sinrs) {
            d_sinrs.insert(d_sinrs.end(), in.width, sinr);
        }
        meta.set("sinrs", vector_of(d_sinrs));
    }

    SubframeDetector d_kernel;
    const std::size_t d_users;
    Detector d_method = Detector::mmse;
    std::vector<float> d_row_sinrs, d_sinrs;
};

struct subframe_detector_impl : hosted<subframe_detector, user_detector> {
    using hosted::hosted;

    void set_method(const std::string& method) override { worker()->set_method(method); }
};

} // namespace

subframe_detector::sptr subframe_detector::make(const kernels::PilotLayout& layout,
                                                int antennas,
                                                const std::string& method,
                                                const port_settings& ports)
{
    auto worker = std::make_unique<user_detector>(
        layout, checked("antennas", antennas, 1, kernels::largest_detector));
    worker->set_method(method);
    return make_hosted<subframe_detector_impl>(
        "subframe_detector", std::move(worker), ports);
}

} // namespace gr::relay

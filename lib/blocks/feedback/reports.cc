#include "blocks/processor/slot_processor.h"
#include "kernels/sample_ops.h"

#include <gnuradio/relay/feedback.h>

#include <map>
#include <numeric>

namespace gr::relay {
namespace {

using kernels::FeedbackFormat;

void delay(span<cf32> responses, const kernels::ReportCodec& codec, double samples)
{
    const double slope = -2 * kernels::pi * samples / double(codec.fft_size());
    for (std::size_t first = 0; first < responses.size(); first += codec.tones().size()) {
        kernels::rotate_tones(&responses[first], &responses[first], codec.tones(), slope);
    }
}

/// It works on metadata, which an idle slot has too.
class bystander : public slot_processor
{
public:
    bool takes_empty_bursts() const final { return true; }

private:
    virtual void annotate(metadata& meta) = 0;

    void process(const burst& in) final
    {
        annotate(in.meta());
        append_copy(in.values());
    }
};

class reporter : public bystander
{
public:
    reporter(const FeedbackFormat& format, bool relative)
        : d_format(format), d_antennas(checked("antennas", long(format.antennas), 1, 16)),
          d_relative(relative), d_reports(format.bytes())
    {
        require(format.codec.responses() % d_antennas == 0,
                "each antenna must have equally many responses in a report");
    }

private:
    void annotate(metadata& meta) override
    {
        if (!meta.has("sounded")) {
            return;
        }
        const kernels::ReportCodec& codec = d_format.codec;
        const double time = real_number_in(meta, "time", 0);
        if (time < std::exchange(d_time, time)) { // the master has started anew
            std::fill(d_reports.begin(), d_reports.end(), 0);
        }
        const auto sounded = take_complex(meta, "sounded");
        const std::size_t row = codec.values() / d_antennas;
        require(multiples_of(d_format.senders * row, sounded.size(), "'sounded'") >=
                    d_antennas,
                "'sounded' has fewer antennas than the feedback link");
        for (std::size_t sender = 0; sender < d_format.senders; ++sender) {
            std::vector<cf32> own;
            for (std::size_t antenna = 0; antenna < d_antennas; ++antenna) {
                const cf32* first = &sounded[(antenna * d_format.senders + sender) * row];
                own.insert(own.end(), first, first + row);
            }
            if (kernels::energy_of(own) == 0) {
                continue;
            }
            if (d_relative) {
                make_relative(own, real_numbers(meta["noise"], "noise"));
            }
            codec.encode(
                { &d_reports[sender * codec.bytes()], codec.bytes() }, own, time);
        }
        meta.set("report", vector_of(d_reports));
    }

    /// Precoders that undid the mean delay would turn from subcarrier to subcarrier.
    void make_relative(span<cf32> responses, const std::vector<double>& noise) const
    {
        const double sum = std::accumulate(noise.begin(), noise.end(), 0.0);
        require(sum > 0, "a relative report needs the metadata 'noise', above 0");
        for (cf32& value : responses) {
            value *= float(std::sqrt(double(noise.size()) / sum));
        }
        delay(responses, d_format.codec, -d_format.codec.mean_delay(responses));
    }

    const FeedbackFormat d_format;
    const std::size_t d_antennas;
    const bool d_relative;
    std::vector<std::uint8_t> d_reports;
    double d_time = 0;
};

class predictor : public bystander
{
public:
    predictor(const FeedbackFormat& format,
              int sender,
              kernels::Prediction prediction,
              double ahead,
              int partner)
        : d_format(format), d_ahead(ahead),
          d_keeps_phase(prediction == kernels::Prediction::phase ||
                        prediction == kernels::Prediction::trend)
    {
        require(std::abs(ahead) <= 1, "ahead must be a time of 1 s at most");
        const auto last = long(format.senders) - 1;
        const kernels::ChannelPredictor kernel(prediction, format.codec.tones().size());
        d_followed.push_back({ "channel", checked("sender", sender, 0, last), kernel });
        if (partner != -1) {
            d_followed.push_back(
                { "partner_channel", checked("partner", partner, 0, last), kernel });
        }
    }

private:
    struct followed {
        const char* key;
        std::size_t sender;
        kernels::ChannelPredictor kernel;
    };

    void annotate(metadata& meta) override
    {
        const double time = real_number_in(meta, "time", 0);
        require(std::isfinite(time), "'time' must be finite");
        const double shift = d_keeps_phase ? real_number_in(meta, "shift", 0) : 0;
        note_shift(time, shift);
        const kernels::ReportCodec& codec = d_format.codec;
        const auto reports = meta.has("report")
                                 ? take_bytes(meta, "report", d_format.bytes())
                                 : std::vector<std::uint8_t>(d_format.bytes());
        for (followed& each : d_followed) {
            const bool own = &each == d_followed.data();
            auto report =
                codec.decode({ &reports[each.sender * codec.bytes()], codec.bytes() });
            if (report && report->time <= time) {
                delay(report->response, codec, own ? -shift_at(report->time) : 0);
                each.kernel.update(std::move(*report));
            }
            if (auto expected = each.kernel.predict(time + d_ahead); !expected.empty()) {
                delay(expected, codec, own ? shift : 0);
                meta.set(each.key, vector_of(expected));
            }
        }
    }

    /// Each beacon moves this node's timing. That is known, and must not pass for a
    /// trend.
    void note_shift(double time, double shift)
    {
        constexpr std::size_t remembered_bursts = 1024;
        if (!d_shifts.empty() && time < d_shifts.rbegin()->first) { // a new master
            d_shifts.clear();
            for (followed& each : d_followed) {
                each.kernel.forget();
            }
        }
        d_shifts[time] = shift;
        if (d_shifts.size() > remembered_bursts) {
            d_shifts.erase(d_shifts.begin());
        }
    }

    double shift_at(double time) const
    {
        const auto after = d_shifts.upper_bound(time);
        return (after == d_shifts.begin() ? after : std::prev(after))->second;
    }

    const FeedbackFormat d_format;
    const double d_ahead;
    const bool d_keeps_phase;
    std::vector<followed> d_followed;
    std::map<double, double> d_shifts; ///< by the time of each burst
};

} // namespace

channel_report::sptr channel_report::make(const FeedbackFormat& format,
                                          bool relative,
                                          const port_settings& ports)
{
    return make_step<channel_report, reporter>("channel_report", ports, format, relative);
}

channel_predictor::sptr channel_predictor::make(const FeedbackFormat& format,
                                                int sender,
                                                const std::string& prediction,
                                                double ahead,
                                                int partner,
                                                const port_settings& ports)
{
    return make_step<channel_predictor, predictor>("channel_predictor",
                                                   ports,
                                                   format,
                                                   sender,
                                                   kernels::prediction_named(prediction),
                                                   ahead,
                                                   partner);
}

} // namespace gr::relay

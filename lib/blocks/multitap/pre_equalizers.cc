#include "blocks/processor/slot_processor.h"
#include "kernels/sample_ops.h"

#include <gnuradio/relay/kernels/successive_access.h>
#include <gnuradio/relay/multitap.h>

#include <deque>

namespace gr::relay {
namespace {

using kernels::FeedbackFormat;
using kernels::PreEqualizerDesigner;
using kernels::SlotFormat;

/// A sender drops a report after so many rounds, and the receiver after twice as many.
constexpr long report_rounds = 128;

/// A report, and what is made of it once a burst needs that.
struct design {
    std::vector<std::uint8_t> report;
    std::vector<cf32> signature;
    PreEqualizerDesigner::Channels channels;
    std::vector<cf32> precoders;
};

/// What both ends of the link do alike.
class designing : public slot_processor
{
public:
    designing(const SlotFormat& format,
              const FeedbackFormat& link,
              int taps,
              const std::string& power)
        : d_designer(format, checked("taps", taps, 1, 15), power == "sic"), d_link(link),
          d_width(format.width()), d_size(taps * d_width)
    {
        require(power == "sic" || power == "equal",
                "power must be 'sic' or 'equal', not '" + power + "'");
        require(format.ports() == 2 && format.sounded() == 2,
                "the slot must have 2 ports with data, and 2 sounded ones");
        require(link.senders == 2 && link.codec.responses() == 1 &&
                    link.codec.tones() == format.training().used.indices(),
                "the link must report on 2 senders, each with one antenna, on the slot's "
                "subcarriers");
    }

    bool takes_empty_bursts() const final { return true; }

protected:
    design design_of(std::vector<std::uint8_t> report) const
    {
        std::vector<cf32> signature = kernels::report_signature(report, d_width);
        return { std::move(report), std::move(signature), {}, {} };
    }

    design take_report(metadata& meta) const
    {
        return design_of(take_bytes(meta, "report", d_link.bytes()));
    }

    span<const cf32> precoder(design& from, std::size_t sender)
    {
        if (from.precoders.empty()) {
            from.channels = d_designer.channels_in(from.report, d_link.codec);
            from.precoders = d_designer.design(from.channels);
        }
        return { &from.precoders[sender * d_size], d_size };
    }

    PreEqualizerDesigner d_designer;
    const FeedbackFormat d_link;
    const std::size_t d_width, d_size;
};

class sending : public designing
{
public:
    sending(const SlotFormat& format,
            const FeedbackFormat& link,
            int sender,
            int taps,
            const std::string& power)
        : designing(format, link, taps, power), d_sender(checked("sender", sender, 0, 1)),
          d_design(design_of({}))
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const double round = real_number_in(meta, "round", 0), age = round - d_round;
        if (meta.has("report")) {
            d_design = take_report(meta);
            d_round = round;
        } else if (!(age >= 0 && age <= report_rounds) && !d_design.report.empty()) {
            d_design = design_of({});
        }
        if (in.count > 0) {
            meta.set("precoder", vector_of(precoder(d_design, d_sender)));
            meta.set("signature", vector_of(d_design.signature));
            append_copy(in.values());
        }
    }

    const std::size_t d_sender;
    design d_design;
    double d_round = 0;
};

kernels::TrainingFormat unsmoothed(kernels::TrainingFormat format)
{
    format.smooth = false;
    return format;
}

class receiving : public designing
{
public:
    receiving(const SlotFormat& format,
              const FeedbackFormat& link,
              int taps,
              const std::string& power)
        : designing(format, link, taps, power), d_training(unsmoothed(format.training())),
          d_fitter(format.training()), d_designs{ design_of({}) }
    {
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (in.count > 0) {
            look_up(meta);
            append_copy(in.values());
        }
        if (meta.has("report")) {
            d_designs.push_back(take_report(meta));
            meta.set("report", vector_of(d_designs.back().report));
            if (d_designs.size() > 1 + 2 * report_rounds) {
                d_designs.erase(d_designs.begin() + 1);
            }
        }
    }

    void look_up(metadata& meta)
    {
        const pmt::pmt_t heard = meta["heard"];
        require(
            pmt::is_c32vector(heard),
            "the metadata 'heard' is missing: let the Slot Demodulator keep the burst");
        std::size_t size = 0;
        const cf32* samples = pmt::c32vector_elements(heard, size);
        size = std::min(size, d_training.format().samples());
        const kernels::Sounding& found =
            d_training.estimate(kernels::plausible({ samples, size }, d_spare), 1, 0, 0);
        std::vector<cf32> channel(2 * d_width), precoders(2 * d_size);
        std::vector<float> errors;
        for (std::size_t sender = 0; sender < 2; ++sender) {
            if (found.present[sender] == 0 || found.present[2 + sender] == 0) {
                continue;
            }
            const span<cf32> bare(&channel[sender * d_width], d_width);
            design* used = identify(
                bare, found.response_of(0, sender), found.response_of(0, 2 + sender));
            if (used == nullptr) {
                continue;
            }
            std::copy_n(
                precoder(*used, sender).begin(), d_size, &precoders[sender * d_size]);
            if (const kernels::Paths& then = used->channels[sender]; !then.empty()) {
                errors.push_back(
                    float(d_fitter.mismatch(then, bare, found.noise(0) / 4)));
            }
        }
        meta.set("channel", vector_of(channel));
        meta.set("precoder", vector_of(precoders));
        meta.set("power.report_error_db", vector_of(errors));
    }

    /// Finds the signature that turns the sounded response into the signed one, and
    /// writes the mean of both measurements without it.
    design* identify(span<cf32> bare, span<const cf32> with, span<const cf32> without)
    {
        std::vector<cf32> ratio(d_width);
        double most = 0;
        for (std::size_t u = 0; u < d_width; ++u) {
            ratio[u] = with[u] * std::conj(without[u]);
            most += std::abs(ratio[u]);
        }
        most /= 2; // the right one reaches twice this at a good SNR, and others far less
        design* best = nullptr;
        for (design& each : d_designs) {
            const double match =
                kernels::inner_product(ratio, each.signature.data()).real();
            if (match > most) {
                most = match;
                best = &each;
            }
        }
        for (std::size_t u = 0; u < d_width; ++u) {
            const cf32 again =
                best == nullptr ? without[u] : with[u] * std::conj(best->signature[u]);
            bare[u] = (without[u] + again) / 2.0F;
        }
        return best;
    }

    kernels::Training d_training;
    kernels::PathFitter d_fitter;
    std::deque<design> d_designs; ///< the first is for senders without a report
    std::vector<cf32> d_spare;
};

} // namespace

pre_equalizer_design::sptr pre_equalizer_design::make(const SlotFormat& format,
                                                      const FeedbackFormat& link,
                                                      int sender,
                                                      int taps,
                                                      const std::string& power,
                                                      const port_settings& ports)
{
    return make_step<pre_equalizer_design, sending>(
        "pre_equalizer_design", ports, format, link, sender, taps, power);
}

pre_equalizer_lookup::sptr pre_equalizer_lookup::make(const SlotFormat& format,
                                                      const FeedbackFormat& link,
                                                      int taps,
                                                      const std::string& power,
                                                      const port_settings& ports)
{
    return make_step<pre_equalizer_lookup, receiving>(
        "pre_equalizer_lookup", ports, format, link, taps, power);
}

} // namespace gr::relay

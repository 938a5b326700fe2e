#include "blocks/processor/host.h"

#include <gnuradio/relay/delay_diversity.h>
#include <gnuradio/relay/kernels/two_copy_detector.h>

namespace gr::relay {
namespace {

using settings = subcarrier_viterbi::settings;

constexpr long longest_delay = 1 << 24;

kernels::Ends ring_named(const std::string& name)
{
    require(name == "tail-biting" || name == "open",
            "a ring is tail-biting or open, not '" + name + "'");
    return name == "open" ? kernels::Ends::open : kernels::Ends::tail_biting;
}

processor_shape shape_for(const settings& wanted)
{
    const item_format rows = vectors_of(wanted.subcarriers, "subcarriers");
    if (wanted.soft) {
        return { rows, rows };
    }
    return { rows, { value_type::byte }, static_cast<double>(rows.width) };
}

class sequence_detector : public burst_processor
{
public:
    sequence_detector(const std::vector<cf32>& points, const settings& wanted)
        : burst_processor(shape_for(wanted)), d_settings(wanted),
          d_detector(kernels::LabelledPoints(points), ring_named(wanted.ring)),
          d_channel(1, 2, wanted.subcarriers)
    {
        checked("block_delay", wanted.block_delay, 0, longest_delay);
        checked("blocks", wanted.blocks, 1, longest_delay);
        require(wanted.shift >= -1 && wanted.shift <= 1, "shift must be -1, 0 or 1");
    }

    channel_state* channel() override { return &d_channel; }

    std::size_t frame_items() const override
    {
        return d_settings.blocks + d_settings.block_delay;
    }

    /// A burst's metadata may give another delay.
    std::optional<std::uint64_t> output_length(std::uint64_t /*rows*/) const override
    {
        return std::nullopt;
    }

    std::uint64_t filler_length(std::uint64_t rows) const override
    {
        return (rows - std::min<std::uint64_t>(rows, d_settings.block_delay)) *
               row_items();
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t row, std::optional<std::uint64_t> /*rows*/) const override
    {
        return row * row_items();
    }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        meta.set("stage", "detection");
        return processor::refuse(meta, vector);
    }

private:
    std::size_t row_items() const { return d_settings.soft ? 1 : d_settings.subcarriers; }

    /// The gains by block from the `channel` by row. A late copy is heard `delay` rows
    /// on and `shift` subcarriers up, and has the gain of that place.
    void gains_from_channel(const burst& in,
                            std::size_t frames,
                            const kernels::ShiftedCopies& form)
    {
        const std::size_t width = in.width, rows = in.count / frames;
        const auto changes = [](const note& each) {
            return each.item > 0 && each.meta.has("channel");
        };
        const bool still = std::none_of(in.notes.begin(), in.notes.end(), changes);
        const std::size_t shift = (form.shift + width) % width;
        d_early.clear();
        d_late.clear();
        auto next = in.notes.begin();
        for (std::size_t row = 0; row < (still ? frames : in.count); ++row) {
            for (; next != in.notes.end() && (still || next->item == row); ++next) {
                d_channel.read(*next);
            }
            const cf32 *early = d_channel.response().data(), *late = early + width;
            if (still || row % rows + form.delay < rows) {
                d_early.insert(d_early.end(), early, late);
            }
            if (still || row % rows >= form.delay) {
                std::rotate_copy(
                    late, late + shift, late + width, std::back_inserter(d_late));
            }
        }
    }

    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        kernels::ShiftedCopies copies{ {}, {}, {}, in.width };
        copies.delay = whole_number_in(
            meta, "block_delay", d_settings.block_delay, 0, longest_delay);
        copies.shift = int(whole_number_in(meta, "shift", d_settings.shift, -1, 1));
        const std::size_t frames = whole_number_in(meta, "frames", 1, 1, INT32_MAX);
        require(in.count % frames == 0 && in.count / frames > copies.delay,
                "each frame needs a row for each block, and block_delay more");
        if (meta.has("early") && meta.has("late")) {
            d_early = cleaned(complex_numbers(meta.take("early"), "early"));
            d_late = cleaned(complex_numbers(meta.take("late"), "late"));
        } else {
            gains_from_channel(in, frames, copies);
        }
        require(d_early.size() % frames == 0 && d_late.size() % frames == 0,
                "'early' and 'late' need an equal part for each frame");

        const bool finite = all_finite(in.values());
        const std::vector<cf32> clean =
            finite ? std::vector<cf32>() : cleaned(in.values());
        const auto part = [&](span<const cf32> all, std::size_t frame) {
            return all.subspan(frame * all.size() / frames, all.size() / frames);
        };
        const std::size_t blocks = in.count / frames - copies.delay,
                          size = blocks * in.width;
        std::vector<float> energies(d_settings.soft ? frames * size : 0);
        for (std::size_t frame = 0; frame < frames; ++frame) {
            copies.received = part(finite ? in.values() : clean, frame);
            copies.early = part(d_early, frame);
            copies.late = part(d_late, frame);
            if (!d_settings.soft) {
                d_detector.detect(append<std::uint8_t>(size), copies);
                continue;
            }
            d_labels.resize(size);
            d_decided.resize(size);
            d_detector.detect(d_labels, copies);
            d_detector.constellation().map(d_decided, d_labels);
            kernels::TwoCopyDetector::soften(
                append(blocks), { &energies[frame * size], size }, d_decided, copies);
        }
        if (d_settings.soft) {
            meta.set("weights", vector_of(energies));
        }
    }

    const settings d_settings;
    kernels::TwoCopyDetector d_detector;
    channel_state d_channel;
    std::vector<cf32> d_early, d_late, d_decided;
    std::vector<std::uint8_t> d_labels;
};

} // namespace

subcarrier_viterbi::sptr subcarrier_viterbi::make(const std::vector<gr_complex>& points,
                                                  const settings& wanted,
                                                  const port_settings& ports)
{
    return make_hosted<hosted_reader<subcarrier_viterbi, sequence_detector>>(
        "subcarrier_viterbi", std::make_unique<sequence_detector>(points, wanted), ports);
}

} // namespace gr::relay

// From a window to symbols: the blocks around the cuts and the Viterbi detector.

#include "blocks/diamond/sounding_keys.h"

#include <gnuradio/relay/diamond.h>
#include <gnuradio/relay/kernels/diamond_survey.h>
#include <gnuradio/relay/kernels/sender_codec.h>

namespace gr::relay {
namespace {

using kernels::DiamondSlot;
using kernels::DiamondSounding;
using kernels::DiamondSurvey;

class sounder : public slot_processor
{
public:
    sounder(const DiamondSlot& slot, int relay) : d_kernel(slot), d_relay(relay)
    {
        checked("relay", relay, -1, 1);
    }

    bool takes_real_values() const override { return false; }

private:
    void process(const burst& in) override
    {
        const auto window = kernels::plausible(in.values(), d_plausible);
        std::vector<DiamondSounding> soundings;
        std::vector<float> profiles;
        for (int relay = 0; relay < DiamondSlot::relays; ++relay) {
            if (d_relay < 0 || relay == d_relay) {
                soundings.push_back(d_relay < 0 ? d_kernel.at_terminal(window, relay)
                                                : d_kernel.at_relay(window, relay));
                const span<const float> powers = d_kernel.profile();
                profiles.insert(profiles.end(), powers.begin(), powers.end());
            }
        }
        sounding_keys::write(in.meta(), soundings);
        in.meta().set("profiles", vector_of(profiles));
        append_copy(window);
    }

    kernels::DiamondSounder d_kernel;
    const int d_relay;
    std::vector<cf32> d_plausible;
};

class surveyor : public slot_processor
{
public:
    surveyor(const DiamondSlot& slot, int terminal)
        : d_slot(slot), d_terminal(int(checked("terminal", terminal, 0, 1)))
    {
        slot.check_length();
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto soundings = sounding_keys::take<DiamondSlot::relays>(meta, d_slot);
        if (!DiamondSurvey::finds_partner(soundings, d_terminal)) {
            meta.erase("own");
            meta.set("detected", false);
            return meta.set("stage", "detection");
        }
        sounding_keys::write(meta, soundings); // the echo remover needs them too
        const DiamondSurvey survey(d_slot, soundings, d_terminal);
        const kernels::DiamondCuts& cuts = survey.cuts();
        const std::vector<std::int64_t> starts = survey.starts();
        meta.set("cut_starts", pmt::init_s64vector(starts.size(), starts));
        meta.set("cut_length", cuts.length);
        meta.set("early", vector_of(survey.gains(cuts.early)));
        meta.set("late", vector_of(survey.gains(1 - cuts.early)));
        meta.set("block_delay", cuts.row_delay(d_slot.blocks()));
        meta.set("shift", survey.late_shift());
        meta.set("frames", d_slot.frames());
        describe(meta, soundings[0], soundings[1], cuts);
        survey.align(append(in.count), in.values());
    }

    void describe(metadata& meta,
                  const DiamondSounding& first,
                  const DiamondSounding& second,
                  const kernels::DiamondCuts& cuts) const
    {
        const int partner = 1 - d_terminal;
        const double noise = double(first.noise) + second.noise;
        const double energy =
            double(first.energies.at(partner)) + second.energies.at(partner);
        sounding_keys::write_snr(meta, energy / noise);
        meta.set("row_noise",
                 noise / 2 * double(cuts.length) / double(d_slot.timing().size));
        meta.set(("count.block_delay_" + std::to_string(cuts.block_delay)).c_str(), 1);
        if (cuts.kind != 0) {
            meta.set(("count.case_" + std::to_string(cuts.kind)).c_str(), 1);
        }
        if (first.heard(partner) && second.heard(partner)) {
            meta.set("mean.delay_difference",
                     second.arrivals.at(partner) - first.arrivals.at(partner));
        }
    }

    const DiamondSlot d_slot;
    const int d_terminal;
};

class echo_remover : public slot_processor
{
public:
    echo_remover(const DiamondSlot& slot,
                 const kernels::PacketFormat& packet,
                 int terminal)
        : d_slot(slot), d_codec(packet),
          d_terminal(int(checked("terminal", terminal, 0, 1))),
          d_symbols(packet.symbols())
    {
        slot.check_length();
        require(std::int64_t(d_symbols.size()) <= slot.capacity(),
                "the codec's packets must fit into the slot");
    }

    void set_enabled(bool enabled) { d_enabled = enabled; }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        auto soundings = sounding_keys::take<DiamondSlot::relays>(meta, d_slot);
        append_copy(in.values());
        if (d_enabled && meta.has("own")) {
            d_codec.encode(
                d_symbols, take_bytes(meta, "own", d_codec.format().bytes), d_terminal);
            DiamondSurvey(d_slot, std::move(soundings), d_terminal)
                .remove_echo(newest(in.count, 0), d_symbols);
        }
        meta.erase("own");
    }

    const DiamondSlot d_slot;
    kernels::SenderCodec d_codec;
    const int d_terminal;
    bool d_enabled = true;
    std::vector<cf32> d_symbols;
};

struct diamond_echo_remover_impl : hosted<diamond_echo_remover, echo_remover> {
    using hosted::hosted;

    void set_enabled(bool enabled) override { worker()->set_enabled(enabled); }
};

class deframer : public slot_processor
{
public:
    explicit deframer(DiamondSlot slot) : d_slot(std::move(slot)) {}

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const std::size_t size = d_slot.timing().size;
        const std::size_t rows = multiples_of(size, in.count, "the PDU");
        const std::vector<float> weights = take_reals(meta, "weights", in.count);
        const double noise = real_number_in(meta, "row_noise", 1);
        require(noise > 0, "'row_noise' must be above 0");
        meta.erase("row_noise");
        const span<cf32> symbols = append(rows * d_slot.bins().size());
        std::vector<float> sinrs(symbols.size());
        const auto scale = float(1 / std::max(noise, 1e-30));
        std::size_t next = 0;
        for (std::size_t row = 0; row < in.count; row += size) {
            for (const std::int64_t bin : d_slot.bins()) {
                symbols[next] = in.values()[row + bin];
                sinrs[next++] = scale * weights[row + bin];
            }
        }
        meta.set("sinrs", vector_of(sinrs));
    }

    const DiamondSlot d_slot;
};

} // namespace

diamond_sounder::sptr
diamond_sounder::make(const DiamondSlot& slot, int relay, const port_settings& ports)
{
    return make_step<diamond_sounder, sounder>("diamond_sounder", ports, slot, relay);
}

diamond_survey::sptr
diamond_survey::make(const DiamondSlot& slot, int terminal, const port_settings& ports)
{
    return make_step<diamond_survey, surveyor>("diamond_survey", ports, slot, terminal);
}

diamond_echo_remover::sptr diamond_echo_remover::make(const DiamondSlot& slot,
                                                      const kernels::PacketFormat& packet,
                                                      int terminal,
                                                      bool enabled,
                                                      const port_settings& ports)
{
    auto worker = std::make_unique<echo_remover>(slot, packet, terminal);
    worker->set_enabled(enabled);
    return make_hosted<diamond_echo_remover_impl>(
        "diamond_echo_remover", std::move(worker), ports);
}

diamond_deframer::sptr diamond_deframer::make(const DiamondSlot& slot,
                                              const port_settings& ports)
{
    return make_step<diamond_deframer, deframer>("diamond_deframer", ports, slot);
}

} // namespace gr::relay

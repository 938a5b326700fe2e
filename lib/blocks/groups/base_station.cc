#include "blocks/groups/cycle_keys.h"
#include "blocks/processor/round_memory.h"

#include <gnuradio/relay/cooperation.h>

#include <optional>

namespace gr::relay {
namespace {

using kernels::CooperationCycle;
using kernels::CycleBurst;
using kernels::CycleReceiver;

/// A round's parts, one for each burst. The last burst ends the round.
template <typename Part>
class cycle_memory
{
public:
    explicit cycle_memory(const CooperationCycle& cycle) : d_bursts(cycle.bursts().size())
    {
    }

    /// Returns the round once it has ended, and otherwise nothing. A burst that never
    /// came has an empty part.
    std::vector<Part> add(const metadata& meta, std::size_t burst, Part part)
    {
        const long round = meta.whole_number("round", 0);
        d_parts.add(round, { burst, std::move(part) });
        if (burst + 1 < d_bursts) {
            return {};
        }
        std::vector<Part> parts(d_bursts);
        for (auto& [index, kept] : d_parts.take(round)) {
            parts[index] = std::move(kept);
        }
        return parts;
    }

private:
    const std::size_t d_bursts;
    round_memory<std::pair<std::size_t, Part>> d_parts;
};

class allocator : public slot_processor
{
public:
    allocator(bool exchange, const kernels::WeightRule& rule)
        : d_cycle("full", exchange), d_rule(rule), d_rounds(d_cycle)
    {
    }

    bool takes_empty_bursts() const override { return true; }

private:
    /// What is kept, from round to round, of the mean SNR that sets the floor.
    static constexpr double snr_memory = 0.98;

    struct sounding {
        std::vector<cf32> response;
        float noise = 0;
    };

    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (in.count == 0 && !meta.has("place")) {
            return;
        }
        const std::size_t index = burst_in(meta, d_cycle);
        sounding found;
        if (meta.has("sounded")) {
            found = { take_complex(meta, "sounded"),
                      float(real_number_in(meta, "noise", 1)) };
            multiples_of(
                d_rule.group_size(), found.response.size(), "the metadata 'sounded'");
            require(all_finite(found.response) && found.noise > 0 &&
                        found.noise < HUGE_VALF,
                    "'sounded' must be finite, and 'noise' above 0");
        }
        const std::vector<sounding> round = d_rounds.add(meta, index, std::move(found));
        // The first two bursts sound the users' own links.
        if (!round.empty() && energy_in(round[0]) > 0 && energy_in(round[1]) > 0) {
            allocate(meta, round);
        }
        append_copy(in.values());
    }

    static double energy_in(const sounding& found)
    {
        double energy = 0;
        for (const cf32 gain : found.response) {
            energy += std::norm(std::complex<double>(gain));
        }
        return energy;
    }

    void allocate(metadata& meta, const std::vector<sounding>& round)
    {
        const std::size_t width = round[0].response.size();
        std::vector<std::vector<cf32>> direct, cascades;
        std::vector<float> noises;
        for (std::size_t index = 0; index < round.size(); ++index) {
            const CycleBurst& sent = d_cycle.bursts()[index];
            direct.push_back(by_position(round[sent.sender].response, sent, width));
            cascades.push_back(by_position(round[index].response, sent, width));
            noises.push_back(round[index].noise);
        }
        const double noise = kernels::own_noise(d_cycle, noises);
        const double snr = energy_in(round[0]) / (double(width) * noise);
        d_mean_snr = snr + snr_memory * (d_mean_snr.value_or(snr) - snr);

        using spans = std::vector<span<const cf32>>;
        std::vector<kernels::GroupEnergies> groups(2 * width / d_rule.group_size());
        d_cycle.group_energies(groups,
                               spans(direct.begin(), direct.end()),
                               spans(cascades.begin(), cascades.end()),
                               width / 2,
                               d_rule.group_size());
        const auto weights = d_rule.choose(groups, noise, 10 * std::log10(*d_mean_snr));
        meta.set("forwarding",
                 vector_of(std::vector<float>(weights.begin(), weights.end())));
        meta.set("mean.mean_alpha", weights[0]);
        meta.set("mean.mean_beta", weights[1]);
        meta.set("count.allocations", 1);
    }

    /// Zeros stand for what was not heard.
    static std::vector<cf32>
    by_position(std::vector<cf32> response, const CycleBurst& sent, std::size_t width)
    {
        require(response.empty() || response.size() == width,
                "'sounded' must have the same size in all bursts of a round");
        response.resize(width);
        cf32* first = response.data();
        std::rotate(first, first + sent.subcarrier_set * width / 2, first + width);
        return response;
    }

    const CooperationCycle d_cycle;
    const kernels::WeightRule d_rule;
    cycle_memory<sounding> d_rounds;
    std::optional<double> d_mean_snr;
};

class whitener : public slot_processor
{
public:
    whitener(const kernels::CooperativeSlot& slot, int show)
        : d_kernel(slot), d_rounds(slot.cycle()), d_show(show)
    {
        checked("show", show, -1, long(slot.cycle().bursts().size()) - 1);
    }

    /// The last burst may be silent, and the earlier ones still hold the round's packets.
    bool takes_empty_bursts() const override { return true; }

private:
    struct part {
        CycleReceiver::Heard heard;
        std::vector<std::uint8_t> present;
    };

    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        if (in.count == 0 && !meta.has("place")) {
            return;
        }
        const CooperationCycle& cycle = d_kernel.slot().cycle();
        const std::size_t index = burst_in(meta, cycle);
        part found;
        if (in.count > 0) {
            const slot_channel known = heard_in(meta, in.values(), d_kernel.slot());
            found = { d_kernel.observe(cycle.bursts()[index], known.of(in.values())),
                      known.present };
            if (int(index) == d_show) {
                meta.set("equalized", vector_of(equalized(found.heard)));
            }
        }
        std::vector<CycleReceiver::Heard> round;
        std::vector<std::uint8_t> present(CooperationCycle::users);
        for (part& each : d_rounds.add(meta, index, std::move(found))) {
            round.push_back(std::move(each.heard));
            if (!each.present.empty()) {
                present[0] |= each.present[0] != 0 ? 1 : 0;
                present[1] |= each.present[1] != 0 ? 1 : 0;
            }
        }
        if (present[0] != 0 || present[1] != 0) {
            whiten(meta, round);
            meta.set("present", vector_of(present));
        }
    }

    void whiten(metadata& meta, span<const CycleReceiver::Heard> round)
    {
        const CooperationCycle& cycle = d_kernel.slot().cycle();
        const std::size_t rows = cycle.equations() * d_kernel.slot().positions();
        d_gains.resize(CooperationCycle::users * d_kernel.channels() * rows * 2);
        d_kernel.whiten(
            append(cycle.searches() * d_kernel.cycles() * rows), d_gains, round);
        meta.set("channel", vector_of(d_gains));
        meta.set("equations", cycle.equations());
        meta.set("users", CooperationCycle::users / cycle.searches());
        meta.set("cycles", cycle.searches() * d_kernel.cycles());
    }

    /// By the forwarded gain where the sender has nothing of its own.
    std::vector<cf32> equalized(const CycleReceiver::Heard& heard) const
    {
        const std::size_t width = d_kernel.slot().positions();
        const std::size_t stretch = heard.values.size() / d_kernel.channels();
        std::vector<cf32> points(heard.values.size());
        for (std::size_t i = 0; i < points.size(); ++i) {
            const std::size_t at = i / stretch * width + i % width;
            const cf32 gain =
                heard.own[at] != cf32{} ? heard.own[at] : heard.forwarded[at];
            points[i] = heard.values[i] / gain;
        }
        return cleaned(points);
    }

    const CycleReceiver d_kernel;
    cycle_memory<part> d_rounds;
    const int d_show;
    std::vector<cf32> d_gains;
};

} // namespace

weight_allocator::sptr weight_allocator::make(bool exchange,
                                              const std::string& rule,
                                              int group_size,
                                              double eta,
                                              double alpha,
                                              double beta,
                                              const port_settings& ports)
{
    const kernels::WeightRule chosen(rule, std::size_t(group_size), eta, { alpha, beta });
    return make_step<weight_allocator, allocator>(
        "weight_allocator", ports, exchange, chosen);
}

cycle_whitener::sptr cycle_whitener::make(const kernels::SlotFormat& format,
                                          const std::string& variant,
                                          bool exchange,
                                          int show,
                                          const port_settings& ports)
{
    const kernels::CooperativeSlot slot(format, { variant, exchange });
    return make_step<cycle_whitener, whitener>("cycle_whitener", ports, slot, show);
}

} // namespace gr::relay

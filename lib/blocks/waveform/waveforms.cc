#include "blocks/processor/host.h"
#include "blocks/waveform/demodulator.h"

#include <gnuradio/relay/kernels/ofdm.h>
#include <gnuradio/relay/waveforms.h>

namespace gr::relay {
namespace {

using namespace kernels;

class modulator : public processor
{
public:
    modulator(const symbol_timing& timing, std::size_t width)
        : processor({ { value_type::complex, width }, {}, double(timing.period) }),
          d_timing(timing)
    {
    }

    std::optional<std::uint64_t> output_length(std::uint64_t symbols) const final
    {
        return d_timing.start_of(symbols) + d_timing.tail;
    }

    std::optional<std::uint64_t>
    output_item(std::uint64_t symbol,
                std::optional<std::uint64_t> /*symbols*/) const final
    {
        return d_timing.start_of(symbol);
    }

protected:
    const symbol_timing d_timing;
};

class fbmc_synthesis : public modulator
{
public:
    explicit fbmc_synthesis(FbmcModulator bank)
        : modulator({ bank.used().fft_size(), bank.tail_samples() }, bank.used().size()),
          d_bank(std::move(bank))
    {
    }

    void push(const items& in) override
    {
        d_bank.push_symbols(append(in.count * d_timing.period), in.values());
    }

    void finish() override { d_bank.flush(append(d_timing.tail)); }

private:
    FbmcModulator d_bank;
};

class fbmc_analysis : public demodulator
{
public:
    fbmc_analysis(FbmcDemodulator bank, std::size_t stages)
        : demodulator(timing_of(bank),
                      bank.used().size() * (stages > 0 ? 2 * stages : 1)),
          d_bank(std::move(bank)), d_stages(stages)
    {
    }

private:
    void
    demodulate(span<const cf32> samples, std::uint64_t first, std::uint64_t end) override
    {
        const span<cf32> out = append(end - first);
        const auto start = -static_cast<std::ptrdiff_t>(d_timing.start_of(first));
        if (d_stages == 0) {
            return d_bank.demodulate(out, samples, {}, start, first);
        }
        if (d_stages == 1) {
            return d_bank.analyze(out, samples, start, 2 * first);
        }
        const std::size_t halves = 2 * d_bank.used().size();
        d_stage.resize(out.size() / d_stages);
        for (std::size_t stage = 0; stage < d_stages; ++stage) {
            d_bank.analyze(d_stage, samples, start, 2 * first, stage);
            for (std::size_t i = 0; i < end - first; ++i) {
                std::copy_n(
                    &d_stage[i * halves], halves, &out[(i * d_stages + stage) * halves]);
            }
        }
    }

    FbmcDemodulator d_bank;
    const std::size_t d_stages;
    std::vector<cf32> d_stage;
};

/// `usual` makes most symbols, and `first` the first of each slot.
template <typename Kernel>
class prefix_modulator : public modulator
{
public:
    prefix_modulator(Kernel usual, Kernel first, const symbol_timing& timing)
        : modulator(timing, usual.used().size()), d_usual(std::move(usual)),
          d_first(std::move(first))
    {
    }

    void push(const items& in) override
    {
        const std::size_t guard = d_timing.period - d_usual.symbol_samples();
        for (std::size_t i = 0; i < in.count; ++i) {
            Kernel& kernel =
                d_timing.symbol_at(made()) % d_timing.slot == 0 ? d_first : d_usual;
            kernel.modulate(append(kernel.symbol_samples()),
                            in.values().subspan(i * in.width, in.width));
            std::fill_n(append(guard).begin(), guard, cf32{});
        }
    }

private:
    Kernel d_usual, d_first;
};

template <typename Kernel>
class prefix_demodulator : public demodulator
{
public:
    prefix_demodulator(Kernel kernel, const symbol_timing& timing)
        : demodulator(timing, kernel.used().size()), d_kernel(std::move(kernel))
    {
    }

private:
    void
    demodulate(span<const cf32> samples, std::uint64_t first, std::uint64_t end) override
    {
        for (std::uint64_t symbol = first; symbol < end; ++symbol) {
            const std::uint64_t start = d_timing.start_of(symbol + 1) - d_timing.period -
                                        d_timing.start_of(first);
            d_kernel.demodulate(append(1), samples.subspan(start));
        }
    }

    Kernel d_kernel;
};

symbol_timing timing_of(const Scfdma& kernel, int cyclic_prefix, const slot_prefix& first)
{
    if (first.samples == 0) {
        return { kernel.symbol_samples() };
    }
    checked("first_prefix", first.samples, cyclic_prefix, Ofdm::max_cyclic_prefix);
    return { kernel.symbol_samples(),
             0,
             static_cast<std::size_t>(first.samples - cyclic_prefix),
             checked("slot_symbols", first.every, 1, 4096) };
}

template <typename Interface, typename Processor, typename... Settings>
std::shared_ptr<Interface>
make_block(const char* name, const port_settings& ports, Settings&&... settings)
{
    std::unique_ptr<processor> worker =
        std::make_unique<Processor>(std::forward<Settings>(settings)...);
    return make_hosted<hosted<Interface, processor>>(name, std::move(worker), ports);
}

} // namespace

fbmc_modulator::sptr fbmc_modulator::make(int fft_size,
                                          const std::vector<int>& used,
                                          int overlap,
                                          const std::string& length_tag,
                                          port_settings::kind_type ports)
{
    return make_block<fbmc_modulator, fbmc_synthesis>(
        "fbmc_modulator",
        { ports, length_tag },
        phydyas_bank<FbmcModulator>(fft_size, used, overlap));
}

fbmc_demodulator::sptr fbmc_demodulator::make(int fft_size,
                                              const std::vector<int>& used,
                                              int overlap,
                                              const std::string& length_tag,
                                              port_settings::kind_type ports,
                                              int stages)
{
    auto bank = phydyas_bank<FbmcDemodulator>(fft_size, used, overlap);
    const std::size_t count = checked("stages", stages, 0, long(bank.max_stages()));
    return make_block<fbmc_demodulator, fbmc_analysis>(
        "fbmc_demodulator", { ports, length_tag }, std::move(bank), count);
}

ofdm_modulator::sptr ofdm_modulator::make(int fft_size,
                                          const std::vector<int>& used,
                                          int cyclic_prefix,
                                          const std::string& length_tag,
                                          port_settings::kind_type ports,
                                          int guard)
{
    const Ofdm kernel({ fft_size, used }, cyclic_prefix);
    const symbol_timing timing{ kernel.symbol_samples() +
                                checked("guard", guard, 0, 65536) };
    return make_block<ofdm_modulator, prefix_modulator<Ofdm>>(
        "ofdm_modulator", { ports, length_tag }, kernel, kernel, timing);
}

ofdm_demodulator::sptr ofdm_demodulator::make(int fft_size,
                                              const std::vector<int>& used,
                                              int cyclic_prefix,
                                              const std::string& length_tag,
                                              port_settings::kind_type ports)
{
    const Ofdm kernel({ fft_size, used }, cyclic_prefix);
    return make_block<ofdm_demodulator, prefix_demodulator<Ofdm>>(
        "ofdm_demodulator",
        { ports, length_tag },
        kernel,
        symbol_timing{ kernel.symbol_samples() });
}

scfdma_modulator::sptr scfdma_modulator::make(int fft_size,
                                              const std::vector<int>& used,
                                              int cyclic_prefix,
                                              bool half_shift,
                                              const std::string& length_tag,
                                              port_settings::kind_type ports,
                                              const slot_prefix& first)
{
    const Scfdma usual({ fft_size, used }, cyclic_prefix, half_shift);
    const symbol_timing timing = timing_of(usual, cyclic_prefix, first);
    return make_block<scfdma_modulator, prefix_modulator<Scfdma>>(
        "scfdma_modulator",
        { ports, length_tag },
        usual,
        Scfdma(usual.used(), cyclic_prefix + static_cast<int>(timing.extra), half_shift),
        timing);
}

scfdma_demodulator::sptr scfdma_demodulator::make(int fft_size,
                                                  const std::vector<int>& used,
                                                  int cyclic_prefix,
                                                  bool half_shift,
                                                  const std::string& length_tag,
                                                  port_settings::kind_type ports,
                                                  const slot_prefix& first,
                                                  bool despread)
{
    Scfdma kernel({ fft_size, used }, cyclic_prefix, half_shift);
    const symbol_timing timing = timing_of(kernel, cyclic_prefix, first);
    const char* name = "scfdma_demodulator";
    if (despread) {
        return make_block<scfdma_demodulator, prefix_demodulator<Scfdma>>(
            name, { ports, length_tag }, kernel, timing);
    }
    return make_block<scfdma_demodulator, prefix_demodulator<Ofdm>>(
        name, { ports, length_tag }, kernel.ofdm(), timing);
}

} // namespace gr::relay

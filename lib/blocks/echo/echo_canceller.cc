#include "blocks/echo/samples_in.h"
#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/echo.h>
#include <gnuradio/relay/kernels/echo_canceller.h>

#include <cmath>

namespace gr::relay {
namespace {

using kernels::EchoCanceller;

struct settings {
    double sample_rate;
    int taps;
    double max_offset_hz;

    EchoCanceller kernel() const
    {
        require(sample_rate > 0 && std::isfinite(sample_rate),
                "sample_rate must be a number above 0");
        require(max_offset_hz >= 0 && max_offset_hz <= sample_rate / 100,
                "max_offset_hz must be 0 to a hundredth of sample_rate");
        return { checked("taps", taps, 1, EchoCanceller::max_taps),
                 std::min(max_offset_hz / sample_rate, 0.01) };
    }
};

/// Rounds are equal whichever of PMT's integers holds them.
bool is_same(const pmt::pmt_t& a, const pmt::pmt_t& b)
{
    const auto is_whole = [](const pmt::pmt_t& value) {
        return pmt::is_integer(value) || pmt::is_uint64(value);
    };
    return is_whole(a) && is_whole(b) ? whole_number_of(a, 0) == whole_number_of(b, 0)
                                      : pmt::equal(a, b);
}

class canceller : public slot_processor
{
public:
    explicit canceller(const settings& chosen)
        : d_chosen(chosen), d_kernel(chosen.kernel())
    {
    }

    bool takes_empty_bursts() const override { return true; }
    bool takes_real_values() const override { return false; }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        meta.erase("own");
        meta.set("cancelled", false);
        return vector;
    }

    template <typename T>
    void change(T settings::*setting, T value)
    {
        settings next = d_chosen;
        next.*setting = value;
        d_kernel = next.kernel();
        d_chosen = next;
    }

    void set_enabled(bool enabled) { d_enabled = enabled; }

    void remember(const pmt::pmt_t& message)
    {
        constexpr std::size_t most_bursts = 256;
        if (!pmt::is_pdu(message)) {
            return complain("the port sent takes PDUs of complex samples");
        }
        d_sent.emplace_front(metadata(pmt::car(message))["round"], pmt::cdr(message));
        if (d_sent.size() > most_bursts) {
            d_sent.pop_back();
        }
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const samples_in own(meta.has("own") ? meta.take("own") : sent_in(meta["round"]),
                             "own");
        const bool cancels = d_enabled && in.count > 0 && !own.values().empty();
        meta.set("cancelled", cancels);
        if (!cancels) { // no fault: the node has sent or heard nothing
            return append_copy(in.values());
        }
        const auto antennas =
            std::size_t(whole_number_in(meta, "antennas", 1, 1, 1 << 16));
        const std::size_t length = multiples_of(antennas, in.count, "the PDU");
        for (std::size_t first = 0; first < in.count; first += length) {
            const kernels::Echo& echo = d_kernel.cancel(
                append(length), in.values().subspan(first, length), own.values());
            if (first == 0) {
                constexpr double silence = 1e-30;
                meta.set("echo_arrival", echo.arrival);
                meta.set("echo_cfo_hz", echo.offset * d_chosen.sample_rate);
                meta.set(
                    "echo_db",
                    10 * std::log10((echo.power + silence) / (echo.residual + silence)));
            }
        }
    }

    pmt::pmt_t sent_in(const pmt::pmt_t& round) const
    {
        for (const auto& [its_round, samples] : d_sent) {
            if (is_same(its_round, round)) {
                return samples;
            }
        }
        return pmt::PMT_NIL;
    }

    settings d_chosen;
    EchoCanceller d_kernel;
    bool d_enabled = true;
    std::deque<std::pair<pmt::pmt_t, pmt::pmt_t>>
        d_sent; ///< round and samples, newest first
};

class echo_canceller_impl : public hosted<echo_canceller, canceller>
{
public:
    echo_canceller_impl(std::unique_ptr<canceller> work, const port_settings& ports)
        : hosted(std::move(work), ports)
    {
        message_port_register_in(d_sent_port);
        set_msg_handler(d_sent_port, [this](const pmt::pmt_t& message) {
            worker()->remember(message);
        });
    }

    /// Ports are served in no fixed order, so the burst may still be in its queue.
    pmt::pmt_t answer(const pmt::pmt_t& message) override
    {
        while (const pmt::pmt_t sent = delete_head_nowait(d_sent_port)) {
            worker()->remember(sent);
        }
        return processor_host::answer(message);
    }

    void set_sample_rate(double value) override
    {
        worker()->change(&settings::sample_rate, value);
    }
    void set_taps(int value) override { worker()->change(&settings::taps, value); }
    void set_max_offset_hz(double value) override
    {
        worker()->change(&settings::max_offset_hz, value);
    }
    void set_enabled(bool value) override { worker()->set_enabled(value); }

private:
    const pmt::pmt_t d_sent_port = pmt::mp("sent");
};

} // namespace

echo_canceller::sptr echo_canceller::make(double sample_rate,
                                          int taps,
                                          double max_offset_hz,
                                          bool enabled,
                                          const port_settings& ports)
{
    auto worker =
        std::make_unique<canceller>(settings{ sample_rate, taps, max_offset_hz });
    worker->set_enabled(enabled);
    return make_hosted<echo_canceller_impl>("echo_canceller", std::move(worker), ports);
}

} // namespace gr::relay

#include "blocks/processor/numbers.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/node.h>

#include <algorithm>

namespace gr::relay {
namespace {

class slot_probe_impl : public slot_probe
{
public:
    slot_probe_impl(std::string key, int points, int parts, int part)
        : gr::sync_block("slot_probe",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(cf32))),
          d_key(std::move(key)), d_points(checked("points", points, 1, 1 << 16)),
          d_parts(checked("parts", parts, 1, 1 << 16)),
          d_part(checked("part", part, 0, parts - 1))
    {
        set_output_multiple(2 * points);
        message_port_register_in(pmt::mp("in"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& pdu) { take(pdu); });
    }

    int work(int /*room*/, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        const std::size_t size = d_values.size() / d_parts;
        if (size == 0) {
            return 0; // an arriving message wakes the scheduler
        }
        auto* const shown = static_cast<cf32*>(out[0]);
        for (std::size_t point = 0; point < d_points; ++point) {
            const std::size_t place =
                size > d_points ? point * size / d_points : point % size;
            shown[point] = d_values[d_part * size + place];
        }
        d_values.clear();
        std::copy_n(shown, d_points, shown + d_points);
        return static_cast<int>(2 * d_points);
    }

private:
    void take(const pmt::pmt_t& pdu)
    {
        try {
            require(pmt::is_pdu(pdu),
                    "the message is not a PDU (a dictionary and a vector)");
            const pmt::pmt_t shown =
                d_key.empty() ? pmt::cdr(pdu) : metadata(pmt::car(pdu))[d_key.c_str()];
            if (const auto values = complex_numbers(shown, d_key.c_str());
                !values.empty()) {
                d_values = cleaned(values);
            }
        } catch (const std::invalid_argument& error) {
            if (!std::exchange(d_has_complained, true)) {
                d_logger->error("{}", error.what());
            }
        }
    }

    const std::string d_key;
    const std::size_t d_points, d_parts, d_part;
    std::vector<cf32> d_values;
    bool d_has_complained = false;
};

} // namespace

slot_probe::sptr slot_probe::make(const std::string& key, int points, int parts, int part)
{
    return gnuradio::make_block_sptr<slot_probe_impl>(key, points, parts, part);
}

} // namespace gr::relay

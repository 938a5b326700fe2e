#include "blocks/frames/frame_meta.h"
#include "blocks/processor/host.h"

#include <gnuradio/relay/soft_combiner.h>

#include <algorithm>
#include <deque>
#include <functional>

namespace gr::relay {
namespace {

/// Copies lie a few slots apart. A bound also keeps a wrapped number from meeting itself.
constexpr std::size_t remembered_packets = 64;

class copy_combiner : public frame_processor
{
public:
    explicit copy_combiner(kernels::FrameFormat format)
        : frame_processor(value_type::byte, value_type::byte, 1),
          d_format(std::move(format))
    {
    }

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) override
    {
        describe_nothing(meta);
        return processor::refuse(meta, vector);
    }

private:
    /// The round, or else the sender and the sequence number.
    using identity = std::pair<long, long>;

    struct sum {
        identity packet;
        std::vector<float> llrs;
        int copies = 0;
        bool detected = false;
    };

    static std::optional<identity> identity_in(const metadata& meta)
    {
        const auto number = [&](const char* key) { return meta.whole_number(key, -1); };
        if (number("round") >= 0) {
            return identity{ -1, number("round") };
        }
        if (number("sequence") >= 0) {
            return identity{ number("sender"), number("sequence") };
        }
        return std::nullopt;
    }

    const sum& add(identity packet, kernels::span<const float> llrs, bool detected)
    {
        auto known = std::find_if(d_sums.begin(), d_sums.end(), [&](const sum& earlier) {
            return earlier.packet == packet && earlier.llrs.size() == llrs.size();
        });
        if (known == d_sums.end()) {
            d_sums.resize(std::min(d_sums.size(), remembered_packets - 1));
            known = d_sums.insert(d_sums.begin(),
                                  { packet, std::vector<float>(llrs.size()) });
        }
        std::vector<float>& total = known->llrs;
        std::transform(
            llrs.begin(), llrs.end(), total.begin(), total.begin(), std::plus<>());
        ++known->copies;
        known->detected = known->detected || detected;
        return *known;
    }

    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const pmt::pmt_t soft = meta["llr"];
        const auto format = packet_in(meta);
        const auto packet = identity_in(meta);
        meta.erase("llr");
        meta.set("copies", 1);
        if (!pmt::is_f32vector(soft) || !format || !d_format.carries(*format) ||
            !packet) {
            return append_copy(in.values<std::uint8_t>());
        }
        std::size_t size = 0;
        const float* llrs = pmt::f32vector_elements(soft, size);
        const sum& all = add(*packet, { llrs, size }, meta["detected"] == pmt::PMT_T);
        meta.set("copies", all.copies);
        if (all.copies == 1 || meta["crc_ok"] == pmt::PMT_T) {
            return append_copy(in.values<std::uint8_t>());
        }

        const auto payload = append<std::uint8_t>(format->bytes);
        const bool whole = d_codec.decode(payload, all.llrs, format->code);
        meta.set("detected", all.detected);
        meta.set("crc_ok", whole);
        if (whole) {
            meta.set("stage", "ok");
        }
    }

    const kernels::FrameFormat d_format;
    kernels::PacketCodec d_codec;
    std::deque<sum> d_sums; ///< the newest first
};

} // namespace

soft_combiner::sptr soft_combiner::make(const kernels::FrameFormat& format,
                                        const port_settings& ports)
{
    return make_hosted<hosted<soft_combiner, copy_combiner>>(
        "soft_combiner", std::make_unique<copy_combiner>(format), ports);
}

} // namespace gr::relay

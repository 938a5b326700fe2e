#include "blocks/processor/slot_processor.h"

#include <gnuradio/relay/groups.h>
#include <gnuradio/relay/kernels/groups.h>

namespace gr::relay {
namespace {

std::size_t checked_group(int group_size)
{
    require(group_size == 2 || group_size == 4,
            "group_size must be 2 or 4, not " + std::to_string(group_size));
    return std::size_t(group_size);
}

std::size_t checked_width(int subcarriers, int group_size)
{
    const std::size_t width = checked("subcarriers", subcarriers, 2, 1 << 16);
    require(width % checked_group(group_size) == 0,
            "subcarriers must be a multiple of group_size (" +
                std::to_string(group_size) + "), not " + std::to_string(width));
    return width;
}

bool is_precoded(const std::string& precoding)
{
    require(precoding == "inter-block" || precoding == "none",
            "precoding must be 'inter-block' or 'none', not '" + precoding + "'");
    return precoding != "none";
}

class group_step : public slot_processor
{
public:
    using slot_processor::slot_processor;

    pmt::pmt_t refuse(metadata& meta, const pmt::pmt_t& vector) final
    {
        meta.set("stage", "payload");
        return processor::refuse(meta, vector);
    }
};

class precoder : public group_step
{
public:
    precoder(int group_size, const std::string& precoding)
        : d_kernel(checked_group(group_size), is_precoded(precoding))
    {
    }

    void set_precoding(const std::string& precoding)
    {
        d_kernel = { d_kernel.group_size(), is_precoded(precoding) };
    }

private:
    void process(const burst& in) override
    {
        multiples_of(d_kernel.group_size(), in.count, "the PDU");
        d_kernel.precode(append(in.count), in.values());
    }

    kernels::InterBlockPrecoder d_kernel;
};

struct precoder_block : hosted<inter_block_precoder, precoder> {
    using hosted::hosted;

    void set_precoding(const std::string& name) override
    {
        worker()->set_precoding(name);
    }
};

class grouper : public group_step
{
public:
    grouper(int subcarriers, int group_size)
        : d_kernel(checked_width(subcarriers, group_size), checked_group(group_size))
    {
    }

private:
    void process(const burst& in) override
    {
        const std::size_t width = d_kernel.subcarriers();
        multiples_of(width, in.count, "the PDU");
        const span<cf32> out = append(in.count);
        for (std::size_t first = 0; first < in.count; first += width) {
            d_kernel.scatter(out.subspan(first, width),
                             in.values().subspan(first, width));
        }
    }

    const kernels::SubcarrierGrouping d_kernel;
};

class decoder : public group_step
{
public:
    decoder(int subcarriers, int group_size)
        : group_step(value_type::complex, value_type::real),
          d_width(checked_width(subcarriers, group_size)),
          d_group(checked_group(group_size))
    {
    }

    void set_precoding(const std::string& name) { d_precoded = is_precoded(name); }

    void set_modulation(const std::string& name)
    {
        require(name == "bpsk" || name == "qpsk",
                "modulation must be 'bpsk' or 'qpsk', not '" + name + "'");
        d_modulation = name;
    }

    void set_limit(double limit)
    {
        require(limit > 0, "limit must be a number above 0");
        d_limit = limit;
    }

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto equations =
            std::size_t(whole_number_in(meta, "equations", 2, 1, 1 << 24));
        const auto users = std::size_t(whole_number_in(meta, "users", 1, 1, 2));
        metadata passing = meta; // the channel stays, for whatever follows
        const std::vector<cf32> gains = take_complex(passing, "channel");
        const std::size_t each = equations * users * d_width;
        const std::size_t channels =
            multiples_of(each, gains.size(), "the metadata 'channel'");
        require(channels > 0, "the metadata 'channel' is empty");
        const std::size_t cycles =
            multiples_of(channels * equations * d_width / 2, in.count, "the PDU");
        const std::size_t values = in.count / channels;
        const kernels::GroupDecoder kernel(d_width, d_group, d_precoded, d_modulation);
        for (std::size_t c = 0; c < channels; ++c) {
            kernel.decode(append<float>(cycles * users * kernel.bits_per_cycle()),
                          in.values().subspan(c * values, values),
                          { &gains[c * each], each },
                          users,
                          d_limit);
        }
    }

    const std::size_t d_width, d_group;
    bool d_precoded = true;
    std::string d_modulation;
    double d_limit = 0;
};

struct decoder_block : hosted<group_decoder, decoder> {
    using hosted::hosted;

    void set_precoding(const std::string& name) override
    {
        worker()->set_precoding(name);
    }
    void set_modulation(const std::string& name) override
    {
        worker()->set_modulation(name);
    }
    void set_limit(double limit) override { worker()->set_limit(limit); }
};

class separator : public slot_processor
{
public:
    separator() : slot_processor(value_type::real, value_type::real) {}

private:
    void process(const burst& in) override
    {
        metadata& meta = in.meta();
        const auto users = std::size_t(whole_number_in(meta, "users", 1, 1, 2));
        require(users == 1 || meta.has("cycles"),
                "the metadata has no 'cycles'; add it before this block");
        const auto cycles = std::size_t(whole_number_in(meta, "cycles", 1, 1, 1 << 30));
        const std::size_t bits = multiples_of(users * cycles, in.count, "the PDU");
        for (std::size_t user = 0; user < users; ++user) {
            for (std::size_t cycle = 0; cycle < cycles; ++cycle) {
                append_copy(
                    in.values<float>().subspan((cycle * users + user) * bits, bits));
            }
        }
        for (const char* key : { "channel", "equations", "users", "cycles" }) {
            meta.erase(key);
        }
    }
};

} // namespace

inter_block_precoder::sptr inter_block_precoder::make(int group_size,
                                                      const std::string& precoding,
                                                      const port_settings& ports)
{
    return make_hosted<precoder_block>(
        "inter_block_precoder", std::make_unique<precoder>(group_size, precoding), ports);
}

subcarrier_grouper::sptr
subcarrier_grouper::make(int subcarriers, int group_size, const port_settings& ports)
{
    return make_step<subcarrier_grouper, grouper>(
        "subcarrier_grouper", ports, subcarriers, group_size);
}

group_decoder::sptr group_decoder::make(int subcarriers,
                                        int group_size,
                                        const std::string& precoding,
                                        const std::string& modulation,
                                        double limit,
                                        const port_settings& ports)
{
    auto worker = std::make_unique<decoder>(subcarriers, group_size);
    worker->set_precoding(precoding);
    worker->set_modulation(modulation);
    worker->set_limit(limit);
    return make_hosted<decoder_block>("group_decoder", std::move(worker), ports);
}

user_separator::sptr user_separator::make(const port_settings& ports)
{
    return make_step<user_separator, separator>("user_separator", ports);
}

} // namespace gr::relay

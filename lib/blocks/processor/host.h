#pragma once

// The one base that makes a processor a block.

#include "blocks/processor/channel_state.h"
#include "blocks/processor/processor.h"

#include <gnuradio/relay/processor.h>

#include <memory>
#include <mutex>
#include <set>

namespace gr::relay {

class stream_ports;

/// The stream ports of one side, or none for PDUs.
gr::io_signature::sptr signature_of(const item_format& format,
                                    const port_settings& ports);

class processor_host : virtual public processor_block
{
public:
    ~processor_host() override;

    std::uint64_t failures() const override;
    std::string last_error() const override;
    void handle(const pmt::pmt_t& message) override;
    pmt::pmt_t answer(const pmt::pmt_t& message) override;

    bool check_topology(int inputs, int outputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    processor_host(std::unique_ptr<processor> worker, const port_settings& ports);

    const std::unique_ptr<processor> d_worker;
    mutable std::mutex d_lock; ///< of the processor and the failures

private:
    void open_streams(const std::string& length_tag);
    void open_pdu_ports();
    void open_channel_port(channel_state& channel);
    void serve(pmt::pmt_t message);
    void report(const std::string& reason);

    const pmt::pmt_t d_in_port = pmt::mp("in"), d_out_port = pmt::mp("out");
    processor::outlet d_outlet;
    std::unique_ptr<stream_ports> d_streams;
    int d_buffer_hint = 1;
    std::uint64_t d_failures = 0;
    std::string d_last_error;
    std::set<std::string> d_logged;
};

/// The block of a Processor behind its public Interface.
template <typename Interface, typename Processor>
class hosted : public Interface, public processor_host
{
public:
    /// The constructor of the virtual base gr::block is for the last class to call.
    hosted(std::unique_ptr<Processor> worker, const port_settings& ports)
        : processor_host(std::move(worker), ports)
    {
    }

protected:
    template <typename P>
    struct locked {
        std::unique_lock<std::mutex> lock;
        P* worker;
        P* operator->() const { return worker; }
    };

    /// The processor, for the length of one expression and between two bursts or pushes.
    locked<Processor> worker() const
    {
        return { std::unique_lock(d_lock), static_cast<Processor*>(d_worker.get()) };
    }
};

/// The same with the setters of a channel_reader.
template <typename Interface, typename Processor>
class hosted_reader : public hosted<Interface, Processor>
{
public:
    using hosted<Interface, Processor>::hosted;

    void set_channel(const std::vector<gr_complex>& channel) override
    {
        this->worker()->channel()->set_channel(channel);
    }

    void set_noise(float noise) override
    {
        const double value = noise;
        this->worker()->channel()->set_noise({ &value, 1 });
    }
};

/// Completes one of the above, or a class derived from it, with name and ports.
template <typename Hosted, typename Processor>
std::shared_ptr<Hosted> make_hosted(const char* name,
                                    std::unique_ptr<Processor> worker,
                                    const port_settings& ports)
{
    struct block final : Hosted {
        block(const char* name,
              std::unique_ptr<Processor> worker,
              const port_settings& ports)
            : gr::block(name,
                        signature_of(worker->shape().in, ports),
                        signature_of(worker->shape().out, ports)),
              Hosted(std::move(worker), ports)
        {
        }
    };
    return gnuradio::make_block_sptr<block>(name, std::move(worker), ports);
}

} // namespace gr::relay

#include "blocks/air/session.h"
#include "blocks/time_tags.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/relay/air_source.h>

namespace gr::relay {
namespace {

class air_source_impl : public air_source
{
public:
    air_source_impl(const air::ClientOptions& options, int antennas)
        : gr::sync_block("air_source",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(antennas, antennas, sizeof(gr_complex))),
          d_session(options, d_logger, { "samples_heard", "overflows", "lost_samples" })
    {
        for (int port = 0; port < antennas; ++port) {
            set_min_output_buffer(port, 1 << 16); // a step then passes in one call
        }
    }

    std::map<std::string, int64_t> counters() const override
    {
        return d_session.counters();
    }
    std::string error() const override { return d_session.error(); }

    bool start() override
    {
        d_next.reset();
        d_session.open();
        return true;
    }

    bool stop() override
    {
        d_session.close();
        return true;
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        std::vector<gr_complex*> antennas;
        for (void* output : outputs) {
            antennas.push_back(static_cast<gr_complex*>(output));
        }
        int produced = WORK_DONE;
        d_session.with_client([&](air::Client& client) {
            // The scheduler would sleep for 250 ms after a return of 0.
            while (produced == WORK_DONE && !client.ended()) {
                boost::this_thread::interruption_point();
                const air::Reception got =
                    client.receive(antennas, room, air_session::slice);
                if (got.count > 0) {
                    account_for(got, client);
                    produced = int(got.count);
                }
            }
        });
        return produced;
    }

private:
    void account_for(const air::Reception& got, air::Client& client)
    {
        if (d_next && got.after_gap) {
            d_session.count("lost_samples", got.first - *d_next);
            if (d_session.count("overflows") == 1) {
                d_logger->warn(
                    "overflow: this flowgraph reads too slowly; lower air.speed");
            }
        }
        if (!d_next || got.after_gap) {
            tag(got.first, client.join({}).value_or(air::Welcome{}));
        }
        d_next = got.first + int64_t(got.count);
        d_session.count("samples_heard", int64_t(got.count));
    }

    void tag(int64_t sample, const air::Welcome& radio)
    {
        for (int port = 0; port < output_signature()->max_streams(); ++port) {
            const uint64_t offset = nitems_written(port);
            add_item_tag(port,
                         offset,
                         pmt::mp("rx_time"),
                         time_of_sample(sample, radio.rate),
                         alias_pmt());
            add_item_tag(port,
                         offset,
                         pmt::mp("rx_rate"),
                         pmt::from_double(radio.rate),
                         alias_pmt());
            add_item_tag(port,
                         offset,
                         pmt::mp("rx_freq"),
                         pmt::from_double(radio.rx_frequency),
                         alias_pmt());
        }
    }

    air_session d_session;
    std::optional<int64_t> d_next;
};

} // namespace

air_source::sptr air_source::make(const std::string& address,
                                  const std::string& node,
                                  int antennas,
                                  double sample_rate,
                                  bool listen_only,
                                  const std::string& key_file,
                                  double timeout)
{
    kernels::require(antennas >= 1 && antennas <= 16, "antennas must be from 1 to 16");
    const air::Role role = listen_only ? air::Role::tap : air::Role::source;
    return gnuradio::make_block_sptr<air_source_impl>(
        air::ClientOptions{
            address, node, role, std::size_t(antennas), sample_rate, key_file, timeout },
        antennas);
}

} // namespace gr::relay

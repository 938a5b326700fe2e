#include <gnuradio/io_signature.h>
#include <gnuradio/relay/fading_channel.h>
#include <gnuradio/relay/kernels/fading_stream.h>

#include <mutex>

namespace gr::relay {
namespace {

class fading_channel_impl : public fading_channel
{
public:
    fading_channel_impl(const kernels::Paths& paths, double doppler, uint64_t seed)
        : gr::sync_block("fading_channel",
                         gr::io_signature::make(1, 1, sizeof(gr_complex)),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_kernel(paths, doppler, seed)
    {
        declare_sample_delay(d_kernel.latency());
    }

    void set_doppler(double doppler) override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.set_doppler(doppler);
    }

    int latency() const override { return int(d_kernel.latency()); }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.process(
            { static_cast<gr_complex*>(outputs[0]), std::size_t(count) },
            { static_cast<const gr_complex*>(inputs[0]), std::size_t(count) });
        return count;
    }

private:
    std::mutex d_mutex;
    kernels::FadingStream d_kernel;
};

} // namespace

fading_channel::sptr fading_channel::make(const std::vector<double>& delays,
                                          const std::vector<double>& powers,
                                          double doppler,
                                          uint64_t seed,
                                          bool fading)
{
    return gnuradio::make_block_sptr<fading_channel_impl>(
        kernels::Paths{ delays, powers, fading }, doppler, seed);
}

} // namespace gr::relay

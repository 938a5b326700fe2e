#pragma once

#include <gnuradio/sync_block.h>

#include <string>
#include <vector>

namespace gr::relay {

/// Multipath Rayleigh fading with the Jakes spectrum: the channel of the virtual air's
/// links.
///
///     y[n] = sum_p g_p(n) x(n - latency - delays[p]),  E|g_p|^2 = powers[p]
///
/// The latency is 0 if all delays are whole, and otherwise 16 samples, for interpolation.
/// Tags move with it. The block adds no noise.
class fading_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fading_channel>;

    /// \param delays in samples, 0 to 65536
    /// \param powers linear, one for each delay
    /// \param doppler the largest Doppler shift over the sample rate, 0 to 0.1
    /// \param fading if false, each path's gain is the root of its power
    static sptr make(const std::vector<double>& delays,
                     const std::vector<double>& powers,
                     double doppler = 0,
                     uint64_t seed = 0,
                     bool fading = true);

    struct options {
        /// Inputs and outputs. Each pair of them has its own fade, and each output is the
        /// sum of what reaches it. It has the first input's tags.
        int senders = 1, antennas = 1;
        /// Samples added to all delays of each sender; or empty.
        std::vector<int> sender_delays;
        /// Each gain is real and positive, as if the senders precoded perfectly. One
        /// path.
        bool in_phase = false;
        /// If given, the gains hold still from each such tag to the next.
        std::string length_tag;

        /// Unless this is 0, each output gets the true `channel`, [sender][subcarrier],
        /// as a tag: with each burst, or else every `period` samples for their middle. If
        /// an input has such tags itself, the product of both takes that sender's place.
        ///
        /// The message port `channel` has the same as a PDU, with the metadata `sample`
        /// and `path_gains`, [antenna][sender][path].
        int fft_size = 0;
        std::vector<int> used;
        bool half_shift = false;
        int period = 1024;
    };

    static sptr make(const std::vector<double>& delays,
                     const std::vector<double>& powers,
                     double doppler,
                     uint64_t seed,
                     bool fading,
                     const options& wanted);

    /// The fade goes on from where it is, at the new pace.
    virtual void set_doppler(double doppler) = 0;

    virtual int latency() const = 0;
};

} // namespace gr::relay

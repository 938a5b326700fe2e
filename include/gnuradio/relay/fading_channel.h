#pragma once

#include <gnuradio/sync_block.h>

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

    /// The fade goes on from where it is, at the new pace.
    virtual void set_doppler(double doppler) = 0;

    virtual int latency() const = 0;
};

} // namespace gr::relay

#pragma once

#include <gnuradio/relay/kernels/segmented_burst.h>
#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <optional>
#include <vector>

namespace gr::relay::kernels {

/// The taps h that minimise sum_n |heard[n] - sum_l h[l] sent[n - delay - l]|^2.
///
/// Samples of `sent` whose echo does not lie wholly in `heard` are left out of the fit.
/// Frequencies that `sent` leaves empty get no gain.
void fit_taps(span<cf32> taps,
              span<const cf32> heard,
              span<const cf32> sent,
              std::ptrdiff_t delay = 0);

/// A known burst x of N samples, as it came back:
///
///     exp(j 2 pi offset (n - delay - N/2)) sum_l taps[l] x[n - delay - l].
///
/// The taps are those of the burst's middle.
struct Echo {
    std::ptrdiff_t delay = 0;   ///< of the first tap, in samples
    std::ptrdiff_t arrival = 0; ///< the delay of the strongest path
    double offset = 0;          ///< cycles per sample
    std::vector<cf32> taps;
    double power = 0;    ///< of what was removed, per sample of the burst
    double residual = 0; ///< of what is left there
};

/// Removes a burst that the receiver knows from what it heard, with no training.
///
/// It finds delay and carrier offset by correlation, and fits taps to the whole burst.
/// Then it fits a linear drift of each tap (Doppler, clock offset) and a common gain that
/// wanders (phase noise), and keeps each as far as it stands out from the rest of the
/// signal. That rest must be uncorrelated with the burst; the fit takes about taps / N of
/// its power with it. Values that are not finite count as zero. An object serves one
/// thread at a time.
class EchoCanceller
{
public:
    static constexpr std::size_t max_taps = 512;

    /// \param taps 3/8 of them lie before the strongest path.
    /// \param max_offset the largest carrier offset, 0 to 0.01 cycles per sample.
    EchoCanceller(std::size_t taps, double max_offset);

    /// Writes `heard` less the echo of `sent` to `out`, which has the size of `heard`.
    ///
    /// It looks at every delay at which the shorter of the two lies within the longer,
    /// give or take `taps`, unless the `arrival` of the strongest path is given. `out`
    /// may be `heard`. The result is valid until the next call.
    const Echo& cancel(span<cf32> out,
                       span<const cf32> heard,
                       span<const cf32> sent,
                       std::optional<std::ptrdiff_t> arrival = std::nullopt);

private:
    std::ptrdiff_t find_arrival() const;
    void find_offset();
    void remove_paths();
    void refine_offset();
    void remove_drift();
    void remove_wander();
    void fit_and_rebuild(span<cf32> taps, std::vector<cf32>& echo);
    void subtract_if_significant(span<const cf32> fit, double unknowns);

    double d_max_offset;
    std::size_t
        d_segment; ///< so short that the carrier offset cannot spoil a correlation
    Echo d_echo;
    SegmentedBurst d_segments;
    std::vector<cf32> d_heard, d_sent;
    /// These three begin at the echo's delay, and are on its carrier.
    std::vector<cf32> d_rest, d_paths, d_change;
    std::size_t d_begin = 0, d_end = 0; ///< their part that lies within `heard`
};

} // namespace gr::relay::kernels

#pragma once

// Pilots of constant amplitude and zero autocorrelation (CAZAC), and the estimator that
// separates users who send cyclic shifts of one such pilot at once.

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <vector>

namespace gr::relay::kernels {

/// x[m] = exp(-j pi root m (m + length mod 2) / length).
/// \throws std::invalid_argument unless root and length are coprime.
std::vector<cf32> zadoff_chu(std::size_t length, int root);

/// The base sequence of LTE's uplink reference signals, 3GPP TS 36.211, 5.5.1.1
/// and 5.5.1.2. \param length 12 times 1 to 110 resource blocks. \param group u, 0 to 29.
/// \param number v: 0, or 1 from 6 resource blocks on.
std::vector<cf32> lte_base_sequence(std::size_t length, int group, int number);

/// The estimators of A. Cipriano (ed.), "Evaluation of relaying strategies", section 3.1.
///
/// User k sends base[m] exp(-j 2 pi shifts[k] m) on M adjacent subcarriers. With the base
/// divided out, q = received conj(base), the users' impulse responses lie side by side,
/// k's from the delay shifts[k] fft_size on. Each method finds those taps from q, and
/// turns each user's into a response. Threads may share an object.
class CazacEstimator
{
public:
    enum class Method {
        least_squares, ///< the M-point IDFT of q, cut into a window per user
        ml,            ///< (B^H B + regularisation I)^-1 B^H q, B the taps' responses
        ml_noise,      ///< the same with spare taps, which hold only noise
    };

    struct Config {
        std::vector<cf32> base;     ///< [M], of magnitude 1
        std::vector<double> shifts; ///< [K], in periods: from 0 up to 1
        Method method = Method::ml;
        std::size_t fft_size = 128;
        std::size_t taps = 32;      ///< per user (ml, ml_noise)
        std::size_t noise_taps = 5; ///< per user, midway to the next one (ml_noise)
        double regularisation = 1;
        int window_lead = 3; ///< IDFT bins before a user's first tap (least_squares)
    };

    /// \throws std::invalid_argument, also if the users' taps would overlap.
    explicit CazacEstimator(const Config& config);

    std::size_t subcarriers() const { return d_subcarriers; }
    std::size_t users() const { return d_users; }

    /// What the users send, [K][M].
    span<const cf32> pilots() const { return d_pilots; }

    /// Writes the responses [K][M] from the mean of one antenna's pilot symbols [P][M].
    void response(span<cf32> out, span<const cf32> received) const;

    /// Returns the noise power per subcarrier in pilot symbols [P][M]. ml_noise reads it
    /// from the spare taps. The others take the symbols' variance, which is NaN for P
    /// = 1.
    float noise(span<const cf32> received) const;

    /// The mean squared error that unit noise on one pilot symbol causes, for each user.
    std::vector<float> noise_gain() const;

    /// Undoes each user's carrier offset in the pilots [G][P][M] of G subframes and
    /// antennas, which leaves them as they would be at time 0.
    ///
    /// \param times of the P pilots, 2 or more. \returns each user's offset in radians
    /// per unit of time. It must stay under pi from the first pilot to the second.
    std::vector<float> remove_turn(span<cf32> received, span<const float> times) const;

private:
    std::size_t symbols_in(span<const cf32> received) const;

    std::size_t d_subcarriers;
    std::size_t d_users;
    std::size_t d_taps = 0;
    std::vector<cf32> d_pilots;
    std::vector<cf32> d_to_taps;     ///< [M][K taps]
    std::vector<cf32> d_to_response; ///< [K taps][M]
    std::vector<cf32> d_to_noise;    ///< [M][K noise taps], scaled to unit gain
};

} // namespace gr::relay::kernels

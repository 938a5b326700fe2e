#pragma once

#include <gnuradio/relay/kernels/subcarriers.h>
#include <gnuradio/relay/kernels/types.h>

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

/// \file
/// Channel reports: responses in a few bytes, and what they will be when they are used.

namespace gr::relay::kernels {

struct Report {
    std::vector<cf32> response; ///< [responses][U], against a timing that stays fixed
    double time = 0;            ///< when it held, in seconds on the master's clock
};

/// Packs a sender's responses into 16 bytes, and 2 for each tap of each response.
///
/// The taps lie around the responses' mean delay, 0.7 M / U samples apart. They are made
/// orthonormal, so that 8 bits each keep the rounding error near -40 dB.
class ReportCodec
{
public:
    /// \throws std::invalid_argument unless there are 1 to 32 taps, and no more than U.
    ReportCodec(const Subcarriers& used, std::size_t taps, std::size_t responses);

    const std::vector<int>& tones() const { return d_tones; }
    std::size_t fft_size() const { return d_fft_size; }
    std::size_t responses() const { return d_responses; }
    std::size_t values() const { return d_responses * d_tones.size(); }
    std::size_t bytes() const;

    /// The delay in samples that the responses have in common.
    double mean_delay(span<const cf32> response) const;

    /// \throws std::invalid_argument unless the sizes fit and the response is finite.
    void encode(span<std::uint8_t> out, span<const cf32> response, double time) const;
    /// Nothing if these bytes cannot be a report, or hold only zeros.
    std::optional<Report> decode(span<const std::uint8_t> payload) const;

private:
    std::vector<int> d_tones;
    std::size_t d_fft_size, d_taps, d_responses;
    int d_step; ///< between the closest subcarriers
    std::vector<std::pair<std::size_t, std::size_t>> d_neighbours;
    std::vector<cf32> d_basis; ///< [taps][U]
};

/// What a predictor carries forward along a line through the latest reports.
enum class Prediction {
    hold,  ///< nothing: the last report stands
    phase, ///< the common phase, which keeps senders in phase at a relay
    trend, ///< that, and the shape of the response
    /// The shape alone. A gain, phase or delay that all responses share changes no beam,
    /// and jumps as the nodes steer their clocks.
    shape,
};

/// hold, phase, trend or shape. \throws std::invalid_argument for others.
Prediction prediction_named(const std::string& name);

class ChannelPredictor
{
public:
    /// \param width U.
    ChannelPredictor(Prediction prediction, std::size_t width);

    /// A report that is no newer than the last is ignored.
    void update(Report report);
    void forget() { d_history.clear(); }
    /// The time of the last report, if there is one.
    std::optional<double> last_time() const;

    /// The response expected at `time`; empty before the first report.
    std::vector<cf32> predict(double time) const;

private:
    struct Entry {
        Report report; ///< turned onto the newest
        double phase;  ///< the common one, unwrapped
    };

    Prediction d_prediction;
    std::size_t d_width;
    std::deque<Entry> d_history;
};

/// The slot in which a receiver reports on `senders` senders at once.
struct FeedbackFormat {
    ReportCodec codec;
    std::size_t senders;
    std::size_t antennas; ///< the receiver's; each has as many of a report's responses

    std::size_t bytes() const { return senders * codec.bytes(); }
};

} // namespace gr::relay::kernels

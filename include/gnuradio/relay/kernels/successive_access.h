#pragma once

#include <gnuradio/relay/kernels/feedback.h>
#include <gnuradio/relay/kernels/multitap_modem.h>
#include <gnuradio/relay/kernels/sender_codec.h>

/// \file
/// Two senders of pre-equalised FBMC in one slot, and a receiver with one antenna that
/// decodes one after the other. See multitap_modem.h for the conventions.

namespace gr::relay::kernels {

/// The share of a burst's power that is taken to outlast its cancellation: -28 dB.
constexpr double cancellation_residue = 0.001584893192461114;

/// Writes powers [2][U], at most 1, for senders with these linear SNRs at full power.
///
/// The stronger sender is decoded first, under the other's signal, and keeps its power.
/// The other arrives where both have the same SINR on each subcarrier:
///
///     S_1 / (S_2 + 1) = S_2 / (1 + cancellation_residue S_1)
void successive_powers(span<double> powers, span<const double> snrs);

/// Both senders' pre-equalisers, with their powers in them. The senders and the receiver
/// each make the same of a report.
class PreEqualizerDesigner
{
public:
    /// In units of the noise's amplitude. A channel that is not known has no paths.
    using Channels = std::array<Paths, 2>;

    /// \param successive whether powers are successive_powers(), or else equal.
    PreEqualizerDesigner(const SlotFormat& format, std::size_t taps, bool successive);

    /// The main paths in a feedback link's relative reports. Any bytes will do.
    Channels channels_in(span<const std::uint8_t> reports, const ReportCodec& codec);

    /// Returns [2][T][U], for a receiver that is timed on each mean delay. A sender with
    /// an unknown channel gets no filter, and one such a tenth of the power if one of the
    /// two must be the weaker.
    std::vector<cf32> design(const Channels& channels) const;

private:
    MultitapDesigner d_designer;
    PathFitter d_fitter;
    std::size_t d_taps;
    bool d_successive;
};

/// Pseudo-random QPSK values [width] that stand for these reports. A sender multiplies
/// its training by them, and so tells the receiver what it has designed its filters from.
std::vector<cf32> report_signature(span<const std::uint8_t> reports, std::size_t width);

/// Decodes the stronger sender, cancels it, and decodes the other. A packet that fails is
/// cancelled by its soft symbols, and tried again once the other has been cancelled.
class SuccessiveDecoder
{
public:
    struct Sender {
        Paths paths; ///< none if it is silent
        /// Empty if it is not known. Such a sender only interferes.
        span<const cf32> precoder;
    };

    struct Result {
        bool detected = false, crc_ok = false;
        std::vector<std::uint8_t> packet; ///< zeros unless detected
        Equalized equalized;              ///< in the last attempt
    };

    /// For QPSK packets, scrambled as those of senders 0 and 1. See MultitapEqualizer.
    SuccessiveDecoder(const SlotFormat& format,
                      const PacketFormat& packet,
                      std::size_t taps,
                      bool tracks = true);

    const SlotFormat& format() const { return d_equalizer.format(); }

    /// If false, each sender is decoded under the other's signal.
    void set_cancels(bool cancels) { d_cancels = cancels; }

    /// The result is valid until the next call.
    const std::array<Result, 2>&
    decode(span<const cf32> burst, double noise, const std::array<Sender, 2>& senders);

    /// Of the last burst: the sender that came first, and the samples from which the
    /// other was last decoded, if anything had been cancelled from them.
    std::size_t stronger() const { return d_stronger; }
    span<const cf32> rest() const { return d_rests[1 - d_stronger]; }

private:
    std::vector<double> received_power(const Sender& sender) const;
    void
    cancel(span<cf32> burst, span<double> power, std::size_t port, const Sender& from);

    MultitapEqualizer d_equalizer;
    MultitapModulator d_modulator;
    PathFitter d_fitter;
    SenderCodec d_codec;
    bool d_cancels = true;
    std::size_t d_stronger = 0;
    std::array<Result, 2> d_results;
    std::array<std::vector<cf32>, 2> d_rests;
    std::vector<cf32> d_guess;
};

} // namespace gr::relay::kernels

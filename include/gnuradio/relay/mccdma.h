#pragma once

#include <gnuradio/relay/kernels/packet_codec.h>
#include <gnuradio/relay/kernels/spreading.h>
#include <gnuradio/relay/processor.h>

/// \file
/// The steps of an aligned MC-CDMA exchange. Users 2k and 2k + 1 are pair k of K. Chips
/// travel as N rows of U subcarriers, and a row carries G symbols of every pair.
///
/// Receivers take what a Slot Demodulator writes. Where the data is stronger or weaker
/// than the training, the metadata `data_gain` gives their ratio of amplitudes.

namespace gr::relay {

/// Adds the vector that aligns a user as `weights` [U], from its `channel` [U] to the
/// relay. With `partner_channel` too, the stronger of the two backs off. The data pass.
/// Without `channel` it adds only `precoded`, which is then false.
class mccdma_precoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_precoder>;
    /// \param method esa, sa, or off for the plain code.
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     int pair = 0,
                     const std::string& method = "esa",
                     const port_settings& ports = port_settings::pdus());
    virtual void set_pair(int pair) = 0;
    virtual void set_method(const std::string& method) = 0;
};

/// Symbols to rows, on `weights` or without them on the pair's plain code.
class mccdma_spreader : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_spreader>;
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     int pair = 0,
                     const port_settings& ports = port_settings::pdus());
    virtual void set_pair(int pair) = 0;
};

/// Rows to each pair's sums [K][N][G].
///
/// Given `responses` or `channel` [2 K][U], and optionally `tracks` [2 K][N] and `noise`,
/// it writes `gains` [2][K][N][G], `noise` [K][N][G] with the cross-talk in it, and that
/// part's mean power as `crosstalk` [K].
class mccdma_despreader : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_despreader>;
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     const port_settings& ports = port_settings::pdus());
};

/// Passes a despreader's sums. For the pairs whose users are both `present` it adds
/// `count.sums_heard`, the radians between the two in each group as
/// `angle.alignment_error_deg`, and the cross-talk over one user's power as
/// `power.crosstalk_db`. The port `points` gives their sums over the first user's gain.
class mccdma_alignment_meter : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_alignment_meter>;
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     const port_settings& ports = port_settings::pdus());
};

/// A despreader's sums to the same at unit power, each pair's after rows with its two
/// gains. The answer is empty unless both users of some pair are `present`.
class mccdma_amplifier : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_amplifier>;
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     const port_settings& ports = port_settings::pdus());
};

/// Equally many symbols of each pair to rows on the conjugate codes.
class mccdma_broadcast_precoder : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_broadcast_precoder>;
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     const port_settings& ports = port_settings::pdus());
};

/// The broadcast's rows to one pair's unbiased symbols and their `sinrs`, by `channel`
/// [U], and optionally `noise` and the phase of `tracks` [N].
class mccdma_combiner : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_combiner>;
    /// \param method esa or sa.
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     int pair = 0,
                     const std::string& method = "esa",
                     const port_settings& ports = port_settings::pdus());
    virtual void set_pair(int pair) = 0;
    virtual void set_method(const std::string& method) = 0;
};

/// An amplifier's answer, as a combiner gives it, to the partner's symbols and `sinrs`.
/// The metadata `echo` is the packet that this user gave its Packet Encoder.
class mccdma_echo_canceller : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<mccdma_echo_canceller>;
    /// \param sender this user's number, 0 to 2 K - 1.
    static sptr make(const kernels::mccdma::GroupedCodes& codes,
                     const kernels::PacketFormat& packet,
                     int sender = 0,
                     const port_settings& ports = port_settings::pdus());
};

} // namespace gr::relay

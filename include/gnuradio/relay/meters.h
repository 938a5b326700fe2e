#pragma once

#include <gnuradio/relay/processor.h>

#include <optional>

namespace gr::relay {

/// Bit error rate and error vector magnitude; see kernels::ErrorCounter.
///
/// The first input has the bits that were sent, one to a byte, and the second what was
/// received. The two optional outputs give the BER and the EVM in dB of each `window`.
class error_meter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_meter>;

    struct settings {
        /// bits, soft (floats, positive for a 1), or symbols. Only those have an EVM.
        std::string input = "bits";
        std::vector<gr_complex> points; ///< of symbols, indexed by label
        int vlen = 1;                   ///< of symbols
        std::int64_t bits = 0;          ///< after which the block ends; 0 for never
        std::int64_t window = 200000;   ///< in bits
        int max_delay = 16384;          ///< in bits
    };

    static sptr make(const settings& wanted);

    /// Since the start. The ratios are NaN while there is nothing to divide by.
    virtual std::uint64_t bits() const = 0;
    virtual std::uint64_t errors() const = 0;
    virtual double ber() const = 0;
    virtual double evm_db() const = 0;
    /// In bits; nothing while the streams have never matched.
    virtual std::optional<std::int64_t> delay() const = 0;
    /// Whether it has stopped, and the figures are final.
    virtual bool is_done() const = 0;

    virtual void set_window(std::int64_t window) = 0;
};

/// For each `channel` tag on a stream of `vlen` complex values, gives the gains in dB as
/// one vector of floats on each sender's output.
class channel_response : virtual public processor_block
{
public:
    using sptr = std::shared_ptr<channel_response>;

    static sptr make(int subcarriers, int senders, int vlen);
};

} // namespace gr::relay

#pragma once

#include <gnuradio/relay/processor.h>
#include <gnuradio/sync_block.h>

#include <functional>
#include <optional>

/// \file
/// The parts of a node that keep Python out of its ticks and chains.

namespace gr::relay {

/// Hands each PDU on `in` to the chain of its metadata `slot`. Others leave on `out`,
/// and so does all that comes on `answers`.
class slot_router : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<slot_router>;
    static sptr make();

    /// Runs a slot's PDUs through processors, on this block's thread, and then to `out`.
    virtual void run(const std::string& slot,
                     const std::vector<std::shared_ptr<processor_block>>& steps) = 0;
    /// Posts a slot's PDUs, or with no name all, to another block instead.
    virtual void divert(const std::string& slot,
                        const gr::basic_block_sptr& block,
                        const std::string& port) = 0;
};

/// Collects what a node hears, and wakes whoever decides its slots only when they can.
///
/// `ticks` takes the slot gate's origin and the frame detector's ticks, `control_in` that
/// detector's frames, and `data_in` the answers to windows. A tick counts once its frames
/// have come. The outputs are for the decider to publish on.
class slot_timer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<slot_timer>;

    struct news {
        std::int64_t origin; ///< the count of the radio's first sample
        std::int64_t heard_until;
        std::vector<pmt::pmt_t> frames, windows;
    };

    /// The next call comes once `heard_until` and `window` have been reached, or at
    /// `patience` without that window.
    struct alarm {
        std::int64_t heard_until, window, patience;
    };

    /// \param decide is first called when the origin is known.
    /// \param take_packet gets each message on `packets_in`.
    static sptr make(std::function<alarm(const news&)> decide,
                     const std::function<void(const pmt::pmt_t&)>& take_packet);
};

/// Turns PDUs into a stream of `points` values each, for the stock displays. It never
/// holds a chain back: while the display is busy it keeps only the newest.
class slot_probe : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<slot_probe>;
    /// \param key of the metadata to show, or empty for the data. PDUs with none are
    /// skipped. \param parts, part show only one of so many equal parts.
    /// More values than `points` are thinned out evenly, and fewer are repeated.
    static sptr make(const std::string& key, int points, int parts = 1, int part = 0);
};

} // namespace gr::relay

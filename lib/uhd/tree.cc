// The property tree of a USRP with one daughterboard, as UHD's multi_usrp expects it.

#include "board.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include <algorithm>
#include <cmath>

namespace gr::relay::virtual_usrp {
namespace {

using uhd::fs_path;
using uhd::meta_range_t;
using uhd::property_tree;
using uhd::time_spec_t;
using BoardPtr = std::shared_ptr<Board>;
using Names = std::vector<std::string>;

constexpr double highest_rate = 61.44e6;
constexpr double bandwidth = 56e6;
constexpr int largest_divisor = 512;

/// A `value` that is forced into its `range`, silently, as on hardware.
uhd::property<double>&
add_ranged(property_tree& tree, const fs_path& path, const meta_range_t& range)
{
    tree.create<meta_range_t>(path / "range").set(range);
    return tree.create<double>(path / "value").set_coercer([range](double value) {
        return range.clip(value, true);
    });
}

/// A `value` that must be one of its `options`, and starts as the first.
uhd::property<std::string>&
add_choice(property_tree& tree, const fs_path& path, const Names& options)
{
    tree.create<Names>(path / "options").set(options);
    return tree.create<std::string>(path / "value")
        .set_coercer([options, path](const std::string& value) {
            if (std::find(options.begin(), options.end(), value) == options.end()) {
                throw uhd::value_error("no " + path.leaf() + " is called " + value);
            }
            return value;
        })
        .set(options.front());
}

/// The master clock over a whole number, which must be even above 128 and a multiple of
/// four above 256.
meta_range_t rates_of(double master_clock_rate)
{
    if (master_clock_rate == 0) {
        return { 1e3, highest_rate };
    }
    meta_range_t rates;
    for (int n = largest_divisor; n >= 1; n -= n > 256 ? 4 : n > 128 ? 2 : 1) {
        rates.push_back(uhd::range_t(master_clock_rate / n));
    }
    return rates;
}

void add_clocks(property_tree& tree, const BoardPtr& board)
{
    tree.create<double>("tick_rate")
        .add_coerced_subscriber([board](double rate) { board->master_clock_rate = rate; })
        .set_publisher([board] {
            const double fixed = board->master_clock_rate, rate = board->rx[0].rate;
            return fixed > 0 ? fixed : rate * std::floor(highest_rate / rate);
        });
    tree.create<time_spec_t>("time/now")
        .add_coerced_subscriber([board](auto& time) { board->clock.set_now(time); })
        .set_publisher([board] { return board->clock.read_now(); });
    tree.create<time_spec_t>("time/pps")
        .add_coerced_subscriber([board](auto& time) { board->clock.set_next_pps(time); })
        .set_publisher([board] { return board->clock.read_last_pps(); });
    tree.create<time_spec_t>("time/cmd").add_coerced_subscriber([board](auto& time) {
        board->clock.set_command_time(time);
    });

    add_choice(tree, "time_source", { "internal", "external", "gpsdo", "none" })
        .add_coerced_subscriber(
            [board](auto& source) { board->clock.set_time_source(source); });
    auto& source = add_choice(tree, "clock_source", { "internal", "external", "gpsdo" });
    tree.create<uhd::sensor_value_t>("sensors/ref_locked")
        .set_publisher([board, &source] {
            const bool locked = board->options.reference || source.get() == "internal";
            return uhd::sensor_value_t("Ref", locked, "locked", "unlocked");
        });
}

void add_dsp(property_tree& dsp, const BoardPtr& board, Chain& chain, bool receives)
{
    dsp.create<meta_range_t>("rate/range").set_publisher([board] {
        return rates_of(board->master_clock_rate);
    });
    dsp.create<double>("rate/value")
        .set_coercer([board](double rate) {
            return rates_of(board->master_clock_rate).clip(rate, true);
        })
        .add_coerced_subscriber([&chain](double rate) { chain.rate = rate; })
        .set(1.92e6);
    add_ranged(dsp, "freq", { -bandwidth / 2, bandwidth / 2 })
        .add_coerced_subscriber(
            [&chain, receives](double shift) { chain.shift = receives ? -shift : shift; })
        .set(0);
}

void add_front_end(property_tree& front_end, Chain& chain, bool receives)
{
    front_end.create<std::string>("name").set(receives ? "Virtual RX" : "Virtual TX");
    front_end.create<std::string>("connection").set("IQ");
    front_end.create<uhd::sensor_value_t>("sensors/lo_locked")
        .set({ "LO", true, "locked", "unlocked" });
    add_choice(
        front_end, "antenna", receives ? Names{ "RX2", "TX/RX" } : Names{ "TX/RX" });
    add_ranged(front_end, "bandwidth", { 200e3, bandwidth }).set(bandwidth);
    add_ranged(front_end, "freq", { 50e6, 6e9 })
        .add_coerced_subscriber([&chain](double lo) { chain.lo = lo; })
        .set(915e6);
    const double unity_db = receives ? 20 : 0;
    add_ranged(front_end, "gains/PGA", { 0, 40, 0.25 })
        .add_coerced_subscriber([&chain, unity_db](double gain_db) {
            chain.gain = std::pow(10.0, (gain_db - unity_db) / 20);
        })
        .set(unity_db);
    if (receives) { // programs switch these on as a matter of course; they change nothing
        front_end.create<bool>("dc_offset/enable").set(false);
        front_end.create<bool>("iq_balance/enable").set(false);
    }
}

void add_direction(property_tree& tree, const BoardPtr& board, const std::string& way)
{
    const bool receives = way == "rx";
    uhd::usrp::subdev_spec_t spec;
    for (std::size_t channel = 0; channel < board->options.channels; ++channel) {
        Chain& chain = (receives ? board->rx : board->tx)[channel];
        const fs_path front_end = fs_path("dboards/A") / (way + "_frontends") / channel;
        add_dsp(*tree.subtree(fs_path(way + "_dsps") / channel), board, chain, receives);
        add_front_end(*tree.subtree(front_end), chain, receives);
        spec.emplace_back("A", std::to_string(channel));
    }
    tree.create<uhd::usrp::subdev_spec_t>(way + "_subdev_spec")
        .set_coercer([spec](const uhd::usrp::subdev_spec_t& wanted) {
            if (wanted.size() > spec.size() ||
                !std::equal(wanted.begin(), wanted.end(), spec.begin())) {
                throw uhd::value_error("the subdevices are, in order, " +
                                       spec.to_string());
            }
            return wanted;
        })
        .set(spec);
    tree.create<std::string>(way + "_codecs/A/name").set("16-bit converter");
    tree.create<int>(way + "_codecs/A/gains"); // must exist, and be empty
}

} // namespace

property_tree::sptr make_tree(const BoardPtr& board,
                              const StreamCommandHandler& on_stream_command)
{
    auto root = property_tree::make();
    root->create<std::string>("/name").set("gr-relay virtual USRP");
    const auto tree = root->subtree("/mboards/0");
    tree->create<std::string>("name").set("relay_virtual");
    uhd::usrp::mboard_eeprom_t eeprom;
    eeprom["serial"] = board->options.node;
    tree->create<uhd::usrp::mboard_eeprom_t>("eeprom").set(eeprom);
    add_clocks(*tree, board);
    add_direction(*tree, board, "rx");
    add_direction(*tree, board, "tx");
    for (std::size_t channel = 0; channel < board->options.channels; ++channel) {
        tree->create<uhd::stream_cmd_t>(fs_path("rx_dsps") / channel / "stream_cmd")
            .add_coerced_subscriber(on_stream_command);
    }
    return root;
}

} // namespace gr::relay::virtual_usrp

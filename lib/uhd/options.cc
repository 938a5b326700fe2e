#include "options.h"

#include <uhd/exception.hpp>

#include <algorithm>
#include <array>
#include <charconv>
#include <random>
#include <sstream>

namespace gr::relay::virtual_usrp {
namespace {

/// Undoes percent-encoding, which lets a value hold the separators "," and "=".
std::string text(const uhd::device_addr_t& args, const char* key, const char* fallback)
{
    const std::string encoded = args.get(key, fallback);
    std::string result;
    for (std::size_t i = 0; i < encoded.size(); ++i) {
        auto byte = static_cast<unsigned char>(encoded[i]);
        if (byte == '%' && i + 2 < encoded.size()) {
            const char* digits = &encoded[i + 1];
            if (std::from_chars(digits, digits + 2, byte, 16).ptr != digits + 2) {
                throw uhd::value_error(std::string(key) +
                                       ": write a percent sign as %25");
            }
            i += 2;
        }
        result += static_cast<char>(byte);
    }
    return result;
}

double parse(const std::string& key, const std::string& typed, double low, double high)
{
    double value = 0;
    const char* end = typed.data() + typed.size();
    const auto [stop, error] = std::from_chars(typed.data(), end, value);
    if (error != std::errc() || stop != end || !(low <= value && value <= high)) {
        std::ostringstream message;
        message << key << "=" << typed << " must be a number from " << low << " to "
                << high;
        throw uhd::value_error(message.str());
    }
    return value;
}

} // namespace

Options::Options(const uhd::device_addr_t& args)
    : air(text(args, "air", "tcp://127.0.0.1:19150")), node(text(args, "node", "")),
      key_file(text(args, "key", ""))
{
    const auto number =
        [&](const char* key, const char* fallback, double low, double high) {
            return parse(key, text(args, key, fallback), low, high);
        };
    const auto flag = [&](const char* key, const char* fallback) {
        return args.get(key, fallback).empty() || number(key, fallback, 0, 1) != 0;
    };
    timeout = number("timeout", "30", 0, 1e6);
    promises = flag("promises", "0");
    listen = flag("listen", "0");
    reference = flag("reference", "1");
    channels =
        static_cast<std::size_t>(number("channels", "2", 1, air::wire::max_antennas));
    master_clock_rate = number("master_clock_rate", "0", 0, 1e10);
    loop_delay = static_cast<std::int64_t>(number("loop_delay", "50", 0, 1e4));
    dc_offset = number("dc_offset", "0.01", 0, 1);
    leakage = number("leakage", "0.1", 0, 10);
    host_latency = number("host_latency", "0.002", 0, 1);
    inject_overflows = number("inject_overflows", "0", 0, 100);
    inject_late = number("inject_late", "0", 0, 1);

    std::istringstream list(text(args, "wiring", ""));
    for (std::string channel; std::getline(list, channel, ':');) {
        wiring.push_back(
            static_cast<std::size_t>(parse("wiring", channel, 0, channels - 1)));
    }
}

air::ClientOptions Options::client(air::Role role, double rate) const
{
    if (node.empty()) {
        throw uhd::value_error("add node=NAME to the device arguments: the node of the "
                               "virtual air whose antennas this device has");
    }
    air::ClientOptions result;
    result.address = air;
    result.node = node;
    result.role = role;
    result.antennas = 0;
    result.rate = rate;
    result.key_file = key_file;
    result.timeout = timeout;
    return result;
}

std::size_t Options::antenna_of(std::size_t channel) const
{
    if (wiring.empty()) {
        return channel;
    }
    const auto found = std::find(wiring.begin(), wiring.end(), channel);
    return found == wiring.end() ? air::wire::max_antennas : found - wiring.begin();
}

std::uint64_t Options::seed(std::uint32_t purpose) const
{
    std::vector<std::uint32_t> words(node.begin(), node.end());
    words.push_back(purpose);
    std::array<std::uint32_t, 1> mixed{};
    std::seed_seq(words.begin(), words.end()).generate(mixed.begin(), mixed.end());
    return mixed[0];
}

} // namespace gr::relay::virtual_usrp

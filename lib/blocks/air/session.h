#pragma once

#include "air/client.h"

#include <gnuradio/logger.h>

#include <cmath>
#include <map>
#include <mutex>

namespace gr::relay {

/// What the air's two blocks share: a client while the flowgraph runs, counters, and the
/// first error.
class air_session
{
public:
    /// How long a block waits for the air before it lets the scheduler have a word.
    static constexpr air::Seconds slice{ 0.02 };

    air_session(air::ClientOptions options,
                gr::logger_ptr logger,
                const std::vector<std::string>& counters)
        : d_options(std::move(options)), d_logger(std::move(logger))
    {
        kernels::require(d_options.rate >= 0 && std::isfinite(d_options.rate),
                         "sample_rate must be the air's rate, or 0 to accept any");
        kernels::require(d_options.timeout >= 0,
                         "timeout must be in seconds, or 0 to wait for ever");
        air::check(d_options);
        for (const std::string& name : counters) {
            d_counters[name] = 0;
        }
    }

    void open()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_error.clear();
        }
        try {
            d_client.emplace(d_options);
        } catch (const std::exception& error) {
            fail(error.what());
        }
    }

    void close() { d_client.reset(); }

    /// Calls \p use with the client. False if there is none, or if the connection has
    /// failed.
    template <typename Use>
    bool with_client(Use use)
    {
        try {
            if (d_client) {
                use(*d_client);
                return true;
            }
        } catch (const air::AirError& error) {
            fail(error.what());
        }
        return false;
    }

    /// Adds to a counter, and returns its new value.
    int64_t count(const char* name, int64_t more = 1)
    {
        const std::lock_guard lock(d_mutex);
        return d_counters.at(name) += more;
    }

    std::map<std::string, int64_t> counters() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counters;
    }

    std::string error() const
    {
        const std::lock_guard lock(d_mutex);
        return d_error;
    }

private:
    void fail(const std::string& message)
    {
        const std::lock_guard lock(d_mutex);
        if (d_error.empty()) {
            d_error = message;
            d_logger->error("{:s}", message);
        }
    }

    const air::ClientOptions d_options;
    const gr::logger_ptr d_logger;
    std::optional<air::Client> d_client;
    mutable std::mutex d_mutex;
    std::map<std::string, int64_t> d_counters;
    std::string d_error;
};

} // namespace gr::relay

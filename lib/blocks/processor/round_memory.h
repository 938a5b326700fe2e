#pragma once

#include <cstdint>
#include <deque>
#include <utility>
#include <vector>

namespace gr::relay {

/// What a processor keeps from the earlier slots of a round for its last. Rounds are
/// pipelined, so several are open at once; the oldest parts are forgotten.
template <typename Part>
class round_memory
{
public:
    void add(std::int64_t round, Part part)
    {
        d_parts.emplace_back(round, std::move(part));
        if (d_parts.size() > limit) {
            d_parts.pop_front();
        }
    }

    /// Removes a round's parts, and returns them in the order in which they came.
    std::vector<Part> take(std::int64_t round)
    {
        std::vector<Part> taken;
        for (auto entry = d_parts.begin(); entry != d_parts.end();) {
            if (entry->first == round) {
                taken.push_back(std::move(entry->second));
                entry = d_parts.erase(entry);
            } else {
                ++entry;
            }
        }
        return taken;
    }

private:
    static constexpr std::size_t limit = 1024;
    std::deque<std::pair<std::int64_t, Part>> d_parts;
};

} // namespace gr::relay

#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

namespace gr::relay::air {

/// A running XXH3 hash.
class Digest
{
public:
    Digest();
    void add(std::string_view bytes);
    std::uint64_t value() const;

private:
    std::unique_ptr<void, void (*)(void*)> d_state;
};

} // namespace gr::relay::air

#include "air/server/digest.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace gr::relay::air {

namespace {

XXH3_state_t* state_of(void* state)
{
    return static_cast<XXH3_state_t*>(state);
}

} // namespace

Digest::Digest()
    : d_state(new XXH3_state_t(), [](void* state) { delete state_of(state); })
{
    XXH3_64bits_reset(state_of(d_state.get()));
}

void Digest::add(std::string_view bytes)
{
    XXH3_64bits_update(state_of(d_state.get()), bytes.data(), bytes.size());
}

std::uint64_t Digest::value() const
{
    return XXH3_64bits_digest(state_of(d_state.get()));
}

} // namespace gr::relay::air

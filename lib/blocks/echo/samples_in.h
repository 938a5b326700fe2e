#pragma once

#include "blocks/processor/numbers.h"

namespace gr::relay {

/// The samples of a burst in metadata, with no copy if they are complex floats.
class samples_in
{
public:
    /// \throws std::invalid_argument, naming \p key, for bytes, reals and what is no
    /// number.
    samples_in(pmt::pmt_t value, const char* key) : d_vector(std::move(value))
    {
        if (pmt::is_c32vector(d_vector)) {
            return;
        }
        require(!pmt::is_uniform_vector(d_vector) || pmt::is_c64vector(d_vector) ||
                    pmt::length(d_vector) == 0,
                std::string("'") + key + "' must hold complex samples");
        d_vector = vector_of(complex_numbers(d_vector, key));
    }

    span<const cf32> values() const
    {
        std::size_t size = 0;
        const cf32* first = pmt::c32vector_elements(d_vector, size);
        return { first, size };
    }

private:
    pmt::pmt_t d_vector;
};

} // namespace gr::relay

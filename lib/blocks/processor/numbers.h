#pragma once

// Numbers out of any PMT that holds them, and back.

#include "blocks/processor/metadata.h"

#include <cstdint>
#include <vector>

namespace gr::relay {

using kernels::cf32;
using kernels::require;
using kernels::span;

/// Reads a number, a uniform vector, or lists, tuples and vectors of these, row by row.
/// \throws std::invalid_argument, naming \p key, if there is anything else.
std::vector<cf32> complex_numbers(const pmt::pmt_t& value, const char* key);
std::vector<double> real_numbers(const pmt::pmt_t& value, const char* key);
std::vector<std::int64_t> whole_numbers(const pmt::pmt_t& value, const char* key);

/// Takes the \p count numbers under \p key out of the metadata; any count for 0.
/// \throws std::invalid_argument if the key is missing or holds others.
std::vector<cf32> take_complex(metadata& meta, const char* key, std::size_t count = 0);
std::vector<float> take_reals(metadata& meta, const char* key, std::size_t count = 0);
std::vector<std::uint8_t>
take_bytes(metadata& meta, const char* key, std::size_t count = 0);

/// The one number under \p key, or \p otherwise if the key is missing.
double real_number_in(const metadata& meta, const char* key, double otherwise);

/// \p size / \p unit. \throws std::invalid_argument, naming \p what, unless it is whole.
std::size_t multiples_of(std::size_t unit, std::size_t size, const char* what);

/// The one whole number under \p key, or \p otherwise if the key is missing.
/// \throws std::invalid_argument unless it is from \p least to \p most.
std::int64_t whole_number_in(const metadata& meta,
                             const char* key,
                             std::int64_t otherwise,
                             std::int64_t least,
                             std::int64_t most);

/// A parameter as a size. \throws std::invalid_argument, naming it, if out of range.
std::size_t checked(const char* name, long value, long least, long most);

bool all_finite(span<const cf32> values);

/// A copy with zeros in place of what is not finite.
std::vector<cf32> cleaned(span<const cf32> values);

inline pmt::pmt_t vector_of(span<const cf32> values)
{
    return pmt::init_c32vector(values.size(), values.data());
}

inline pmt::pmt_t vector_of(span<const std::uint8_t> bytes)
{
    return pmt::init_u8vector(bytes.size(), bytes.data());
}

inline pmt::pmt_t vector_of(span<const float> values)
{
    return pmt::init_f32vector(values.size(), values.data());
}

} // namespace gr::relay

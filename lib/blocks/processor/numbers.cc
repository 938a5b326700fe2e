#include "blocks/processor/numbers.h"

#include <cmath>

namespace gr::relay {
namespace {

using cf64 = std::complex<double>;

template <typename T>
bool append_as(std::vector<cf64>& out, const pmt::pmt_t& vector)
{
    std::size_t bytes = 0;
    const auto* items =
        static_cast<const T*>(pmt::uniform_vector_elements(vector, bytes));
    out.insert(out.end(), items, items + bytes / sizeof(T));
    return true;
}

bool append_uniform(std::vector<cf64>& out, const pmt::pmt_t& vector)
{
    return pmt::length(vector) == 0 ||
           (pmt::is_c32vector(vector) && append_as<cf32>(out, vector)) ||
           (pmt::is_c64vector(vector) && append_as<cf64>(out, vector)) ||
           (pmt::is_f32vector(vector) && append_as<float>(out, vector)) ||
           (pmt::is_f64vector(vector) && append_as<double>(out, vector)) ||
           (pmt::is_s8vector(vector) && append_as<std::int8_t>(out, vector)) ||
           (pmt::is_u8vector(vector) && append_as<std::uint8_t>(out, vector)) ||
           (pmt::is_s16vector(vector) && append_as<std::int16_t>(out, vector)) ||
           (pmt::is_u16vector(vector) && append_as<std::uint16_t>(out, vector)) ||
           (pmt::is_s32vector(vector) && append_as<std::int32_t>(out, vector)) ||
           (pmt::is_u32vector(vector) && append_as<std::uint32_t>(out, vector)) ||
           (pmt::is_s64vector(vector) && append_as<std::int64_t>(out, vector)) ||
           (pmt::is_u64vector(vector) && append_as<std::uint64_t>(out, vector));
}

/// Returns whether there were only numbers.
bool append(std::vector<cf64>& out, pmt::pmt_t value, int depth = 0)
{
    constexpr int deepest = 8; // a PMT vector can hold itself
    if (pmt::is_uniform_vector(value)) {
        return append_uniform(out, value);
    }
    if (pmt::is_uint64(value)) {
        out.emplace_back(static_cast<double>(pmt::to_uint64(value)));
        return true;
    }
    if (pmt::is_number(value)) {
        out.push_back(pmt::to_complex(value));
        return true;
    }
    bool numbers = depth < deepest;
    if (pmt::is_tuple(value) || pmt::is_vector(value)) {
        const pmt::pmt_t tuple = pmt::to_tuple(value);
        for (std::size_t i = 0; numbers && i < pmt::length(value); ++i) {
            numbers = append(out, pmt::tuple_ref(tuple, i), depth + 1);
        }
        return numbers;
    }
    for (; numbers && pmt::is_pair(value); value = pmt::cdr(value)) {
        numbers = append(out, pmt::car(value), depth + 1);
    }
    return numbers && pmt::is_null(value);
}

void expect(bool condition, const char* key, const char* what)
{
    if (!condition) {
        throw std::invalid_argument(std::string("'") + key + "' must hold " + what);
    }
}

std::vector<cf64> numbers_of(const pmt::pmt_t& value, const char* key)
{
    std::vector<cf64> numbers;
    expect(append(numbers, value), key, "numbers: one, a vector or a list");
    return numbers;
}

template <typename Read>
auto take(metadata& meta, const char* key, std::size_t count, Read read)
{
    if (!meta.has(key)) {
        throw std::invalid_argument(std::string("the metadata has no '") + key +
                                    "'; add it before this block");
    }
    auto values = read(meta.take(key));
    if (count > 0 && values.size() != count) {
        throw std::invalid_argument(std::string("the metadata '") + key + "' has " +
                                    std::to_string(values.size()) +
                                    " values, but needs " + std::to_string(count));
    }
    return values;
}

bool is_finite(cf32 value)
{
    return std::isfinite(value.real()) && std::isfinite(value.imag());
}

} // namespace

std::vector<cf32> complex_numbers(const pmt::pmt_t& value, const char* key)
{
    if (pmt::is_c32vector(value)) {
        return pmt::c32vector_elements(value);
    }
    const auto numbers = numbers_of(value, key);
    return { numbers.begin(), numbers.end() };
}

std::vector<double> real_numbers(const pmt::pmt_t& value, const char* key)
{
    std::vector<double> reals;
    for (const cf64 number : numbers_of(value, key)) {
        expect(number.imag() == 0, key, "real numbers, not complex ones");
        reals.push_back(number.real());
    }
    return reals;
}

std::vector<std::int64_t> whole_numbers(const pmt::pmt_t& value, const char* key)
{
    std::vector<std::int64_t> wholes;
    for (const double number : real_numbers(value, key)) {
        expect(number == std::floor(number) && std::abs(number) <= 0x1p53,
               key,
               "whole numbers");
        wholes.push_back(static_cast<std::int64_t>(number));
    }
    return wholes;
}

std::vector<cf32> take_complex(metadata& meta, const char* key, std::size_t count)
{
    return take(meta, key, count, [key](const pmt::pmt_t& value) {
        return complex_numbers(value, key);
    });
}

std::vector<float> take_reals(metadata& meta, const char* key, std::size_t count)
{
    return take(meta, key, count, [key](const pmt::pmt_t& value) {
        if (pmt::is_f32vector(value)) {
            return std::vector<float>(pmt::f32vector_elements(value));
        }
        const auto reals = real_numbers(value, key);
        return std::vector<float>(reals.begin(), reals.end());
    });
}

std::vector<std::uint8_t> take_bytes(metadata& meta, const char* key, std::size_t count)
{
    return take(meta, key, count, [key](const pmt::pmt_t& value) {
        if (pmt::is_u8vector(value)) {
            return std::vector<std::uint8_t>(pmt::u8vector_elements(value));
        }
        std::vector<std::uint8_t> bytes;
        for (const std::int64_t number : whole_numbers(value, key)) {
            expect(number >= 0 && number <= 255, key, "bytes");
            bytes.push_back(static_cast<std::uint8_t>(number));
        }
        return bytes;
    });
}

double real_number_in(const metadata& meta, const char* key, double otherwise)
{
    if (!meta.has(key)) {
        return otherwise;
    }
    const auto numbers = real_numbers(meta[key], key);
    expect(numbers.size() == 1, key, "one number");
    return numbers[0];
}

std::size_t multiples_of(std::size_t unit, std::size_t size, const char* what)
{
    if (unit == 0 || size % unit != 0) {
        throw std::invalid_argument(std::string(what) + " has " + std::to_string(size) +
                                    " values, but needs a multiple of " +
                                    std::to_string(unit));
    }
    return size / unit;
}

std::int64_t whole_number_in(const metadata& meta,
                             const char* key,
                             std::int64_t otherwise,
                             std::int64_t least,
                             std::int64_t most)
{
    if (!meta.has(key)) {
        return otherwise;
    }
    const auto numbers = whole_numbers(meta[key], key);
    if (numbers.size() != 1 || numbers[0] < least || numbers[0] > most) {
        throw std::invalid_argument(
            std::string("'") + key + "' must be a whole number from " +
            std::to_string(least) + " to " + std::to_string(most));
    }
    return numbers[0];
}

std::size_t checked(const char* name, long value, long least, long most)
{
    require(value >= least && value <= most,
            std::string(name) + " must be " + std::to_string(least) + " to " +
                std::to_string(most) + ", not " + std::to_string(value));
    return static_cast<std::size_t>(value);
}

bool all_finite(span<const cf32> values)
{
    // With no early exit, so that it runs on vectors.
    const auto* parts = reinterpret_cast<const float*>(values.data());
    unsigned bad = 0;
    for (std::size_t i = 0; i < 2 * values.size(); ++i) {
        bad |= std::abs(parts[i]) < HUGE_VALF ? 0 : 1;
    }
    return bad == 0;
}

std::vector<cf32> cleaned(span<const cf32> values)
{
    std::vector<cf32> copy(values.size());
    std::transform(values.begin(), values.end(), copy.begin(), [](cf32 value) {
        return is_finite(value) ? value : cf32{};
    });
    return copy;
}

} // namespace gr::relay

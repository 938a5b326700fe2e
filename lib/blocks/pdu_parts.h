#pragma once

// The two halves of a PDU as C++ values.

#include "blocks/slot_meta.h"

#include <gnuradio/relay/kernels/types.h>
#include <pmt/pmt.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::relay {

/// A copy of a PDU's dictionary. PMT's own is a linked list, and setting twenty keys in
/// it takes as long as decoding a short frame.
class metadata
{
public:
    explicit metadata(const pmt::pmt_t& dictionary = pmt::make_dict())
    {
        for (auto rest = dictionary; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            if (const pmt::pmt_t item = pmt::car(rest); pmt::is_pair(item)) {
                d_items.emplace_back(pmt::car(item), pmt::cdr(item));
            }
        }
    }

    pmt::pmt_t dictionary() const
    {
        pmt::pmt_t list = pmt::make_dict();
        for (auto item = d_items.rbegin(); item != d_items.rend(); ++item) {
            list = pmt::acons(item->first, item->second, list);
        }
        return list;
    }

    /// PMT_NIL if it is missing.
    pmt::pmt_t operator[](const char* key) const
    {
        const auto item = find(pmt::intern(key));
        return item == d_items.end() ? pmt::PMT_NIL : item->second;
    }

    long whole_number(const char* key, long otherwise) const
    {
        return whole_number_of((*this)[key], otherwise);
    }

    template <typename T>
    void set(const char* key, const T& value)
    {
        const pmt::pmt_t name = pmt::intern(key);
        if (const auto item = find(name); item != d_items.end()) {
            d_items.erase(item);
        }
        d_items.emplace_back(name, to_pmt(value));
    }

    void erase(const char* key)
    {
        if (const auto item = find(pmt::intern(key)); item != d_items.end()) {
            d_items.erase(item);
        }
    }

private:
    using items = std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>>;

    items::const_iterator find(const pmt::pmt_t& name) const
    {
        return std::find_if(d_items.begin(), d_items.end(), [&](const auto& item) {
            return item.first == name;
        });
    }

    template <typename T>
    static pmt::pmt_t to_pmt(const T& value)
    {
        if constexpr (std::is_same_v<T, bool>) {
            return pmt::from_bool(value);
        } else if constexpr (std::is_integral_v<T>) {
            return pmt::from_long(static_cast<long>(value));
        } else if constexpr (std::is_floating_point_v<T>) {
            return pmt::from_double(value);
        } else if constexpr (std::is_same_v<T, pmt::pmt_t>) {
            return value;
        } else {
            return pmt::intern(value);
        }
    }

    items d_items;
};

/// \throws std::invalid_argument unless the PDU's vector is of that type.
inline kernels::span<const kernels::cf32> samples_in(const pmt::pmt_t& vector)
{
    kernels::require(pmt::is_c32vector(vector), "expected a PDU of complex samples");
    std::size_t size = 0;
    const kernels::cf32* samples = pmt::c32vector_elements(vector, size);
    return { samples, size };
}

inline kernels::span<const std::uint8_t> bytes_in(const pmt::pmt_t& vector)
{
    kernels::require(pmt::is_u8vector(vector), "expected a PDU of bytes");
    std::size_t size = 0;
    const std::uint8_t* bytes = pmt::u8vector_elements(vector, size);
    return { bytes, size };
}

inline pmt::pmt_t vector_of(kernels::span<const kernels::cf32> samples)
{
    return pmt::init_c32vector(samples.size(), samples.data());
}

inline pmt::pmt_t vector_of(kernels::span<const std::uint8_t> bytes)
{
    return pmt::init_u8vector(bytes.size(), bytes.data());
}

inline pmt::pmt_t vector_of(kernels::span<const float> values)
{
    return pmt::init_f32vector(values.size(), values.data());
}

} // namespace gr::relay

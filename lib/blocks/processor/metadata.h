#pragma once

#include "blocks/slot_meta.h"

#include <gnuradio/relay/kernels/types.h>
#include <pmt/pmt.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace gr::relay {

/// A PDU's dictionary, or the tags on one item. PMT's own dictionary is a linked list,
/// and setting twenty keys in it takes as long as decoding a short frame.
class metadata
{
public:
    struct entry {
        pmt::pmt_t key, value;
        pmt::pmt_t source = pmt::PMT_F; ///< a tag's srcid
    };

    metadata() = default;

    explicit metadata(const pmt::pmt_t& dictionary)
    {
        for (auto rest = dictionary; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            if (const pmt::pmt_t item = pmt::car(rest); pmt::is_pair(item)) {
                d_entries.push_back({ pmt::car(item), pmt::cdr(item) });
            }
        }
    }

    pmt::pmt_t dictionary() const
    {
        pmt::pmt_t list = pmt::make_dict();
        for (auto item = d_entries.rbegin(); item != d_entries.rend(); ++item) {
            list = pmt::acons(item->key, item->value, list);
        }
        return list;
    }

    const std::vector<entry>& entries() const { return d_entries; }
    bool has(const char* key) const { return find(pmt::intern(key)) != d_entries.end(); }

    /// PMT_NIL if it is missing.
    pmt::pmt_t operator[](const char* key) const
    {
        const auto item = find(pmt::intern(key));
        return item == d_entries.end() ? pmt::PMT_NIL : item->value;
    }

    long whole_number(const char* key, long otherwise) const
    {
        return whole_number_of((*this)[key], otherwise);
    }

    void set(entry item)
    {
        erase(item.key);
        d_entries.push_back(std::move(item));
    }

    template <typename T>
    void set(const char* key, const T& value)
    {
        set({ pmt::intern(key), to_pmt(value) });
    }

    void erase(const pmt::pmt_t& key)
    {
        if (const auto item = find(key); item != d_entries.end()) {
            d_entries.erase(item);
        }
    }

    void erase(const char* key) { erase(pmt::intern(key)); }

    /// Returns a value and erases it.
    pmt::pmt_t take(const char* key)
    {
        pmt::pmt_t value = (*this)[key];
        erase(key);
        return value;
    }

private:
    std::vector<entry>::const_iterator find(const pmt::pmt_t& key) const
    {
        return std::find_if(d_entries.begin(), d_entries.end(), [&](const entry& item) {
            return item.key == key;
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

    std::vector<entry> d_entries;
};

} // namespace gr::relay

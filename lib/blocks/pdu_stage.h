#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/relay/kernels/types.h>

#include <cstdint>
#include <mutex>
#include <stdexcept>

namespace gr::relay {

/// A PDU's dictionary. Adding to it leaves the message that it came from as it was.
class metadata
{
public:
    explicit metadata(pmt::pmt_t dictionary = pmt::make_dict())
        : d_dictionary(std::move(dictionary))
    {
    }

    const pmt::pmt_t& dictionary() const { return d_dictionary; }

    /// PMT_NIL if it is missing.
    pmt::pmt_t operator[](const char* key) const
    {
        return pmt::dict_ref(d_dictionary, pmt::mp(key), pmt::PMT_NIL);
    }

    template <typename T>
    void set(const char* key, const T& value)
    {
        d_dictionary = pmt::dict_add(d_dictionary, pmt::mp(key), to_pmt(value));
    }

    void erase(const char* key)
    {
        d_dictionary = pmt::dict_delete(d_dictionary, pmt::mp(key));
    }

private:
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

    pmt::pmt_t d_dictionary;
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

inline gr::io_signature::sptr no_streams()
{
    return gr::io_signature::make(0, 0, 0);
}

/// A block that answers each message on `in` with exactly one PDU on `out`.
class pdu_stage : virtual public gr::block
{
protected:
    pdu_stage()
    {
        message_port_register_in(d_in);
        message_port_register_out(d_out);
        set_msg_handler(d_in, [this](const pmt::pmt_t& message) { answer(message); });
        // The scheduler can see upstream's "done" before a PDU that was sent just ahead
        // of it, and would then drop the last PDU of a stream.
        set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& command) {
            while (const pmt::pmt_t message = delete_head_nowait(d_in)) {
                answer(message);
            }
            system_handler(command);
        });
    }

    /// Returns the answer's vector, and adds to its metadata. Holds d_settings_lock.
    virtual pmt::pmt_t process(metadata& meta, const pmt::pmt_t& vector) = 0;

    /// The same for a message that process() refused.
    virtual pmt::pmt_t refuse(metadata& meta) = 0;

    std::mutex d_settings_lock;

private:
    void answer(const pmt::pmt_t& message)
    {
        const bool is_pdu = pmt::is_pdu(message);
        metadata meta(is_pdu ? pmt::car(message) : pmt::make_dict());
        pmt::pmt_t vector;
        try {
            const std::lock_guard lock(d_settings_lock);
            vector = process(meta, is_pdu ? pmt::cdr(message) : pmt::PMT_NIL);
        } catch (const std::logic_error& error) { // PMT's exceptions are these too
            d_logger->error("{}", error.what());
            meta.set("error", error.what());
            vector = refuse(meta);
        }
        message_port_pub(d_out, pmt::cons(meta.dictionary(), vector));
    }

    const pmt::pmt_t d_in = pmt::mp("in");
    const pmt::pmt_t d_out = pmt::mp("out");
};

} // namespace gr::relay

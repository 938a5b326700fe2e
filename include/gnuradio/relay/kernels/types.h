#pragma once

#include <complex>
#include <cstddef>
#include <iterator>
#include <stdexcept>
#include <string>
#include <type_traits>

namespace gr::relay::kernels {

using cf32 = std::complex<float>;

inline constexpr double pi = 3.14159265358979323846;

/// A view of contiguous items: the part of C++20's std::span that the kernels need.
template <typename T>
class span
{
public:
    constexpr span() = default;
    constexpr span(T* data, std::size_t size) : d_data(data), d_size(size) {}

    template <typename Container,
              typename Item =
                  std::remove_pointer_t<decltype(std::data(std::declval<Container&>()))>,
              typename = std::enable_if_t<std::is_convertible_v<Item (*)[], T (*)[]>>>
    constexpr span(Container&& items) // NOLINT(bugprone-forwarding-reference-overload)
        : d_data(std::data(items)), d_size(std::size(items))
    {
    }

    constexpr T* data() const { return d_data; }
    constexpr std::size_t size() const { return d_size; }
    constexpr bool empty() const { return d_size == 0; }
    constexpr T* begin() const { return d_data; }
    constexpr T* end() const { return d_data + d_size; }
    constexpr T& operator[](std::size_t index) const { return d_data[index]; }

    constexpr span first(std::size_t count) const { return { d_data, count }; }
    constexpr span subspan(std::size_t offset) const
    {
        return { d_data + offset, d_size - offset };
    }
    constexpr span subspan(std::size_t offset, std::size_t count) const
    {
        return { d_data + offset, count };
    }

private:
    T* d_data = nullptr;
    std::size_t d_size = 0;
};

/// \throws std::invalid_argument, which Python sees as ValueError, unless \p condition
/// holds.
inline void require(bool condition, const char* message)
{
    if (!condition) {
        throw std::invalid_argument(message);
    }
}

inline void require(bool condition, const std::string& message)
{
    require(condition, message.c_str());
}

} // namespace gr::relay::kernels

#pragma once

// NumPy arrays as kernel spans. A kernel works on the last axes; all others are a batch.

#include <gnuradio/relay/kernels/types.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <functional>
#include <numeric>
#include <vector>

namespace py = pybind11;

namespace gr::relay::bindings {

/// An array that is contiguous and of type T; arguments are converted if they are not.
template <typename T>
using array = py::array_t<T, py::array::c_style | py::array::forcecast>;

using shape = std::vector<py::ssize_t>;

template <typename T>
kernels::span<const T> view(const array<T>& items)
{
    return { items.data(), static_cast<std::size_t>(items.size()) };
}

template <typename T>
kernels::span<T> mutable_view(array<T>& items)
{
    return { items.mutable_data(), static_cast<std::size_t>(items.size()) };
}

/// The size of an axis counted from the end: 1 is the last.
inline std::size_t axis_from_end(const py::array& items, int axis)
{
    kernels::require(items.ndim() >= axis,
                     "the array needs at least " + std::to_string(axis) + " axes");
    return items.shape(items.ndim() - axis);
}

/// The shape of \p items with its last \p core_axes axes replaced by \p tail.
inline shape batch_shape(const py::array& items,
                         int core_axes,
                         const std::vector<std::size_t>& tail = {})
{
    kernels::require(items.ndim() >= core_axes,
                     "the array needs at least " + std::to_string(core_axes) + " axes");
    shape sizes(items.shape(), items.shape() + items.ndim() - core_axes);
    sizes.insert(sizes.end(), tail.begin(), tail.end());
    return sizes;
}

/// The number of batch entries: the product of all axes but the last \p core_axes.
inline std::size_t batch_size(const py::array& items, int core_axes)
{
    const shape sizes = batch_shape(items, core_axes);
    return std::accumulate(
        sizes.begin(), sizes.end(), std::size_t{ 1 }, std::multiplies<>());
}

/// Entry \p index of a batch of \p count equal entries.
template <typename T>
kernels::span<T> entry(kernels::span<T> batch, std::size_t index, std::size_t count)
{
    const std::size_t size = batch.size() / count;
    return batch.subspan(index * size, size);
}

} // namespace gr::relay::bindings

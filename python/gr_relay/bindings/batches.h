#pragma once

// Running a kernel over every entry of a batch.

#include "arrays.h"

#include <memory>
#include <optional>

namespace gr::relay::bindings {

using Values = array<kernels::cf32>;
using Sizes = std::vector<std::size_t>;

/// Calls `work(out, in, index)` for each batch entry of `in`, without the GIL.
template <typename Work>
Values map_batch(const Values& in, int core_axes, const Sizes& out_axes, Work work)
{
    Values out(batch_shape(in, core_axes, out_axes));
    const std::size_t count = batch_size(in, core_axes);
    const auto outs = mutable_view(out);
    const auto ins = view(in);
    {
        const py::gil_scoped_release release;
        for (std::size_t i = 0; i < count; ++i) {
            work(entry(outs, i, count), entry(ins, i, count), i);
        }
    }
    return out;
}

/// A second argument: one core for the whole batch, one for each entry, or none at all.
template <typename T>
class Companion
{
public:
    Companion(const std::optional<array<T>>& items, int core_axes, const shape& batch)
    {
        if (items) {
            kernels::require(items->ndim() == core_axes ||
                                 batch_shape(*items, core_axes) == batch,
                             "the arrays must have the same leading axes");
            d_items = view(*items);
            d_count = batch_size(*items, core_axes);
        }
    }
    kernels::span<const T> operator[](std::size_t index) const
    {
        return entry(d_items, index % d_count, d_count);
    }

private:
    kernels::span<const T> d_items;
    std::size_t d_count = 1;
};

/// Lends each call a kernel that no other call is using, so threads may share one Python
/// object. The GIL guards the pool.
template <typename Kernel>
class Pool
{
public:
    template <typename... Settings>
    explicit Pool(const Settings&... settings) : d_original(settings...)
    {
    }

    Pool(const Pool&) = delete;
    Pool& operator=(const Pool&) = delete;

    const Kernel* operator->() const { return &d_original; }

    /// As map_batch(), with the kernel as the first argument of `work`.
    template <typename Work>
    Values map(const Values& in, int core_axes, const Sizes& out_axes, Work work)
    {
        if (d_idle.empty()) {
            d_idle.push_back(std::make_unique<Kernel>(d_original));
        }
        auto kernel = std::move(d_idle.back());
        d_idle.pop_back();
        Values out = map_batch(
            in, core_axes, out_axes, [&](auto... entry) { work(*kernel, entry...); });
        d_idle.push_back(std::move(kernel));
        return out;
    }

private:
    const Kernel d_original;
    std::vector<std::unique_ptr<Kernel>> d_idle;
};

} // namespace gr::relay::bindings

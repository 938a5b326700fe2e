#pragma once

#include <gnuradio/relay/kernels/types.h>

#include <cstddef>
#include <new>
#include <vector>

struct fftwf_plan_s;

namespace gr::relay::kernels {

/// Allocates on cache lines, which suits FFTW and every vector width.
template <typename T>
struct AlignedAllocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{ 64 };

    AlignedAllocator() = default;
    template <typename U>
    AlignedAllocator(const AlignedAllocator<U>& /*other*/)
    {
    }
    T* allocate(std::size_t count)
    {
        return static_cast<T*>(::operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* memory, std::size_t /*count*/)
    {
        ::operator delete(memory, alignment);
    }
    bool operator==(const AlignedAllocator& /*other*/) const { return true; }
    bool operator!=(const AlignedAllocator& /*other*/) const { return false; }
};

template <typename T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

/// A complex DFT of any size, by FFTW: X[m] = sum_k x[k] exp(-+ j 2 pi m k / size).
///
/// Plans are chosen without timing and without stored wisdom, so one machine gives the
/// same bits in every process and run. They are shared, so an Fft is cheap to make and to
/// copy. Any thread may make one; an object serves one thread at a time.
class Fft
{
public:
    enum class Direction { forward, inverse };

    /// \throws std::invalid_argument if size is 0 or above 2^24.
    Fft(std::size_t size, Direction direction);

    std::size_t size() const { return d_input.size(); }

    /// Starts as zeros. execute() leaves it as it is.
    span<cf32> input() { return { d_input.data(), d_input.size() }; }

    /// Transforms input(), unscaled. The result is valid until the next call.
    span<const cf32> execute();

    /// The same on buffers of the caller, which saves copies. They must not be the same
    /// one.
    void execute(AlignedVector<cf32>& out, const AlignedVector<cf32>& in) const;

    /// The unitary transform (scaled by 1/sqrt(size)) of `in`, which may be `out`.
    void transform(span<cf32> out, span<const cf32> in);

private:
    fftwf_plan_s* d_plan;
    AlignedVector<cf32> d_input;
    AlignedVector<cf32> d_output;
};

} // namespace gr::relay::kernels

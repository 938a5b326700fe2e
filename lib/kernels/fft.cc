#include <gnuradio/relay/kernels/fft.h>

#include "kernels/waveform/spans.h"
#include "kernels/waveform/vector_ops.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <utility>

namespace gr::relay::kernels {
namespace {

constexpr std::size_t max_size = std::size_t{ 1 } << 24;

// FFTW_ESTIMATE alone would adopt the timed plans that GNU Radio loads as wisdom into the
// same process. Wisdom made without FFTW_CONSERVE_MEMORY does not answer a request with
// it.
constexpr unsigned reproducible = FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY;

// GNU Radio plans under a lock of its own, so FFTW itself has to keep the two apart. It
// is told when the library loads, since that is unsafe once any thread is planning.
[[maybe_unused]] const bool planner_is_locked = (fftwf_make_planner_thread_safe(), true);

/// FFTW takes its input as mutable, but leaves that of a complex, out-of-place transform
/// alone.
fftwf_complex* as_fftw(const AlignedVector<cf32>& values)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<cf32*>(values.data()));
}

/// Plans live as long as the process: a handful of sizes occur, and any thread may
/// execute one.
fftwf_plan shared_plan(std::size_t size, Fft::Direction direction)
{
    if (size == 0 || size > max_size) {
        throw std::invalid_argument("an FFT has 1 to " + std::to_string(max_size) +
                                    " points, not " + std::to_string(size));
    }
    static std::mutex mutex;
    static auto& plans =
        *new std::map<std::pair<std::size_t, Fft::Direction>, fftwf_plan>();

    const std::lock_guard lock(mutex);
    fftwf_plan& plan = plans[{ size, direction }];
    if (plan == nullptr) {
        AlignedVector<cf32> in(size);
        AlignedVector<cf32> out(size);
        const int sign =
            direction == Fft::Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD;
        plan = fftwf_plan_dft_1d(
            static_cast<int>(size), as_fftw(in), as_fftw(out), sign, reproducible);
    }
    return plan;
}

} // namespace

Fft::Fft(std::size_t size, Direction direction)
    : d_plan(shared_plan(size, direction)), d_input(size), d_output(size)
{
}

span<const cf32> Fft::execute()
{
    execute(d_output, d_input);
    return d_output;
}

void Fft::execute(AlignedVector<cf32>& out, const AlignedVector<cf32>& in) const
{
    require(out.size() == size() && in.size() == size() && &out != &in,
            "an FFT needs two buffers of its size");
    fftwf_execute_dft(d_plan, as_fftw(in), as_fftw(out));
}

void Fft::transform(span<cf32> out, span<const cf32> in)
{
    require_size("the FFT's input", in.size(), size());
    require_size("the FFT's output", out.size(), size());
    std::copy(in.begin(), in.end(), d_input.begin());
    vector_ops::scale(
        out.data(), execute().data(), 1 / std::sqrt(static_cast<float>(size())), size());
}

} // namespace gr::relay::kernels

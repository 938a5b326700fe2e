// liquid-dsp's twice oversampled filter bank, and bare FFTs as the limit of any such
// bank.

#include <complex>

#include <fftw3.h>
#include <liquid/liquid.h>

using cf32 = std::complex<float>;

struct BareFft {
    fftwf_complex* in;
    fftwf_complex* out;
    fftwf_plan plan;
};

extern "C" {

/// `taps` holds overlap * fft_size values; liquid-dsp takes even overlaps only.
firpfbch2_crcf bank_create(int analysis, int fft_size, int overlap, float* taps)
{
    return firpfbch2_crcf_create(
        analysis ? LIQUID_ANALYZER : LIQUID_SYNTHESIZER, fft_size, overlap / 2, taps);
}

void bank_destroy(firpfbch2_crcf bank)
{
    firpfbch2_crcf_destroy(bank);
}

/// Each step is one half symbol: `in_step` values in and `out_step` out.
void bank_run(
    firpfbch2_crcf bank, cf32* out, int out_step, cf32* in, int in_step, int steps)
{
    firpfbch2_crcf_reset(bank);
    for (int step = 0; step < steps; ++step) {
        firpfbch2_crcf_execute(bank, in + step * in_step, out + step * out_step);
    }
}

/// FFTW's fastest plan for this machine, found by timing.
BareFft* bare_fft_create(int size)
{
    auto* fft =
        new BareFft{ fftwf_alloc_complex(size), fftwf_alloc_complex(size), nullptr };
    fft->plan = fftwf_plan_dft_1d(size, fft->in, fft->out, FFTW_FORWARD, FFTW_MEASURE);
    fftwf_forget_wisdom(); // or later rows would depend on whether this one ran
    for (int k = 0; k < size; ++k) {
        fft->in[k][0] = fft->in[k][1] = static_cast<float>(k);
    }
    return fft;
}

void bare_fft_destroy(BareFft* fft)
{
    fftwf_destroy_plan(fft->plan);
    fftwf_free(fft->in);
    fftwf_free(fft->out);
    delete fft;
}

void bare_fft_run(BareFft* fft, int count)
{
    for (int i = 0; i < count; ++i) {
        fftwf_execute(fft->plan);
    }
}
}

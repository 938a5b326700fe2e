#pragma once

#include <string>
#include <vector>

namespace gr::relay::kernels {

/// The instruction sets that this build has and this CPU runs, best first. The last is
/// portable C++. GR_RELAY_VECTOR_TARGET, in the environment, names the widest to use.
std::vector<std::string> vector_targets();

/// Makes every Highway kernel of the process use one of vector_targets(); "" restores the
/// best. For tests and benchmarks: call it while no kernel runs. FFTW and VOLK choose for
/// themselves.
void force_vector_target(const std::string& name);

/// The target that a kernel called now would run on.
std::string active_vector_target();

} // namespace gr::relay::kernels

#include <gnuradio/relay/kernels/vector_targets.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <strings.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vector_targets.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

namespace gr::relay::kernels::HWY_NAMESPACE {

int64_t compiled_target()
{
    return HWY_TARGET;
}

} // namespace gr::relay::kernels::HWY_NAMESPACE

#if HWY_ONCE
namespace gr::relay::kernels {
namespace {

HWY_EXPORT(compiled_target);

/// The targets up to the one that GR_RELAY_VECTOR_TARGET names. Highway gives wider
/// targets lower bits.
std::vector<int64_t> allowed_targets()
{
    std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    const char* name = std::getenv("GR_RELAY_VECTOR_TARGET");
    if (name == nullptr || *name == 0) {
        return targets;
    }
    for (int bit = 0; bit < 63; ++bit) {
        const int64_t widest = int64_t{ 1 } << bit;
        if (strcasecmp(name, hwy::TargetName(widest)) == 0 && widest <= targets.back()) {
            targets.erase(targets.begin(),
                          std::lower_bound(targets.begin(), targets.end(), widest));
            hwy::DisableTargets(widest - 1);
            return targets;
        }
    }
    std::fputs("gr-relay: GR_RELAY_VECTOR_TARGET is ignored; it must be one of", stderr);
    for (const int64_t target : targets) {
        std::fprintf(stderr, " %s", hwy::TargetName(target));
    }
    std::fputs("\n", stderr);
    return targets;
}

/// Read once, because Highway reports only the forced target after one is forced.
const std::vector<int64_t>& machine_targets()
{
    static const std::vector<int64_t> targets = allowed_targets();
    return targets;
}

/// Before any kernel can run.
[[maybe_unused]] const bool limited = !machine_targets().empty();

} // namespace

std::vector<std::string> vector_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : machine_targets()) {
        names.emplace_back(hwy::TargetName(target));
    }
    return names;
}

void force_vector_target(const std::string& name)
{
    int64_t chosen = 0;
    std::string known;
    for (const int64_t target : machine_targets()) {
        if (name == hwy::TargetName(target)) {
            chosen = target;
        }
        known += std::string(" ") + hwy::TargetName(target);
    }
    if (chosen == 0 && !name.empty()) {
        throw std::invalid_argument("no vector target '" + name + "'; this machine has" +
                                    known);
    }
    hwy::SetSupportedTargetsForTest(chosen);
}

std::string active_vector_target()
{
    return hwy::TargetName(HWY_DYNAMIC_DISPATCH(compiled_target)());
}

} // namespace gr::relay::kernels
#endif

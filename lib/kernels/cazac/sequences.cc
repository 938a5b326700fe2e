#include <gnuradio/relay/kernels/cazac.h>

#include <array>
#include <cstdint>
#include <numeric>

namespace gr::relay::kernels {
namespace {

constexpr int groups = 30;
constexpr std::size_t resource_block = 12;

// TS 36.211, tables 5.5.1.2-1 and 5.5.1.2-2, a group to a string: the phases in eighths
// of a turn, so that the tables' -1 reads 7 and their -3 reads 5.
constexpr std::array<const char*, groups> phases_12 = {
    "713533113153", "113337155153", "115557551517", "711117551537", "731717571713",
    "153771177351", "735553173351", "577715371531", "153177711371", "157337511111",
    "737115575537", "317733513133", "151151115551", "335351137533", "517573133371",
    "371577113175", "131713337737", "511353553137", "531151557715", "731317735757",
    "751111317157", "737155555175", "115555735153", "117575171371", "113133717551",
    "153313315773", "135535177375", "575753171355", "735373353377", "355775735317",
};
constexpr std::array<const char*, groups> phases_24 = {
    "731537135313531171353575", "535551553711131735513115", "373311533331737117577133",
    "751135115771313173115757", "777557113373717517551577", "511371315151177375355511",
    "117735535177171175717375", "533775731313117317135771", "513517535377771555155515",
    "115337573533371151711511", "715537377555755171337173", "133551317555335337537151",
    "133111771537115337535757", "377775733171333711513753", "553131531311337751573113",
    "771513517573131755775557", "753777711531331715151157", "137337517533371137573777",
    "111117375113515711553115", "133175373335171757137355", "753555775753135737173517",
    "551171717315717177335715", "575317575535357131513375", "777733313351373733531733",
    "173375357737377111177573", "171737311775115135115577", "571311577535315351715111",
    "753311375777315573575757", "757715771751151553117377", "117757373713173135517713",
};

bool is_prime(std::size_t number)
{
    for (std::size_t divisor = 2; divisor * divisor <= number; ++divisor) {
        if (number % divisor == 0) {
            return false;
        }
    }
    return true;
}

/// The Zadoff-Chu sequence of the largest prime length below `length`, continued
/// cyclically.
std::vector<cf32> extended_zadoff_chu(std::size_t length, int group, int number)
{
    std::size_t prime = length - 1;
    while (!is_prime(prime)) {
        --prime;
    }
    // q = floor(mean + 1/2) + v (-1)^floor(2 mean), with mean = prime (u + 1) / 31
    const int twice_mean = 2 * static_cast<int>(prime) * (group + 1) / (groups + 1);
    const int root = (twice_mean + 1) / 2 + (twice_mean % 2 == 0 ? number : -number);
    std::vector<cf32> sequence = zadoff_chu(prime, root);
    sequence.resize(length);
    for (std::size_t n = prime; n < length; ++n) {
        sequence[n] = sequence[n - prime];
    }
    return sequence;
}

} // namespace

std::vector<cf32> zadoff_chu(std::size_t length, int root)
{
    require(length >= 2 && length <= 65536,
            "a Zadoff-Chu sequence has 2 to 65536 values");
    const auto size = static_cast<std::int64_t>(length);
    require(std::gcd(size, std::int64_t{ root }) == 1,
            "the Zadoff-Chu root " + std::to_string(root) +
                " shares a factor with the length " + std::to_string(length));
    std::vector<cf32> sequence(length);
    for (std::int64_t m = 0; m < size; ++m) {
        // Reduced as an integer, so that the phase stays exact in a long sequence.
        const std::int64_t steps = m * (m + size % 2) % (2 * size) * root % (2 * size);
        sequence[m] = std::polar(1.0, -pi * double(steps) / double(size));
    }
    return sequence;
}

std::vector<cf32> lte_base_sequence(std::size_t length, int group, int number)
{
    const std::size_t blocks = length / resource_block;
    require(
        length % resource_block == 0 && blocks >= 1 && blocks <= 110,
        "an LTE reference sequence has 12 values for each of 1 to 110 resource blocks");
    require(group >= 0 && group < groups, "an LTE sequence group is 0 to 29");
    require(number == 0 || (number == 1 && blocks >= 6),
            "an LTE base sequence number is 0, or 1 from 72 subcarriers on");
    if (blocks >= 3) {
        return extended_zadoff_chu(length, group, number);
    }
    const char* eighths = (blocks == 1 ? phases_12 : phases_24)[group];
    std::vector<cf32> sequence(length);
    for (std::size_t n = 0; n < length; ++n) {
        sequence[n] = std::polar(1.0, (eighths[n] - '0') * pi / 4);
    }
    return sequence;
}

} // namespace gr::relay::kernels

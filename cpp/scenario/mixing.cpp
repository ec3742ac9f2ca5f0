#include "scenario/mixing.hpp"

#include <algorithm>
#include <cmath>

#include "program/tolerances.hpp"

namespace domsip {

// Each step of the chain lifts the bound to the next one's, unless its link has the step's value.
double Mixing::write(std::span<const double> values, int own, std::span<Entry> entries) const {
    const auto distance = [&](const Step& step) {
        return std::abs(values[step.link - own] - step.value);
    };
    for (Entry& entry : entries) entry.value = 0;
    double side = steps.front().bound;
    for (int at = 0, next = 1; at < count(steps); ++next) {
        if (next < count(steps) && distance(steps[next]) >= distance(steps[at])) continue;
        const double rise = (next < count(steps) ? steps[next].bound : top) - steps[at].bound;
        entries[at].value = steps[at].value == 0 ? -rise : rise;
        side += steps[at].value * rise;
        at = next;
    }
    return side + (tolerance::kRoundOff * kMostSteps *
                   std::max(std::abs(top), std::abs(steps.front().bound)));
}

}  // namespace domsip

#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "linear/mip_answer.hpp"

namespace domsip {

/// A user's settings for the scenarios' MIPs. They can leave an answer vague, but never wrong.
struct Tuning {
    double relative_gap = 0;
    double absolute_gap = 0;
    std::int64_t nodes = std::numeric_limits<std::int64_t>::max();
    bool in_highs = false;  // HiGHS solves small MIPs too, since its log is wanted
    std::vector<std::string> highs_names;
    std::vector<std::string> highs_values;

    [[nodiscard]] MipLimits applied_to(MipLimits limits) const {
        limits.relative_gap = std::max(limits.relative_gap, relative_gap);
        limits.absolute_gap = std::max(limits.absolute_gap, absolute_gap);
        limits.finish = in_highs || (limits.finish && nodes > limits.nodes);
        limits.nodes = in_highs ? 0 : std::min(limits.nodes, nodes);
        for (int k = 0; k < count(highs_names); ++k) {
            limits.highs.emplace_back(highs_names[k], highs_values[k]);
        }
        return limits;
    }

    template <class Self, class Visit>
    static void fields(Self& self, Visit&& visit) {
        visit(self.relative_gap, self.absolute_gap, self.nodes, self.in_highs, self.highs_names,
              self.highs_values);
    }
};

}  // namespace domsip

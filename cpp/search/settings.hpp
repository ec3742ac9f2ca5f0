#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "linear/workspace.hpp"
#include "program/linear_model.hpp"
#include "search/dual_settings.hpp"

namespace domsip {

/// `kBranchAndCut` is never asked for, but may be the part of `kAuto` that answers.
enum class Method : std::uint8_t { kAuto, kDual, kExtensive, kBranchAndCut };

struct Settings {
    Method method = Method::kAuto;
    double gap = 1e-4;
    double absolute_gap = 0;
    double time_limit = kInfinity;
    std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
    int threads = 1;
    bool polish = true;
    bool keep_recourse = true;
    std::optional<Vector> start;
    double proven_bound = -kInfinity;  // by the caller
    DualSettings dual;
    Diagnostics diagnostics;
};

}  // namespace domsip

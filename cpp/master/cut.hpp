#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// entries'z <= limit, over the master's columns: the first stage; an elastic column that only
/// heuristics free, which loosens the constraints' cuts; each measure's estimates; and
/// then any indicators.
struct Cut {
    SparseVector entries;
    double limit = 0;
    double granted = 0;  // the part of the limit that the dominance tolerance gave
    bool local = false;  // valid only in the node that found it, and below
    mutable std::int64_t last_used = 0;
};

using CutPointer = std::shared_ptr<const Cut>;
using Cuts = std::vector<CutPointer>;

}  // namespace domsip

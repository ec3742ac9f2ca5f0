#pragma once

#include <optional>
#include <vector>

#include "search/search.hpp"

namespace domsip {

/// Whether a sample is solved by decomposition, so that it may have dozens of scenarios.
inline bool has_pilot(const Search& search) {
    return search.pilot != nullptr && !search.pool.structure().integer;
}

/// The first stage with the least expected cost over a few scenarios, as far as a short run
/// finds it. It has recourse in those, integers included, and low costs are what every
/// benchmark wants.
std::optional<Vector> solve_sample(Search& search, const std::vector<int>& scenarios);

}  // namespace domsip

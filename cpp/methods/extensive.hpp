#pragma once

#include <cstdint>

#include "search/search.hpp"

namespace domsip {

/// Solves the deterministic equivalent with HiGHS, from the search's incumbent, in at most `nodes`
/// nodes. The relaxation must be bounded. Throws `TooLarge`.
void solve_extensive(Search& search, std::int64_t nodes);

}  // namespace domsip

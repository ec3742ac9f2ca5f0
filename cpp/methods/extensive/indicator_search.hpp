#pragma once

#include "methods/heuristics/heuristic.hpp"

namespace domsip {

/// The last resort where the equivalent has no big-M, or may be unbounded. The rows that would need
/// one are left out, and a tree puts each back where its binary is 0. Every node is a whole MIP.
/// Throws `TooLarge`.
void solve_without_big_m(Search& search, Heuristics& heuristics);

}  // namespace domsip

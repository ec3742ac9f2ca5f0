#pragma once

#include "methods/heuristics/heuristic.hpp"

namespace domsip {

/// The dual decomposition of Gotzes and Neise: branch and bound on the first stage, bounded by the
/// Lagrangean relaxation of the dominance rows and of nonanticipativity. By weak duality any
/// multipliers give a bound, so the bundle method may stop at any time. See their "User's guide to
/// ddsip.vSD" (2008).
///
/// It holds dominance and the expectation of the cost. Throws `Unsupported` for any other term, and
/// if the objective is unbounded over a single scenario.
///
/// `scout` is called before and after every step, and returns whether it has found a better
/// decision.
void solve_dual(Search& search, Heuristics& heuristics, const std::function<bool()>& scout);

}  // namespace domsip

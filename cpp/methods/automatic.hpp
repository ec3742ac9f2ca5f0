#pragma once

#include "methods/heuristics/heuristic.hpp"
#include "methods/memory.hpp"

namespace domsip {

/// The default method: branch and cut, taking turns with the deterministic equivalent. Each proves
/// its bound alone, so the better one counts. Returns the one that answered.
Method solve_automatically(Search& search, Heuristics& heuristics, Lessons* lessons = nullptr);

}  // namespace domsip

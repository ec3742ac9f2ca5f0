#pragma once

#include <vector>

#include "program/program.hpp"

namespace domsip {

/// The levels that the data alone leave each scenario under a benchmark of order 1, or none if they
/// rule nothing out.
///
/// A scenario is *harder* than another if none of its values is more favourable, so that it costs
/// at least as much at every decision. It is capped at a point if it and all that are harder are
/// too many to lie above. It counts as above a point if the easier ones are enough to lie below.
std::vector<LevelRange> levels_by_data(const Program& program, const Benchmark& benchmark);

/// The scenarios that meet the least of their `levels` whenever a harder one meets its own.
std::vector<int> implied_scenarios(const Program& program, std::span<const LevelRange> levels);

}  // namespace domsip

#pragma once

#include "methods/extensive/form/extensive_form.hpp"
#include "methods/heuristics/heuristic.hpp"

namespace domsip {

/// A decision as a solution of the equivalent. It is empty if some outcome is not finite.
Vector solution_of(const Search& search, const Decision& decision);

/// Offers a solution of the equivalent, after repair if it is not good enough as it stands.
void offer_solution(Search& search, Heuristics& heuristics, const ExtensiveForm& form, Vector z);

}  // namespace domsip

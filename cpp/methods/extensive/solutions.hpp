#pragma once

#include "methods/extensive/form/extensive_form.hpp"
#include "methods/heuristics/heuristic.hpp"

namespace domsip {

/// Offers a solution of the equivalent, after repair if it is not good enough as it stands.
void offer_solution(Search& search, Heuristics& heuristics, const ExtensiveForm& form, Vector z);

}  // namespace domsip

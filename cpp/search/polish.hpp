#pragma once

#include "search/search.hpp"

namespace domsip {

/// Whether these bounds on a recourse cost prove it, to this share of it or of a usual outcome.
bool is_tight(double lower, double upper, double share);

/// Solves each scenario at the incumbent to optimality. Returns whether all were, in the time left.
/// No outcome rises, so the decision stays acceptable.
///
/// If another quantity of the recourse is measured, the scenarios take their cheapest recourse if
/// that is acceptable and no worse. Otherwise each takes the cheapest that raises no measured
/// quantity, beyond its level where that is all that counts.
bool polish(Search& search);

}  // namespace domsip

#pragma once

#include "program/program.hpp"

namespace domsip {

/// Gives each distinct row of T a first-stage column t = T_i x, which the recourse sees instead.
///
/// Integer recourse jumps along the tenders, so boxes on them fit it where boxes on x do not.
/// Nothing changes if the recourse is linear or would see more columns than before. The new
/// columns and their rows end the first stage. Returns how many there are.
int add_tenders(Program& program);

}  // namespace domsip

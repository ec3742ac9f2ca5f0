#pragma once

#include "program/hull.hpp"

namespace domsip {

/// Whether a column may grow until a number as small as round-off counts: a side forces it to, or
/// it has a tiny entry and either nothing holds it back or it is an integer in tiny steps, which
/// cannot be scaled. The program must be in good units otherwise.
bool dust_may_count(const Program& program, const Hull& hull);

}  // namespace domsip

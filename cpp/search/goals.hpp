#pragma once

#include "program/program.hpp"

namespace domsip {

/// For each scenario an outcome, as high as can be afforded, such that the goals together dominate.
///
/// The outcomes lie between `least`, which must be finite and dominate, and `most`. A scenario that
/// reaches its goal needs no more work, however far from optimal its recourse is.
Vector affordable_goals(const Program& program, const Vector& least, const Vector& most);

}  // namespace domsip

#pragma once

#include "program/prepare.hpp"

namespace domsip {

/// If the measured quantities compete for the recourse, replaces the program by *views* of it, each
/// of which has one cost and so suits the scenario loop. They have the same first stage.
///
/// - A side with levels gets a view in which it is the cost. Its least outcomes must pass, and a
///   last view minimises the lead's cost under the caps that a node's levels set.
/// - A side with a convex measure makes the lead *priced*. All convex measures are then put in
///   their `MeanForm`, with their anchors in the first stage and their excesses in the recourse.
///   The objective's means are the cost, and every other mean is in a `CouplingRow`.
void split_into_views(Prepared& prepared);

}  // namespace domsip

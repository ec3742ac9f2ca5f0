#pragma once

#include "program/program.hpp"

namespace domsip {

/// The numbers of the quantity that has taken the cost's place, and of the user's cost. Both are 0
/// if the cost has kept it.
struct Lead {
    int quantity = 0;
    int paid = 0;
};

/// Restates a program so that as many of its terms as possible act on the cost, for which the
/// methods are fastest. The decisions and their objectives stay as they are.
///
/// One measured quantity, the *lead*, becomes the cost. Another whose recourse part is a positive
/// multiple of the lead's is best served by the same recourse, so it is the cost plus a shift.
/// Only what is left competes with the cost.
Lead choose_lead(Program& program);

}  // namespace domsip

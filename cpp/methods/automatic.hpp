#pragma once

#include <string>

#include "search/search.hpp"

namespace domsip {

/// The default method: branch and cut, which hands a stalling problem to the deterministic
/// equivalent. Returns the name of the one that answered.
std::string solve_automatically(Search& search);

}  // namespace domsip

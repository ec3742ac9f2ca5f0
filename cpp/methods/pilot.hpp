#pragma once

#include "search/search.hpp"

namespace domsip {

/// A `Pilot`: a short branch and cut on the caller's thread.
std::optional<Vector> run_pilot(Search& search, Program sample);

}  // namespace domsip

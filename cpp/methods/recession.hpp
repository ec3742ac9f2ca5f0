#pragma once

#include <optional>

#include "search/search.hpp"

namespace domsip {

/// Whether some direction lowers the objective without end while no outcome rises. The program is
/// then unbounded or infeasible; otherwise its relaxation is bounded. Empty if that was not
/// settled.
std::optional<bool> has_descent_ray(Search& search);

}  // namespace domsip

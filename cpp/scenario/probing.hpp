#pragma once

#include <cstdint>
#include <vector>

#include "scenario/mixing.hpp"

namespace domsip {

/// What probing finds out. Columns are those of the model that was probed.
struct Probing {
    /// Only for sums of which the LP does not know as much.
    std::vector<Mixing> mixings;
    /// Rows on the links alone, without which there is no recourse.
    LinearModel induced;
};

/// Tries both values of each binary among the columns from `own` on, and propagates bounds. `model`
/// must admit the recourse of every scenario. It looks at entries about `visits` times.
Probing probe_links(const LinearModel& model, int own, std::int64_t visits);

}  // namespace domsip

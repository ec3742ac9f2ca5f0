#pragma once

#include <cstdint>
#include <vector>

#include "search/search.hpp"

namespace domsip {

/// Whether some direction lowers the objective without end, while no outcome rises to a limit.
struct Recession {
    enum class Kind : std::uint8_t {
        kNone,  // the relaxation is bounded
        kRay,
        kUnsettled,
    };

    Kind kind = Kind::kNone;
    /// The scenarios whose costs rise along the ray, which only benchmarks without a cap allow.
    std::vector<int> rising;

    /// Whether an acceptable decision with these outcomes stays acceptable all along the ray.
    [[nodiscard]] bool proves_unbounded(const Risk& risk, const Vector& x, Vector outcomes) const;
};

/// Solves the program's recession cone, cut to a unit box, as a program of its own. A relaxation
/// is unbounded only if such a direction exists, and one that is found is checked row by row.
Recession find_recession(Search& search);

}  // namespace domsip

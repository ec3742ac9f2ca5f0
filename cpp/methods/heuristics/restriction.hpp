#pragma once

#include <optional>

#include "methods/heuristics/heuristic.hpp"

namespace domsip {

struct Restricted {
    Vector x;
    double shortfall;  // by how much its outcomes miss their levels
};

/// Fixes all that is discrete as it is at `x`: the first stage's integers, those of each scenario's
/// recourse, and the scenarios' levels. What is left is convex, and cuts that grant this share of
/// the tolerance solve it. The point stays `inset` inside the feasibility cuts.
std::optional<Restricted> solve_restriction(const Hint& hint, const Vector& x,
                                            const std::vector<SparseVector>& recourse,
                                            double leniency, double inset = 0);

/// The user's part of `x`, with the anchors that are best for its LPs.
Vector with_best_anchors(Search& search, Vector x);

}  // namespace domsip

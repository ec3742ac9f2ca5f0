#pragma once

#include "linear/pseudo_costs.hpp"
#include "master/relaxation.hpp"

namespace domsip {

/// A first stage that the local search has evaluated. Unlike a `Decision`, it may be too risky.
struct Plan {
    Vector x;
    Vector outcomes{};
    double objective = kInfinity;
    /// By how much all outcomes must fall to be acceptable. It is negative if they have room.
    double shortfall = kInfinity;

    /// Whether it has recourse in every scenario.
    [[nodiscard]] bool exists() const { return shortfall < kInfinity; }
};

/// The solution of some relaxation, which shows where good plans lie.
struct Guide {
    Vector x;
    Vector reduced_costs;
    double bound = 0;
};

/// What the searches of all neighbourhoods share.
struct Experience {
    explicit Experience(Search& run);

    /// The stacked outcomes of a first stage with these recourse costs, and with the sides' LPs.
    Vector outcomes_of(const Vector& x, const Vector& recourse);
    /// Judges a first stage by those.
    Plan plan_of(Vector x, const Vector& recourse);
    /// What the local search minimises. Dominance is a penalty in it, so that a tight benchmark is
    /// met step by step, and so that a search may cross plans that are a little too risky.
    [[nodiscard]] double merit(const Plan& plan) const;
    /// Keeps the cuts that hold everywhere.
    void remember(const Cuts& found);

    Search& search;
    Relaxation relaxation;
    Cuts cuts;  // oldest first
    PseudoCosts pseudo_costs;
    /// What each scenario's integer recourse is expected to cost above its LP. It is empty until
    /// that was measured.
    Vector surcharges;

    double penalty = 1;  // for each unit of shortfall
    double margin = 0;   // the room below the benchmark that still earns something
};

}  // namespace domsip

#pragma once

#include "master/cut.hpp"
#include "risk/levels.hpp"
#include "search/search.hpp"

namespace domsip {

/// For each scenario, an affine function under its recourse cost, without c'x and in the prepared
/// program's units. It is `lower` at `x`, with a slope for each link in the first columns of the
/// table, or none if there is no table.
struct Minorants {
    Vector x;
    Reply reply;
    bool local = false;  // they hold only in the current node
    int view = 0;        // whose links they have
    /// With the lead's: none, or those of each side at the same point, which may be null.
    std::vector<const Minorants*> sides{};
};

/// Their stacked outcomes at `x`, which has the same links.
Vector outcomes_at(const Search& search, const Minorants& minorants, std::span<const double> x);

/// Turns minorants into cuts that a point of the master violates: feasibility cuts for scenarios
/// without recourse, whatever each measure makes of its quantity, and the requirements' limits on
/// the estimates. Each cut is loosened by its round-off, so that it is valid as computed.
class Separator {
  public:
    /// `leniency` is the share of the dominance tolerance that the cuts grant.
    Separator(Search& search, const Levels& levels, double leniency = tolerance::kGranted)
        : search_(search), levels_(levels), leniency_(leniency) {}

    /// `point` is the master's, and has the same links as the minorants' `x`.
    Cuts separate(const Minorants& minorants, const Vector& point, const Box& box);

    /// The cut that holds a scenario of one term to a point, or null if its measure has none. The
    /// minorants and the point must be those that were separated last.
    [[nodiscard]] CutPointer cap(const Minorants& minorants, const Vector& point, const Box& box,
                                 int term, LevelSplit split) const;

    /// The minorants' stacked outcomes at the point separated last. If they had no sides, it keeps
    /// those that it had at that point.
    [[nodiscard]] const Vector& outcomes() const { return outcomes_; }

  private:
    [[nodiscard]] Separation view(const Minorants& minorants, const Vector& point, const Box& box,
                                  int term, Outcomes outcomes) const;
    [[nodiscard]] std::vector<Inequality> cut_infeasible(const Minorants& minorants) const;
    [[nodiscard]] Cut limit_on_estimates(int sum) const;
    [[nodiscard]] CutPointer to_cut(const Inequality& inequality, int column, const Vector& point,
                                    bool local) const;

    Search& search_;
    const Levels& levels_;
    double leniency_;
    Vector outcomes_;
    Vector sides_at_;  // the first stage of the sides' outcomes
};

}  // namespace domsip

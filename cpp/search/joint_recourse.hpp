#pragma once

#include <deque>
#include <optional>

#include "risk/levels.hpp"
#include "search/scoreboard.hpp"
#include "search/view.hpp"

namespace domsip {

/// Finds and judges recourse where quantities compete, so that no scenario's best reaction is known
/// without the others'. It serves `Acceptance`.
class JointRecourse {
  public:
    JointRecourse(const Prepared& prepared, std::deque<View>& views, const Scoreboard& board)
        : coupled_(prepared.coupled.value()), views_(views), board_(board) {}

    /// The decision, if this recourse meets everything that the whole program asks. The anchors
    /// of `x` are replaced by the best ones.
    [[nodiscard]] std::optional<Decision> judge(Vector x, std::vector<SparseVector> recourse) const;
    /// The same for a view's reply, which need not have recourse.
    [[nodiscard]] std::optional<Decision> judge(const Vector& x, const Reply& reply) const;

    struct Finding {
        std::optional<Decision> decision;
        bool is_refuted = false;  // even the sides' least outcomes fail
    };
    /// Gives each scenario the levels that it has most use for, given the lead's best recourse.
    Finding find_with_levels(const Vector& x, const Reply& uncapped, int effort);

    /// Has the capped view keep these levels. Returns whether that caps anything.
    bool cap(const Levels& levels);

  private:
    using Caps = std::vector<Vector>;  // for each term on a side, and each scenario

    [[nodiscard]] std::vector<const Risk::Term*> capped_terms() const;
    void set_caps(const Caps& caps);
    Reply solve_under(const Caps& caps, const Vector& x, int effort);

    const Coupled& coupled_;
    std::deque<View>& views_;
    const Scoreboard& board_;
};

}  // namespace domsip

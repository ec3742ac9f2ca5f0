#pragma once

#include <algorithm>
#include <optional>

#include "methods/heuristics/heuristic.hpp"
#include "methods/local_search/errand.hpp"

namespace domsip {

/// Starts the `LocalSearch` once a problem has shown that it is not a quick one, and gives it its
/// turns.
class NeighbourhoodSearch : public Heuristic {
  public:
    [[nodiscard]] bool applies(const Hint& hint) const override {
        if (hint.occasion != Occasion::kPause) return false;
        if (errand_) return errand_->is_due() || hint.master == nullptr;
        const Search& search = hint.search;
        // The root's centre solves a convex problem without constraints on its own.
        return hint.master != nullptr &&
               search.work() >= std::max(wait_of(search), least_wait_of(search)) &&
               (search.risk.constrains() || search.program.core.has_integers()) &&
               std::ranges::all_of(search.risk.terms, &RiskTerm::is_of_cost) &&
               !search.stop.requested();
    }

    void run(const Hint& hint) override {
        errand_ ? errand_->exchange(hint.master) : void(errand_.emplace(hint.search, *hint.master));
    }

  private:
    static constexpr std::int64_t kQuickRun = 150'000'000;
    static constexpr int kLargeMip = 100;  // rows

    // A tree on many small scenarios needs only a few passes, and a single step here takes as many.
    static std::int64_t least_wait_of(const Search& search) {
        constexpr std::int64_t kWorkPerScenario = 750'000;
        const bool applies = !search.pool.has_sparse_block() &&
                             search.program.core.has_integers() &&
                             !search.settings.diagnostics.eager_search;
        return applies ? kWorkPerScenario * search.program.scenarios.size() : 0;
    }

    static std::int64_t wait_of(const Search& search) {
        const Decomposition& structure = search.pool.structure();
        if (search.settings.diagnostics.eager_search) return 0;
        // Without integers, cuts alone soon come to a decision.
        if (!structure.integer) return (search.program.core.has_integers() ? 1 : 4) * kQuickRun;
        // The tree needs every core for integer recourse, and soon improves a decision itself.
        if (search.board.incumbent()) return 10 * kQuickRun;
        // But a single one of its steps may take many seconds.
        const bool is_slow = std::ranges::any_of(structure.blocks, [](const Block& block) {
            return block.integer && block.model.rows() > kLargeMip;
        });
        return is_slow ? kQuickRun / 8 : kQuickRun;
    }

    std::optional<Errand> errand_;
};

}  // namespace domsip

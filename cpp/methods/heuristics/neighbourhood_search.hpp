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
        return hint.master != nullptr && search.work() >= wait_of(search) &&
               (search.risk.constrains() || search.program.core.has_integers()) &&
               !search.stop.requested();
    }

    void run(const Hint& hint) override {
        errand_ ? errand_->exchange(hint.master) : void(errand_.emplace(hint.search, *hint.master));
    }

  private:
    static constexpr std::int64_t kQuickRun = 150'000'000;
    static constexpr std::int64_t kWorkPerSmallScenario = 750'000;

    static std::int64_t wait_of(const Search& search) {
        if (search.settings.diagnostics.eager_search) return 0;
        // Without integers, cuts alone soon come to a decision.
        if (!search.program.core.has_integers()) return 4 * kQuickRun;
        const bool is_integer = search.pool.structure().integer;
        // The tree needs every core for integer recourse, and soon improves a decision itself.
        const std::int64_t wait = (is_integer && search.board.incumbent() ? 10 : 1) * kQuickRun;
        // A tree on many small scenarios needs only a few passes, and one step here takes as many.
        if (!search.pool.has_large_block())
            return std::max(wait, kWorkPerSmallScenario * search.program.scenarios.size());
        // On large MIPs, a single step of the tree may take many seconds.
        return is_integer && !search.board.incumbent() ? kQuickRun / 8 : wait;
    }

    std::optional<Errand> errand_;
};

}  // namespace domsip

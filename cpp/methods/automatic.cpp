#include "methods/automatic.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "methods/branch_and_cut/branch_and_cut.hpp"
#include "methods/extensive/extensive.hpp"
#include "methods/extensive/extensive_form.hpp"
#include "runtime/failure.hpp"

namespace domsip {
namespace {

constexpr std::int64_t kNoLimit = std::numeric_limits<std::int64_t>::max();

// An equivalent of this size gets as much work as the tree, while their gaps are alike.
constexpr double kEvenSize = 5e4;
// Larger ones are only a last resort: their first LP alone would hold the tree up for too long.
constexpr double kLargestRival = 3e5;
constexpr double kEnoughScenarios = 15;

// The work that the tree does alone. HiGHS's first turn cannot be cut short, and grows fast.
std::int64_t head_start(double size) {
    return static_cast<std::int64_t>(2e7 + (8e3 * size) + (0.7 * size * size));
}

// The tree's work for each unit of HiGHS's.
double tree_share(double size, double tree_gap, double rival_gap) {
    const double lead =
        std::isfinite(tree_gap) && tree_gap > 0 ? std::min(rival_gap / tree_gap, 20.0) : 1;
    return std::clamp(std::pow(size / kEvenSize, 1.5) * std::pow(lead, 3), 0.02, 20.0);
}

}  // namespace

// Neither method is always the faster, and only trying tells. They take turns by work, not by
// time, so that the answer is reproducible, and the one with the smaller gap gets longer turns.
Method solve_automatically(Search& search, Heuristics& heuristics) {
    const Scoreboard& board = search.board;
    const double whole_size = ExtensiveForm::size_of(search.program, search.risk);
    // Decomposing gains little from a handful of scenarios, however large they are.
    const double size =
        whole_size * std::min(1.0, search.program.scenarios.size() / kEnoughScenarios);
    const bool fits = !search.may_be_unbounded && ExtensiveForm::fits_in_memory(whole_size) &&
                      search.program.is_capped();
    BranchAndCut tree(search, heuristics);
    const std::int64_t alone = search.settings.diagnostics.eager_rival ? 0 : head_start(size);
    bool tree_goes_on =
        tree.run_until(fits && size <= kLargestRival ? search.work() + alone : kNoLimit);
    const auto finished = [&] {
        return board.gap_closed() || (!tree_goes_on && board.gap_is_round_off()) ||
               search.stop.requested() || board.nodes >= search.settings.node_limit;
    };

    if (fits && !finished()) {
        std::int64_t due = search.work();
        const Rival turn = [&](std::int64_t work, double bound) {
            const double share =
                tree_share(size, board.value() - tree.bound(), board.value() - bound);
            due += static_cast<std::int64_t>(share * static_cast<double>(work));
            tree_goes_on = tree_goes_on && tree.run_until(due);
            return !finished();
        };
        try {
            solve_extensive(search, heuristics, turn);
        } catch (const Unsupported&) {
            search.set_phase(Phase::kSearch);  // a measure has no big-M, and the tree needs none
        }
        if (tree_goes_on && !finished() && !board.gap_is_round_off()) tree.run_until(kNoLimit);
    }
    const bool tree_answered = board.lift(tree.bound()) >= board.bound();
    heuristics.finish(search, &tree.master());
    return tree_answered ? Method::kBranchAndCut : Method::kExtensive;
}

}  // namespace domsip

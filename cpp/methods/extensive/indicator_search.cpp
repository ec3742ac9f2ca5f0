#include "methods/extensive/indicator_search.hpp"

#include <cmath>
#include <utility>

#include "linear/mip.hpp"
#include "methods/extensive/solutions.hpp"
#include "search/tree.hpp"

namespace domsip {
namespace {

class IndicatorSearch {
  public:
    IndicatorSearch(Search& search, Heuristics& heuristics)
        : search_(search),
          heuristics_(heuristics),
          form_(search.prepared.whole(), search.board.whole_objective(), true, search.stop,
                ExtensiveForm::BigM::kMayBeInfinite),
          tree_(search) {
        LinearModel& model = form_.model;
        Node<State> root;
        for (int i = form_.scenario_rows; i < model.rows(); ++i) {
            for (int at = model.matrix.start[i]; at < model.matrix.start[i + 1]; ++at) {
                auto& [j, entry] = model.matrix.entries[at];
                if (std::isfinite(entry)) continue;
                entry = -1;
                switched_.push_back({i, j, model.row_upper[i]});
                root.box.lower.push_back(model.box.lower[j]);
                root.box.upper.push_back(model.box.upper[j]);
            }
        }
        tree_.add(std::move(root));
    }

    void run() {
        while (tree_.has_work()) {
            const bool dives = !search_.board.incumbent() || tree_.bound() == -kInfinity;
            process(tree_.take(dives ? NodeOrder::kNewest : NodeOrder::kLeastBound));
        }
    }

  private:
    struct State {};
    /// A row that must hold where a binary is 0.
    struct Switched {
        int row;
        int column;
        double upper;
    };

    void process(Node<State> node) {
        Scoreboard& board = search_.board;
        LinearModel& model = form_.model;
        for (int k = 0; k < count(switched_); ++k) {
            const auto [row, column, upper] = switched_[k];
            model.box.lower[column] = node.box.lower[k];
            model.box.upper[column] = node.box.upper[k];
            model.row_upper[row] = node.box.upper[k] == 0 ? upper : kInfinity;
        }
        const double offset = board.whole_objective().offset;
        MipLimits limits;
        limits.relative_gap = offset == 0 ? search_.settings.gap / 2 : 0;
        limits.cutoff = board.value() - offset;
        const MipAnswer found = Mip(search_.workspace).solve(model, limits);
        node.bound = std::max(node.bound, found.bound + offset);
        if (found.solution.empty() || node.bound >= board.cutoff()) return tree_.close(node.bound);

        const bool is_unbounded = found.value == -kInfinity;
        const int open = choose(node.box, found.solution, is_unbounded);
        if (open < 0) {
            offer_solution(search_, heuristics_, form_, found.solution);
            // With every row in place, each point of the ray is acceptable.
            if (is_unbounded && board.incumbent()) {
                Decision any = *board.incumbent();
                any.objective = -kInfinity;
                board.replace(std::move(any));
            }
            return tree_.close(node.bound);
        }
        const double nearer = std::round(found.solution[switched_[open].column]);
        for (const double value : {1 - nearer, nearer}) {
            node.box.lower[open] = node.box.upper[open] = value;
            tree_.add(node);
        }
    }

    // The row that the solution breaks most. A ray may break any.
    [[nodiscard]] int choose(const Box& box, const Vector& z, bool is_unbounded) const {
        int best = -1;
        double most = is_unbounded ? -kInfinity : tolerance::kOutcomeNoise / 2;
        for (int k = 0; k < count(switched_); ++k) {
            const auto [row, column, upper] = switched_[k];
            const double miss = z[column] > 0.5 ? 0 : dot(form_.model.matrix[row], z) - upper;
            if (box.fixed(k) || miss <= most) continue;
            best = k;
            most = miss;
        }
        return best;
    }

    Search& search_;
    Heuristics& heuristics_;
    ExtensiveForm form_;
    std::vector<Switched> switched_;
    Tree<State> tree_;
};

}  // namespace

void solve_without_big_m(Search& search, Heuristics& heuristics) {
    const auto call = search.statistics.call(PartKind::kMethod, "without_big_m");
    search.set_phase(Phase::kExtensive);
    IndicatorSearch(search, heuristics).run();
}

}  // namespace domsip

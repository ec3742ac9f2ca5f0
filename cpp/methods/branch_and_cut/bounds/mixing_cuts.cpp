#include "methods/branch_and_cut/bounds/mixing_cuts.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "program/disjoint_sets.hpp"

namespace domsip {
namespace {

// Where more probability may lie above a point, the floors are too low to pay for the indicators.
constexpr double kRareMass = 0.3;
constexpr int kScenariosLookedAt = 200;
constexpr int kSetsAtOnce = 40;
constexpr int kTriesAtOnce = 6;
constexpr std::int64_t kPassesPerTry = 5;
constexpr double kShareIfNeeded = 0.4;
constexpr double kShareOnTrial = 0.03;

// Two first-stage columns get the same number if rows of the recourse connect them, or if both
// count in the outcome themselves.
std::vector<int> connected_columns(const Program& program, const DirectCost& direct) {
    DisjointSets sets(program.core.columns());
    for (int i = program.first_rows; i < program.core.rows(); ++i) {
        const auto row = program.core.matrix[i];
        for (const Entry& a : row) sets.join(a.index, row.front().index);
    }
    for (int j = 0, last = -1; j < program.first_columns; ++j) {
        if (direct.common()[j] == 0 && !direct.random()) continue;
        if (last >= 0) sets.join(j, last);
        last = j;
    }
    std::vector<int> part(program.first_columns);
    for (int j = 0; j < count(part); ++j) part[j] = sets.find(j);
    return part;
}

bool is_chance_constraint(const Risk::Term& term) {
    const Benchmark* benchmark = term.measure->levelled();
    return !term.direct && benchmark != nullptr &&
           benchmark->mass_limit(0) <= kRareMass + (2 * tolerance::kProbability);
}

// Elsewhere, branching on the integers may well do all the work.
bool needs_levels(const FocusNode& node) {
    return node.point.is_whole() && !node.structure.integer;
}

}  // namespace

NewMixing::NewMixing(const Search& search, std::shared_ptr<MixingSets> sets, Scope scope)
    : sets_(std::move(sets)), scope_(scope), is_eager_(search.settings.diagnostics.eager_prices) {
    const bool suits = is_eager_ ? search.risk.has_levels()
                                 : std::ranges::any_of(search.risk.terms, is_chance_constraint);
    if (!suits || search.pool.structure().needs_boxes) return;
    for (const View& view : search.views)
        parts_.push_back(connected_columns(view.program, view.direct));
}

bool NewMixing::applies(const FocusNode& node) const {
    if (parts_.empty() || node.point.stuck) return false;
    const bool is_due =
        scope_ == kFirstAtRoot ? node.depth == 0 && needs_levels(node) : !node.point.known.empty();
    return is_due && is_affordable(node, 0);
}

bool NewMixing::is_affordable(const FocusNode& node, std::int64_t unbooked) const {
    const std::int64_t all = node.search.work();
    const std::int64_t own = work_ + unbooked + (kPassesPerTry * node.relaxation.pass_work());
    const bool is_needed = needs_levels(node);
    const double share = is_needed ? kShareIfNeeded : kShareOnTrial;
    if (is_needed && has_paid_ && node.depth == 0) return true;
    return is_eager_ || static_cast<double>(own) <= share * static_cast<double>(all);
}

// A direction that only one scenario has tells the others apart too weakly, as where the matrix
// is random. They are in the order of what their scenarios miss by, unless an indicator excuses it.
std::vector<MixingSets::Direction> NewMixing::shared_directions(const FocusNode& node,
                                                                const LevelSet& open) const {
    struct Use {
        int scenarios = 0;
        double miss = 0;
    };
    const Risk::Term& term = node.search.risk.terms[open.term];
    const double point = term.measure->levelled()->tolerated().points[open.point];
    const Vector outcomes = term.outcomes(node.point.x, node.separator.outcomes());
    const std::vector<int>& part_of = parts_[term.view];
    std::map<MixingSets::Direction, Use> uses;
    const std::vector<int> above = largest(outcomes, point, kScenariosLookedAt);
    for (const int l : above) {
        const CutPointer cap = node.cap(open.term, l, open.point);
        if (!cap) continue;  // then a level says more than that the outcome keeps the point
        node.search.workspace.effort.work += 500 + (2 * count(outcomes)) + (40 * count(part_of));
        std::map<int, SparseVector> parts;
        for (const auto& [j, a] : cap->entries) {
            if (j < count(part_of)) parts[part_of[j]].push_back({j, -a});
        }
        const double excused = node.indicator_value({open.term, open.point, l});
        for (const auto& [part, slope] : parts) {
            Use& use = uses[MixingSets::direction_of(slope)];
            ++use.scenarios;
            use.miss += (outcomes[l] - point) * (1 - excused);
        }
    }
    std::vector<MixingSets::Direction> directions;
    Vector misses;
    for (const auto& [direction, use] : uses) {
        if (!is_eager_ && use.scenarios < 2) continue;
        directions.push_back(direction);
        misses.push_back(use.miss);
    }
    std::vector<MixingSets::Direction> ordered;
    for (const int at : largest(misses, 0, kSetsAtOnce))
        ordered.push_back(std::move(directions[at]));
    return ordered;
}

bool NewMixing::separate(FocusNode& node) {
    Search& search = node.search;
    if (backoff_.skips()) return false;
    node.look_at_point();
    const std::optional<LevelSet> open = node.open_level();
    if (!open) return false;
    const Risk::Term& term = search.risk.terms[open->term];
    if (is_eager_ ? term.direct.has_value() : !is_chance_constraint(term)) return false;

    const std::int64_t before = search.work();
    // A scenario that keeps the point asks for no more than the master's point has.
    const std::vector<int> worst =
        descending(term.outcomes(node.point.x, node.separator.outcomes()));
    bool found = false;
    int tries = 0;
    for (const MixingSets::Direction& direction : shared_directions(node, *open)) {
        // Each column that stands alone is sure to need its set.
        if ((found || tries >= kTriesAtOnce) && direction.size() > 1) continue;
        if (!sets_->extend(search, open->term, open->point, direction, worst)) continue;
        ++tries;
        found = found || sets_->is_violated(node);
        if (!found && !is_affordable(node, search.work() - before)) break;
    }
    found = found && sets_->separate(node);
    work_ += search.work() - before;
    if (tries > 0 || scope_ == kFirstAtRoot) backoff_.note(has_paid_ = found);
    return found;
}

}  // namespace domsip

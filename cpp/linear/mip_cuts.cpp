#include "linear/mip_cuts.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace domsip {
namespace {

constexpr int kLongestPath = 4;
// Cuts from the tableau are denser, so paths get some rounds alone.
constexpr int kRoundsOfPaths = 2;
constexpr int kTableauRows = 40;
constexpr double kMostCosine = 0.9;
constexpr int kPoolSize = 2000;
constexpr int kIdleRows = 40;

/// When the rounds at the root end: after so many, or so many that add less than a share of all
/// the gain so far.
struct Patience {
    int rounds;
    int stalls;
    double least_share;
};
constexpr Patience kQuick{5, 1, 0.05};
constexpr Patience kThorough{40, 3, 0.01};

double fractionality(double value) { return std::abs(value - std::round(value)); }

}  // namespace

bool MipCuts::suits(const LinearModel& model) const {
    return workspace_.forgives_dust &&
           std::ranges::all_of(model.matrix.entries, [](const Entry& a) {
               return std::abs(a.value) <= tolerance::kLarge &&
                      std::abs(a.value) >= tolerance::kLeastCutEntry;
           });
}

bool MipCuts::try_sum(bool both_signs, double sign) {
    std::optional<RowCut> cut = rounding_.cut(sign);
    if (both_signs) {
        std::optional<RowCut> other = rounding_.cut(-sign);
        if (other && (!cut || other->depth > cut->depth)) cut = std::move(other);
    }
    if (!cut || count(cut->entries) > 20 + (count(point_) / 20)) return false;
    found_.push_back(std::move(*cut));
    return true;
}

// The continuous column that is furthest from its bounds weakens the cut most, so it is replaced by
// way of its tightest row.
bool MipCuts::extend_path(const LinearModel& model) {
    const Scattered& sum = rounding_.sum();
    double most_freedom = tolerance::kSliver;
    Entry step{-1, 0};
    for (const int j : sum.places()) {
        if (model.integer[j] != 0 || std::abs(sum.value[j]) <= tolerance::kSliver) continue;
        const double freedom = rounding_.freedom(j);
        if (freedom <= most_freedom) continue;
        double least = kInfinity;
        for (const auto& [i, a] : by_column_[j]) {
            if (bounds_.is_bound(i) || std::ranges::find(path_, i) != path_.end()) continue;
            const double slack = rounding_.slack(i) / std::abs(a);
            const double score = slack + (tolerance::kSliver * count(model.matrix[i]));
            if (slack > freedom / 2 || score >= least) continue;
            least = score;
            most_freedom = freedom;
            step = {i, -sum.value[j] / a};
        }
    }
    workspace_.effort.work += 20 * sum.size;
    if (step.index < 0) return false;
    path_.push_back(step.index);
    rounding_.add_to_sum(step.index, step.value);
    return true;
}

void MipCuts::round_paths(const LinearModel& model) {
    const auto is_fractional = [&](int j) {
        return j >= 0 && model.integer[j] != 0 &&
               fractionality(point_[j]) > tolerance::kLeastFraction / 10;
    };
    const auto meets_fraction = [&](const Entry& a) {
        return is_fractional(a.index) || is_fractional(bounds_.upper(a.index).integer) ||
               is_fractional(bounds_.lower(a.index).integer);
    };
    for (int i = 0; i < own_rows_; ++i) {
        if (bounds_.is_bound(i) || std::ranges::none_of(model.matrix[i], meets_fraction)) continue;
        path_.assign(1, i);
        rounding_.clear_sum();
        rounding_.add_to_sum(i, 1);
        const bool has_upper = model.row_upper[i] < kInfinity;
        const bool has_both = has_upper && model.row_lower[i] > -kInfinity;
        while (!try_sum(has_both || count(path_) > 1, has_upper ? 1 : -1) &&
               count(path_) < kLongestPath && extend_path(model)) {
        }
    }
}

void MipCuts::round_tableau(Lp& lp) {
    const LinearModel& model = lp.model();
    Vector fractions(model.columns());
    for (int j = 0; j < model.columns(); ++j)
        fractions[j] = model.integer[j] != 0 ? fractionality(point_[j]) : 0;
    Vector multipliers;
    for (const int j : largest(fractions, tolerance::kLeastFraction, kTableauRows)) {
        if (!lp.tableau_multipliers(j, multipliers)) continue;
        rounding_.clear_sum();
        for (int i = 0; i < model.rows(); ++i) {
            if (std::abs(multipliers[i]) > tolerance::kSolveRoundOff)
                rounding_.add_to_sum(i, multipliers[i]);
        }
        try_sum(true);
    }
}

// The deepest first, and none that is nearly parallel to one before it.
int MipCuts::add_best(LinearModel& model) {
    std::ranges::stable_sort(found_, std::greater{}, &RowCut::depth);
    const int first = model.rows();
    Vector dense(model.columns());
    Vector lengths;
    for (const RowCut& cut : found_) {
        if (cut.depth < found_.front().depth / 100) break;
        for (const auto& [j, a] : cut.entries) dense[j] = a;
        const double length = std::sqrt(dot(cut.entries, dense));
        bool is_new = true;
        for (int i = first; i < model.rows() && is_new; ++i)
            is_new = dot(model.matrix[i], dense) < kMostCosine * length * lengths[i - first];
        workspace_.effort.work += count(model.matrix.entries) - model.matrix.start[first];
        for (const Entry& a : cut.entries) dense[a.index] = 0;
        if (!is_new) continue;
        model.add_row(cut.entries, -kInfinity, cut.limit);
        lengths.push_back(length);
    }
    return count(lengths);
}

void MipCuts::drop_cuts(Lp& lp, bool all) {
    LinearModel& model = lp.model();
    Basis basis = lp.basis();
    basis.resize(model.columns() + model.rows(), Place::kBasic);
    std::vector<RowCut> kept;
    int end = model.columns() + own_rows_;
    for (int i = own_rows_; i < model.rows() && !all; ++i) {
        const Place place = basis[model.columns() + i];
        (place == Place::kBasic ? pool_ : kept)
            .push_back({{model.matrix[i].begin(), model.matrix[i].end()}, model.row_upper[i]});
        if (place != Place::kBasic) basis[end++] = place;
    }
    if (end == count(basis)) return;
    basis.resize(end);
    model.keep_first_rows(own_rows_);
    for (const RowCut& cut : kept) model.add_row(cut.entries, -kInfinity, cut.limit);
    lp.load(basis);
}

bool MipCuts::separate(Lp& lp, const Box& root, bool afresh) {
    LinearModel& model = lp.model();
    point_ = lp.primal();
    found_.clear();
    for (RowCut& cut : pool_) {
        workspace_.effort.work += 5 + count(cut.entries);
        const double excess = dot(cut.entries, point_) - cut.limit;
        if (excess <= 10 * tolerance::kLeastDepth) continue;
        cut.depth = excess / std::sqrt(count(cut.entries));
        found_.push_back(std::exchange(cut, {}));
    }
    std::erase_if(pool_, [](const RowCut& cut) { return cut.entries.empty(); });
    if (afresh && found_.empty()) {
        Box box = root;
        std::swap(box, model.box);
        bounds_.aim(model, point_);
        rounding_.look_at(model, bounds_, point_);
        round_paths(model);
        std::swap(box, model.box);
        workspace_.effort.work += rounding_.take_work();
    }
    return add_best(model) > 0;
}

void MipCuts::tidy(Lp& lp) {
    if (lp.model().rows() < tidy_at_) return;
    drop_cuts(lp, false);
    if (count(pool_) > kPoolSize) pool_.erase(pool_.begin(), pool_.end() - (3 * kPoolSize / 4));
    tidy_at_ = lp.model().rows() + kIdleRows;
}

bool MipCuts::strengthen(Lp& lp, double cutoff, bool thorough) {
    const Patience patience = thorough ? kThorough : kQuick;
    LinearModel& model = lp.model();
    own_rows_ = model.rows();
    pool_.clear();
    if (lp.solve(cutoff) != LpStatus::kOptimal) return false;
    bounds_.find(model);
    model.matrix.transpose_into(model.columns(), by_column_);
    const double first_bound = lp.bound();
    double bound = first_bound;
    for (int round = 0, stalls = 0; round < patience.rounds && !workspace_.stop.requested();
         ++round) {
        point_ = lp.primal();
        bounds_.aim(model, point_);
        rounding_.look_at(model, bounds_, point_);
        found_.clear();
        round_paths(model);
        if (round >= kRoundsOfPaths || found_.empty()) round_tableau(lp);
        workspace_.effort.work += rounding_.take_work();
        if (round % 3 == 2) drop_cuts(lp, false);
        if (add_best(model) == 0) break;
        const LpStatus status = lp.solve(cutoff);
        if (status == LpStatus::kCutoff || status == LpStatus::kInfeasible) return true;
        if (status != LpStatus::kOptimal) {
            bound = first_bound;
            break;
        }
        const double gain = lp.bound() - std::exchange(bound, lp.bound());
        const double noise = tolerance::kExplainedGap * std::abs(bound);
        if (bound - first_bound <= noise) break;
        stalls = gain < patience.least_share * (bound - first_bound) ? stalls + 1 : 0;
        if (stalls == patience.stalls) break;
    }
    const double room = std::isfinite(cutoff) ? (cutoff - first_bound) / 20 : 0;
    drop_cuts(lp,
              bound - first_bound <= std::max(room, tolerance::kExplainedGap * std::abs(bound)));
    tidy_at_ = 0;
    return model.rows() > own_rows_;
}

}  // namespace domsip

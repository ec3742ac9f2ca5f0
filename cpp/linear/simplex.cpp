#include "linear/simplex.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace domsip {
namespace {

constexpr int kUpdatesPerFactor = 150;
constexpr int kBalancingPasses = 4;

// A far bound that zero meets is as good as none, until a reduced cost asks for it.
bool is_needless(double bound, double outwards) { return outwards * bound > tolerance::kFar; }

}  // namespace

void Simplex::load(const Basis& basis, bool careful) {
    n_ = model_.columns();
    careful_ = has_large_entries_ = careful;
    if (basis.empty()) {
        place_.assign(n_, Place::kLower);
    } else if (&basis != &place_) {
        place_ = basis;
    }
    unit_.assign(n_, 1);
    leeway_.assign(n_, tolerance_);
    if (careful) balance_columns();
    measure_new_rows();
    factor();
}

// Geometric scaling, of the columns that can move and the entries that are not dust.
void Simplex::balance_columns() {
    Vector least;
    Vector most;
    for (int pass = 0; pass < kBalancingPasses; ++pass) {
        least.assign(n_, kInfinity);
        most.assign(n_, 0);
        for (int i = 0; i < model_.rows(); ++i) {
            const auto for_entries = [&](auto visit) {
                for (const auto& [j, a] : model_.matrix[i]) {
                    if (std::abs(a) > tolerance::kDustSize && !model_.box.fixed(j))
                        visit(j, std::abs(a) * unit_[j]);
                }
            };
            double low = kInfinity;
            double high = 0;
            for_entries([&](int, double size) {
                low = std::min(low, size);
                high = std::max(high, size);
            });
            for_entries([&](int j, double size) {
                least[j] = std::min(least[j], size / std::sqrt(low * high));
                most[j] = std::max(most[j], size / std::sqrt(low * high));
            });
        }
        for (int j = 0; j < n_; ++j) {
            if (most[j] > 0) unit_[j] /= std::sqrt(least[j] * most[j]);
        }
    }
}

void Simplex::measure_new_rows() {
    for (int i = count(unit_) - n_; i < model_.rows(); ++i) {
        double largest = 0;
        for (const Entry& a : model_.matrix[i]) largest = std::max(largest, std::abs(a.value));
        const double size = largest > tolerance::kDustSize ? largest : 1;
        leeway_.push_back(
            std::max(tolerance_ * std::min(size, 1.0), careful_ ? 0 : tolerance::kRoundOff * size));
        double movable = 0;
        has_large_entries_ |= largest > tolerance::kLarge;
        if (careful_ || largest > tolerance::kLarge) {
            for (const auto& [j, a] : model_.matrix[i]) {
                if (!model_.box.fixed(j)) movable = std::max(movable, std::abs(a) * unit_[j]);
                const double strict = tolerance_ / std::abs(a);
                if (std::abs(a) > tolerance::kLarge) leeway_[j] = std::min(leeway_[j], strict);
            }
        }
        unit_.push_back(careful_ && movable > 0 ? movable : size);
    }
    place_.resize(unit_.size(), Place::kBasic);
    for (Vector* vector : {&lower_, &upper_, &value_, &reduced_, &freedom_})
        vector->resize(unit_.size());
    eligible_.resize(unit_.size() + 1);
}

// Pivots the basic columns in one by one. Whatever is singular gives way to rows.
void Simplex::factor() {
    kernel_.reset(model_.matrix, n_, careful_ ? 0 : tolerance::kKernelDust);
    std::vector<int> waiting;
    for (int v = n_; v < count(place_); ++v) {
        if (place_[v] != Place::kBasic) waiting.push_back(v);
    }
    for (int j = 0; j < n_; ++j) {
        if (place_[j] != Place::kBasic) continue;
        const Entry move{j, 1};
        kernel_.follow({&move, 1}, direction_);
        int best = -1;
        double best_size = tolerance::kLeastPivot / unit_[j];
        for (int w = 0; w < count(waiting); ++w) {
            const double size = std::abs(direction_.rows[waiting[w] - n_]);
            if (size <= best_size * unit_[waiting[w]]) continue;
            best = w;
            best_size = size / unit_[waiting[w]];
        }
        if (best < 0) {
            place_[j] = Place::kLower;
            continue;
        }
        kernel_.weights_of(waiting[best], weights_);
        kernel_.exchange(waiting[best], j, weights_, direction_);
        waiting[best] = waiting.back();
        waiting.pop_back();
    }
    for (const int v : waiting) place_[v] = Place::kBasic;
    workspace_.effort.work += 200 + count(model_.matrix.entries) * 3 +
                              std::int64_t{kernel_.size()} * (6 * kernel_.size() + model_.rows());
    updates_ = 0;
    priced_ = false;
}

void Simplex::load_bounds() {
    std::ranges::copy(model_.box.lower, lower_.begin());
    std::ranges::copy(model_.box.upper, upper_.begin());
    std::ranges::copy(model_.row_lower, lower_.begin() + n_);
    std::ranges::copy(model_.row_upper, upper_.begin() + n_);
}

void Simplex::measure_costs() {
    cost_ = model_.cost;
    cost_unit_ = typical_magnitude(cost_);
    if (!careful_) return;
    Vector balanced = cost_;
    for (int j = 0; j < n_; ++j) balanced[j] *= unit_[j];
    cost_unit_ = typical_magnitude(balanced);
}

void Simplex::compute_reduced_costs() {
    kernel_.price(cost_, weights_);
    std::ranges::copy(cost_, reduced_.begin());
    std::fill(reduced_.begin() + n_, reduced_.end(), 0);
    for (int a = 0; a < kernel_.size(); ++a) {
        const int i = kernel_.tight_rows()[a];
        reduced_[n_ + i] = weights_[a];
        if (weights_[a] == 0) continue;
        for (const auto& [j, value] : model_.matrix[i]) reduced_[j] -= weights_[a] * value;
    }
    for (const int j : kernel_.basic_columns()) reduced_[j] = 0;
    priced_ = true;
}

void Simplex::put(int variable, Place place) {
    place_[variable] = place;
    const bool movable = lower_[variable] < upper_[variable];
    const double freedom = movable ? unit_[variable] : 0;
    freedom_[variable] = place == Place::kLower ? freedom : -freedom;
    value_[variable] = place == Place::kLower ? lower_[variable] : upper_[variable];
    far_ |= std::abs(value_[variable]) > tolerance::kFar;
}

// Puts each non-basic variable on the bound that its reduced cost asks for, if it has that bound.
bool Simplex::place_nonbasics() {
    double dearest = 0;
    for (const int j : kernel_.basic_columns())
        dearest = std::max(dearest, std::abs(cost_[j]) * unit_[j]);
    const double noise =
        (tolerance::kDualFeasibility * cost_unit_) + (tolerance::kRoundOff * dearest);
    bool dual_feasible = true;
    far_ = false;
    free_.clear();
    const int variables = count(place_);
    for (int v = 0; v < variables; ++v) {
        freedom_[v] = 0;
        if (place_[v] == Place::kBasic) continue;
        const double d = reduced_[v] * unit_[v];
        // Nearly all of them stay at a near lower bound.
        if (place_[v] == Place::kLower && d >= -noise && std::abs(lower_[v]) <= tolerance::kFar) {
            freedom_[v] = lower_[v] < upper_[v] ? unit_[v] : 0;
            value_[v] = lower_[v];
            continue;
        }
        const bool indifferent = std::abs(d) <= noise;
        const auto lacks = [&](bool upper) {
            const double bound = upper ? upper_[v] : lower_[v];
            return indifferent ? is_needless(bound, upper ? 1 : -1) : std::isinf(bound);
        };
        bool up = indifferent ? place_[v] == Place::kUpper : d < 0;
        if (lacks(up)) {
            dual_feasible = dual_feasible && indifferent;
            up = !up;
        }
        if (!lacks(up)) {
            put(v, up ? Place::kUpper : Place::kLower);
            continue;
        }
        place_[v] = Place::kZero;
        value_[v] = 0;
        free_.push_back(v);
    }
    return dual_feasible;
}

void Simplex::compute_primal() {
    moves_.clear();
    objective_ = 0;
    for (int v = 0; v < count(place_); ++v) {
        if (place_[v] == Place::kBasic) value_[v] = 0;
        if (value_[v] == 0) continue;
        moves_.push_back({v, value_[v]});
        objective_ += reduced_[v] * value_[v];
    }
    kernel_.follow(moves_, direction_);
    apply(direction_, 1);
}

// Values that were large on the way have lost digits, which the tight rows' residuals give back.
void Simplex::refine_primal() {
    moves_.clear();
    for (const int i : kernel_.tight_rows()) {
        ExactSum residual;
        residual += value_[n_ + i];
        for (const auto& [j, a] : model_.matrix[i]) residual += -a * value_[j];
        moves_.push_back({n_ + i, residual.value()});
    }
    kernel_.follow(moves_, direction_);
    apply(direction_, 1);
    for (int i = 0; i < model_.rows(); ++i) {
        if (place_[n_ + i] == Place::kBasic) value_[n_ + i] = dot(model_.matrix[i], primal());
    }
    workspace_.effort.work += 2 * count(model_.matrix.entries);
}

void Simplex::apply(const Kernel::Direction& direction, double step) {
    for (int b = 0; b < kernel_.size(); ++b) {
        value_[kernel_.basic_columns()[b]] += step * direction.columns[b];
    }
    for (int v = n_; v < count(place_); ++v) {
        value_[v] += place_[v] == Place::kBasic ? step * direction.rows[v - n_] : 0;
    }
}

// Phase 1: an optimal basis over a unit box in the recession cone is dual feasible, if any is.
bool Simplex::make_dual_feasible() {
    for (int v = 0; v < count(place_); ++v) {
        lower_[v] = std::isinf(lower_[v]) ? -unit_[v] : 0;
        upper_[v] = std::isinf(upper_[v]) ? unit_[v] : 0;
    }
    place_nonbasics();
    compute_primal();
    iterate(kInfinity);
    load_bounds();
    compute_reduced_costs();
    return place_nonbasics();
}

Simplex::Claim Simplex::solve(double cutoff) {
    if (count(unit_) < n_ + model_.rows()) {
        measure_new_rows();
        kernel_.extend();
    }
    if (updates_ > kUpdatesPerFactor) factor();
    if (!priced_ ||
        (n_ > 0 && std::memcmp(cost_.data(), model_.cost.data(), n_ * sizeof(double)) != 0)) {
        measure_costs();
        compute_reduced_costs();
    }
    workspace_.effort.work += 200 + (6 * count(place_)) + count(model_.matrix.entries);
    load_bounds();
    if (!place_nonbasics() && !make_dual_feasible()) return Claim::kDualInfeasible;
    compute_primal();
    Claim claim = iterate(cutoff);
    // Far values swamp the others, so they are given up where they cost nothing.
    if (claim == Claim::kOptimal && far_) {
        if (!place_nonbasics()) return Claim::kLost;
        compute_primal();
        claim = iterate(cutoff);
    }
    if (claim == Claim::kOptimal && (has_large_entries_ || far_)) {
        refine_primal();
        if (choose_leaving() >= 0) {
            claim = iterate(cutoff);
            refine_primal();
        }
    }
    if (claim != Claim::kInfeasible) multipliers_.assign(reduced_.begin() + n_, reduced_.end());
    return claim;
}

Simplex::Claim Simplex::iterate(double cutoff) {
    devex_.resize(unit_.size());
    for (int v = 0; v < count(unit_); ++v) devex_[v] = unit_[v] * unit_[v];
    const int limit = 500 + (10 * std::min(n_, model_.rows())) + (2 * count(place_));
    for (int iteration = 1; iteration <= limit; ++iteration) {
        const int leaving = choose_leaving();
        if (leaving < 0) return Claim::kOptimal;
        if (objective_ > cutoff) return Claim::kCutoff;
        if (iteration % 32 == 0 && workspace_.stop.requested()) break;

        const double sign = value_[leaving] < lower_[leaving] ? 1 : -1;
        const double shortfall = sign * ((sign > 0 ? lower_ : upper_)[leaving] - value_[leaving]);
        compute_pivot_row(leaving);
        const int entering = choose_entering(leaving, sign, shortfall);
        if (entering < 0) {
            export_ray(leaving, sign);
            return Claim::kInfeasible;
        }
        flip_bounds();
        const bool accurate = pivot(leaving, entering, sign);
        if (accurate && updates_ <= 2 * kUpdatesPerFactor) continue;
        if (updates_ == 0) break;
        factor();
        compute_reduced_costs();
        if (!place_nonbasics()) break;
        compute_primal();
    }
    return Claim::kLost;
}

int Simplex::choose_leaving() const {
    int best = -1;
    double best_score = 0;
    const auto consider = [&](int v) {
        const double violation = std::max(lower_[v] - value_[v], value_[v] - upper_[v]);
        if (violation <= leeway_[v] || violation * violation <= best_score * devex_[v]) return;
        if (violation <=
            (careful_ ? tolerance::kRoundOff : tolerance::kSumRoundOff) * std::abs(value_[v]))
            return;
        best = v;
        best_score = violation * violation / devex_[v];
    };
    for (const int j : kernel_.basic_columns()) consider(j);
    for (int v = n_; v < count(place_); ++v) consider(v);
    return best;
}

// How the leaving variable depends on each non-basic one.
void Simplex::compute_pivot_row(int leaving) {
    kernel_.weights_of(leaving, weights_);
    pivot_row_.assign(place_.size(), 0);
    std::int64_t touched = 0;
    if (leaving >= n_) {
        for (const auto& [j, value] : model_.matrix[leaving - n_]) pivot_row_[j] = value;
    }
    for (int a = 0; a < kernel_.size(); ++a) {
        const double weight = weights_[a];
        if (weight == 0) continue;
        const int i = kernel_.tight_rows()[a];
        pivot_row_[n_ + i] = weight;
        for (const auto& [j, value] : model_.matrix[i]) pivot_row_[j] -= weight * value;
        touched += count(model_.matrix[i]) + (kernel_.size() / 2);
    }
    for (const int j : kernel_.basic_columns()) pivot_row_[j] = 0;
    workspace_.effort.work += 250 + (2 * n_) + (10 * model_.rows()) + (2 * touched);
}

void Simplex::collect_candidates(int leaving, double sign) {
    const double threshold =
        (careful_ ? tolerance::kLeastPivot : tolerance::kPivot) * unit_[leaving];
    // No branch in this loop: which entries qualify is as good as random.
    int found = 0;
    const int variables = count(place_);
    for (int v = 0; v < variables; ++v) {
        eligible_[found] = v;
        found += sign * pivot_row_[v] * freedom_[v] > threshold ? 1 : 0;
    }
    for (const int v : free_) {
        if (std::abs(pivot_row_[v]) * unit_[v] > threshold) eligible_[found++] = v;
    }
    candidates_.resize(found);
    for (int k = 0; k < found; ++k) {
        const int v = eligible_[k];
        const double slack = reduced_[v] * std::copysign(1.0, sign * pivot_row_[v]);
        candidates_[k] = {v, std::abs(pivot_row_[v]), std::max(0.0, slack)};
    }
}

// Harris's ratio test with bound flipping. Leaves the flips in `moves_`.
int Simplex::choose_entering(int leaving, double sign, double shortfall) {
    collect_candidates(leaving, sign);
    moves_.clear();
    const double spoilt = tolerance::kHarris * cost_unit_;
    while (!candidates_.empty()) {
        double reach = kInfinity;
        for (const auto& [v, rate, slack] : candidates_) {
            if (slack < reach * rate) reach = std::min(reach, (slack + spoilt / unit_[v]) / rate);
        }
        reach *= 1 + tolerance::kRoundOff;
        const auto group =
            std::partition(candidates_.begin(), candidates_.end(),
                           [&](const Candidate& c) { return c.slack > reach * c.rate; });
        if (group == candidates_.end()) break;
        double gain = 0;
        auto best = group;
        for (auto c = group; c != candidates_.end(); ++c) {
            gain += c->rate * (upper_[c->variable] - lower_[c->variable]);
            if (c->rate * unit_[c->variable] > best->rate * unit_[best->variable]) best = c;
        }
        if (gain >= shortfall - leeway_[leaving]) return best->variable;
        shortfall -= gain;
        for (auto c = group; c != candidates_.end(); ++c) {
            const int v = c->variable;
            moves_.push_back({v, (place_[v] == Place::kLower ? upper_[v] : lower_[v]) - value_[v]});
        }
        candidates_.erase(group, candidates_.end());
    }
    return -1;
}

void Simplex::flip_bounds() {
    if (moves_.empty()) return;
    for (const auto& [v, step] : moves_) {
        put(v, step > 0 ? Place::kUpper : Place::kLower);
        objective_ += reduced_[v] * step;
    }
    kernel_.follow(moves_, direction_);
    apply(direction_, 1);
}

// Declines, changing nothing, if the row and the column disagree about the pivot.
bool Simplex::pivot(int leaving, int entering, double sign) {
    const Entry move{entering, 1};
    kernel_.follow({&move, 1}, direction_);
    const double rate = kernel_.change_of(leaving, direction_);
    const double row_rate = pivot_row_[entering];
    if (!(std::abs(rate - row_rate) <= tolerance::kPivotAgreement * std::abs(rate))) return false;

    const double bound = sign > 0 ? lower_[leaving] : upper_[leaving];
    const double step = (bound - value_[leaving]) / rate;
    apply(direction_, step);
    value_[entering] += step;

    objective_ += reduced_[entering] * step;

    const double dual_step = reduced_[entering] / row_rate;
    for (std::size_t v = 0; v < reduced_.size(); ++v) reduced_[v] -= dual_step * pivot_row_[v];
    reduced_[entering] = 0;
    reduced_[leaving] = dual_step;

    const double reference = devex_[leaving] / (rate * rate);
    const auto raise = [&](int v, double u) { devex_[v] = std::max(devex_[v], u * u * reference); };
    for (int b = 0; b < kernel_.size(); ++b)
        raise(kernel_.basic_columns()[b], direction_.columns[b]);
    for (int i = 0; i < model_.rows(); ++i) raise(n_ + i, direction_.rows[i]);
    devex_[entering] = std::max(reference, unit_[entering] * unit_[entering]);

    kernel_.exchange(leaving, entering, weights_, direction_);
    place_[entering] = Place::kBasic;
    freedom_[entering] = 0;
    std::erase(free_, entering);
    put(leaving, sign > 0 ? Place::kLower : Place::kUpper);
    ++updates_;
    return true;
}

bool Simplex::tableau_multipliers(int column, Vector& multipliers) {
    if (place_[column] != Place::kBasic) return false;
    kernel_.weights_of(column, weights_);
    multipliers.assign(model_.rows(), 0);
    for (int a = 0; a < kernel_.size(); ++a) multipliers[kernel_.tight_rows()[a]] = weights_[a];
    return true;
}

void Simplex::export_ray(int leaving, double sign) {
    multipliers_.assign(model_.rows(), 0);
    if (leaving >= n_) multipliers_[leaving - n_] = sign;
    for (int a = 0; a < kernel_.size(); ++a) {
        multipliers_[kernel_.tight_rows()[a]] = -sign * weights_[a];
    }
}

}  // namespace domsip

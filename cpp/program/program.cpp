#include "program/program.hpp"

#include <algorithm>
#include <cmath>

namespace domsip {
namespace {

auto terms_of(auto& program) {
    std::vector<decltype(program.objective.terms.data())> all;
    for (auto& term : program.objective.terms) all.push_back(&term);
    for (auto& requirement : program.requirements) {
        for (auto& term : requirement.terms) all.push_back(&term);
    }
    return all;
}

}  // namespace

double Objective::cost_weight() const {
    double sum = expectation;
    for (const RiskTerm& term : terms)
        sum += term.quantity == 0 && term.kind.has_unit ? term.weight : 0;
    return sum;
}

LinearModel Program::first_stage() const {
    LinearModel model;
    for (int j = 0; j < first_columns; ++j) {
        model.add_column(objective.linear[j], core.box.lower[j], core.box.upper[j],
                         core.integer[j] != 0);
    }
    for (int i = 0; i < first_rows; ++i) {
        model.add_row(core.matrix[i], core.row_lower[i], core.row_upper[i]);
    }
    return model;
}

Vector Program::objective_slopes() const {
    Vector slopes = objective.linear;
    for (const RiskTerm& term : objective.terms) {
        if (term.is_of_cost() || !term.kind.has_unit) continue;
        const DirectCost direct(*this, term.quantity + term.shift);
        for (int l = 0; l < scenarios.size(); ++l)
            direct.add_slope(l, term.weight * scenarios.probability[l], slopes);
    }
    return slopes;
}

std::vector<RiskTerm*> Program::terms() { return terms_of(*this); }
std::vector<const RiskTerm*> Program::terms() const { return terms_of(*this); }

std::vector<int> Program::sides() const {
    std::vector<bool> is_measured(quantities.size() + 1);
    for (const RiskTerm* term : terms()) is_measured[term->quantity] = true;
    std::vector<int> found;
    for (int q = 1; q <= count(quantities); ++q) {
        const auto is_own = [&](const Change& change) {
            return change.quantity == q && change.column >= first_columns;
        };
        const SparseVector& fixed = quantities[q - 1].coefficients;
        if (is_measured[q] && ((!fixed.empty() && fixed.back().index >= first_columns) ||
                               std::ranges::any_of(scenarios.changes, is_own)))
            found.push_back(q);
    }
    return found;
}

double Program::benchmark_size(int quantity) const {
    Vector points;
    const auto add = [&](const Vector& some) {
        points.insert(points.end(), some.begin(), some.end());
    };
    const auto add_term = [&](const RiskTerm& term, double upper) {
        if (term.quantity != quantity) return;
        add({term.threshold, term.kind.has_unit && term.weight > 0 ? upper / term.weight : 0});
        if (term.benchmark) add(term.benchmark->points());
    };
    for (const Benchmark& benchmark : benchmarks) {
        if (quantity == 0) add(benchmark.points());
    }
    for (const RiskTerm& term : objective.terms) add_term(term, 0);
    for (const Requirement& requirement : requirements) {
        for (const RiskTerm& term : requirement.terms) add_term(term, requirement.upper);
    }
    std::erase_if(points, [](double point) { return point == 0 || !std::isfinite(point); });
    return points.empty() ? 0 : typical_magnitude(points);
}

bool Program::is_capped() const { return std::ranges::all_of(benchmarks, &Benchmark::is_capped); }

Vector fixed_coefficients(const Program& program, int quantity) {
    Vector dense = quantity == 0 ? program.core.cost : Vector(program.core.columns());
    if (quantity > 0) {
        for (const auto& [j, a] : program.quantities[quantity - 1].coefficients) dense[j] = a;
    }
    for (const Change& change : program.scenarios.changes) {
        if (is_change_of(change, quantity) && change.column >= 0) dense[change.column] = 0;
    }
    return dense;
}

Vector recourse_amounts(const Program& program, int quantity,
                        const std::vector<SparseVector>& recourse) {
    const Vector fixed = fixed_coefficients(program, quantity);
    const auto& changes = program.scenarios.changes;
    std::vector<int> change_of(fixed.size(), -1);
    for (int r = 0; r < count(changes); ++r) {
        if (is_change_of(changes[r], quantity) && changes[r].column >= 0)
            change_of[changes[r].column] = r;
    }
    Vector amounts(recourse.size());
    for (int l = 0; l < count(recourse); ++l) {
        for (const auto& [own, value] : recourse[l]) {
            const int j = program.first_columns + own;
            if (j >= count(fixed)) continue;  // a view's own column
            amounts[l] +=
                value * (change_of[j] < 0 ? fixed[j] : program.scenarios[l][change_of[j]]);
        }
    }
    return amounts;
}

Vector outcomes_of(const Program& program, int quantity, std::span<const double> x,
                   const std::vector<SparseVector>& recourse) {
    return DirectCost(program, quantity).outcomes(x, recourse_amounts(program, quantity, recourse));
}

DirectCost::DirectCost(const Program& program, int quantity)
    : program_(program),
      common_(fixed_coefficients(program, quantity)),
      constant_(quantity == 0 ? program.cost_offset : program.quantities[quantity - 1].offset) {
    common_.resize(program.first_columns);
    const auto& changes = program.scenarios.changes;
    for (int r = 0; r < count(changes); ++r) {
        if (!is_change_of(changes[r], quantity)) continue;
        const int j = changes[r].column;
        if (j < 0) random_constant_ = r;
        if (j >= 0 && j < program.first_columns) random_.push_back({r, j});
    }
    common_entries_ = nonzeros(common_);
}

double DirectCost::constant(int scenario) const {
    return random_constant_ < 0 ? constant_ : program_.scenarios[scenario][random_constant_];
}

Vector DirectCost::outcomes(std::span<const double> x, std::span<const double> recourse) const {
    ExactSum shared;
    double shared_size = 0;
    for (const auto& [j, cost] : common_entries_) {
        shared += cost * x[j];
        shared_size += std::abs(cost * x[j]);
    }
    SparseVector active;
    for (const auto& [change, column] : random_) {
        if (x[column] != 0) active.push_back({change, x[column]});
    }
    Vector outcomes(recourse.size());
    for (int l = 0; l < count(recourse); ++l) {
        const auto values = program_.scenarios[l];
        double sum = (ExactSum(shared) += constant(l)).value();
        double size = shared_size + std::abs(constant(l));
        for (const auto& [change, amount] : active) {
            sum += values[change] * amount;
            size += std::abs(values[change] * amount);
        }
        sum += recourse[l];
        // A benchmark of zero has no tolerance, so what cancellation leaves over must not count.
        const double cancellation =
            std::min(tolerance::kSumRoundOff * size, tolerance::kOutcomeCancellation);
        outcomes[l] = std::abs(sum) <= tolerance::kOutcomeNoise + cancellation ? 0 : sum;
    }
    return outcomes;
}

void DirectCost::add_slope(int scenario, double weight, std::span<double> slope) const {
    for (const auto& [j, cost] : common_entries_) slope[j] += weight * cost;
    const auto values = program_.scenarios[scenario];
    for (const auto& [change, column] : random_) slope[column] += weight * values[change];
}

}  // namespace domsip

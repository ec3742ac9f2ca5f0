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
        sum += term.is_of_cost() && term.kind.has_unit ? term.weight : 0;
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
        for (int l = 0; l < count(term.allowances) && term.kind.has_unit; ++l) {
            const auto [j, unit] = term.allowances[l];
            slopes[j] += term.weight * scenarios.probability[l] * unit;
        }
    }
    return slopes;
}

std::vector<RiskTerm*> Program::terms() { return terms_of(*this); }
std::vector<const RiskTerm*> Program::terms() const { return terms_of(*this); }

double Program::benchmark_size(const RiskTerm* of_term) const {
    Vector points;
    const auto add = [&](const Vector& some) {
        points.insert(points.end(), some.begin(), some.end());
    };
    const auto add_term = [&](const RiskTerm& term, double upper) {
        if (of_term != nullptr ? &term != of_term : !term.is_of_cost()) return;
        add({term.threshold, term.kind.has_unit && term.weight > 0 ? upper / term.weight : 0});
        if (term.benchmark) add(term.benchmark->points());
    };
    for (const Benchmark& benchmark : benchmarks) {
        if (of_term == nullptr) add(benchmark.points());
    }
    for (const RiskTerm& term : objective.terms) add_term(term, 0);
    for (const Requirement& requirement : requirements) {
        for (const RiskTerm& term : requirement.terms) add_term(term, requirement.upper);
    }
    std::erase_if(points, [](double point) { return point == 0 || !std::isfinite(point); });
    return points.empty() ? 0 : typical_magnitude(points);
}

bool Program::is_capped() const { return std::ranges::all_of(benchmarks, &Benchmark::is_capped); }

DirectCost::DirectCost(const Program& program)
    : program_(program),
      common_(program.core.cost.begin(), program.core.cost.begin() + program.first_columns) {
    const auto& changes = program.scenarios.changes;
    for (int r = 0; r < count(changes); ++r) {
        if (changes[r].slot == Slot::kCostOffset) random_constant_ = r;
        if (changes[r].slot == Slot::kCost && changes[r].column < program.first_columns) {
            random_.push_back({r, changes[r].column});
            common_[changes[r].column] = 0;
        }
    }
    common_entries_ = nonzeros(common_);
}

double DirectCost::constant(int scenario) const {
    return random_constant_ < 0 ? program_.cost_offset
                                : program_.scenarios[scenario][random_constant_];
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

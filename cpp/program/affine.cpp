#include "program/affine.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace domsip {
namespace {

double value_in(const Vector& values, int scenario) {
    return values[values.size() == 1 ? 0 : scenario];
}

double mean_of(const Vector& values, const Vector& probability) {
    return values.size() == 1 ? values.front() : dot(values, probability);
}

using NewChanges = std::vector<std::pair<Change, Vector>>;

// The table is laid out anew, once.
void edit_changes(Scenarios& scenarios, const std::function<bool(const Change&)>& goes,
                  const NewChanges& added) {
    std::vector<int> kept;
    std::vector<Change> changes;
    for (int r = 0; r < count(scenarios.changes); ++r) {
        if (goes && goes(scenarios.changes[r])) continue;
        kept.push_back(r);
        changes.push_back(scenarios.changes[r]);
    }
    if (added.empty() && kept.size() == scenarios.changes.size()) return;
    for (const auto& [change, own] : added) changes.push_back(change);
    Vector values;
    values.reserve(changes.size() * scenarios.size());
    for (int l = 0; l < scenarios.size(); ++l) {
        for (const int r : kept) values.push_back(scenarios[l][r]);
        for (const auto& [change, own] : added) values.push_back(own[l]);
    }
    scenarios.changes = std::move(changes);
    scenarios.values = std::move(values);
}

}  // namespace

Affine::Affine(const Program& program, int quantity) {
    for (const auto& [j, a] : nonzeros(fixed_coefficients(program, quantity))) add(j, a);
    add(kConstant, quantity == 0 ? program.cost_offset : program.quantities[quantity - 1].offset);
    const Scenarios& scenarios = program.scenarios;
    for (int r = 0; r < count(scenarios.changes); ++r) {
        if (!is_change_of(scenarios.changes[r], quantity)) continue;
        Vector values(scenarios.size());
        for (int l = 0; l < count(values); ++l) values[l] = scenarios[l][r];
        terms_.erase(scenarios.changes[r].column);
        add(scenarios.changes[r].column, values, 1);
    }
}

Affine::Affine(const Program& program, const RiskTerm& term) : Affine(program, term.quantity) {
    if (term.shift > 0) add(Affine(program, term.shift));
}

void Affine::add(int column, const Vector& values, double factor) {
    Vector& own = terms_.try_emplace(column, Vector{0}).first->second;
    if (own.size() < values.size()) own.assign(values.size(), double{own.front()});
    for (int l = 0; l < count(own); ++l) {
        const double added = factor * value_in(values, l);
        own[l] += added;
        if (std::abs(own[l]) <= tolerance::kCancellation * std::abs(added)) own[l] = 0;
    }
    if (std::ranges::adjacent_find(own, std::not_equal_to{}) == own.end()) own.resize(1);
    if (own == Vector{0}) terms_.erase(column);
}

Affine& Affine::add(int column, double value) {
    add(column, Vector{value}, 1);
    return *this;
}

Affine& Affine::add(const Affine& other, double factor) {
    for (const auto& [j, values] : other.terms_) add(j, values, factor);
    return *this;
}

Affine Affine::part(int from, int to) const {
    Affine some;
    some.terms_.insert(terms_.lower_bound(from), terms_.lower_bound(to));
    return some;
}

bool Affine::is_random() const {
    return std::ranges::any_of(terms_, [](const auto& term) { return term.second.size() > 1; });
}

SparseVector Affine::mean(const Vector& probability) const {
    SparseVector means;
    for (const auto& [j, values] : terms_) {
        if (j != kConstant) means.push_back({j, mean_of(values, probability)});
    }
    return means;
}

double Affine::mean_constant(const Vector& probability) const {
    return terms_.contains(kConstant) ? mean_of(terms_.at(kConstant), probability) : 0;
}

double Affine::ratio_to(const Affine& other) const {
    if (empty() || terms_.size() != other.terms_.size()) return 0;
    const Vector& theirs = other.terms_.begin()->second;
    const auto at = std::ranges::find_if(theirs, [](double value) { return value != 0; });
    const double ratio =
        value_in(terms_.begin()->second, static_cast<int>(at - theirs.begin())) / *at;
    return ratio > 0 && Affine(*this).add(other, -ratio).empty() ? ratio : 0;
}

void set_cost(Program& program, const Affine& cost) {
    std::ranges::fill(program.core.cost, 0);
    program.cost_offset = 0;
    NewChanges random;
    for (const auto& [j, values] : cost.terms()) {
        (j < 0 ? program.cost_offset : program.core.cost[j]) = values.front();
        if (values.size() > 1)
            random.emplace_back(Change{j < 0 ? Slot::kCostOffset : Slot::kCost, -1, j}, values);
    }
    edit_changes(
        program.scenarios, [](const Change& change) { return is_change_of(change, 0); }, random);
}

int add_quantity(Program& program, const Affine& quantity) {
    Quantity& added = program.quantities.emplace_back();
    const int number = count(program.quantities);
    NewChanges random;
    for (const auto& [j, values] : quantity.terms()) {
        if (values.size() > 1) {
            random.emplace_back(Change{Slot::kQuantity, -1, j, number}, values);
        } else if (j < 0) {
            added.offset = values.front();
        } else {
            added.coefficients.push_back({j, values.front()});
        }
    }
    edit_changes(program.scenarios, nullptr, random);
    return number;
}

void add_row(Program& program, const Affine& function) {
    const int row = program.core.rows();
    double upper = 0;
    NewChanges random;
    for (auto [j, values] : function.terms()) {
        if (j < 0) {
            for (double& value : values) value = -value;
            upper = values.front();
        } else if (values.front() != 0) {
            program.core.matrix.entries.push_back({j, values.front()});
        }
        if (values.size() > 1)
            random.emplace_back(Change{j < 0 ? Slot::kRowUpper : Slot::kMatrix, row, j}, values);
    }
    program.core.close_row(-kInfinity, upper);
    edit_changes(program.scenarios, nullptr, random);
}

void add_caps(Program& program, std::vector<Affine> functions, const std::vector<Vector>& caps) {
    NewChanges added;
    for (int k = 0; k < count(functions); ++k) {
        const int column = program.core.add_column(0, -kInfinity, kInfinity);
        add_row(program, functions[k].add(column, -1));
        added.emplace_back(Change{Slot::kColumnUpper, -1, column}, caps[k]);
    }
    edit_changes(program.scenarios, nullptr, added);
}

void renumber_columns(Program& program, int at, int added) {
    const auto move = [&](int& column) { column += column >= at ? added : 0; };
    for (Change& change : program.scenarios.changes) move(change.column);
    for (Quantity& quantity : program.quantities) {
        for (Entry& entry : quantity.coefficients) move(entry.index);
    }
    for (Requirement& requirement : program.requirements) {
        for (Entry& entry : requirement.linear) move(entry.index);
    }
}

void insert_first_stage_columns(Program& program, int at, const Box& bounds) {
    const int added = count(bounds.lower);
    LinearModel& core = program.core;
    core.box.lower.insert(core.box.lower.begin() + at, bounds.lower.begin(), bounds.lower.end());
    core.box.upper.insert(core.box.upper.begin() + at, bounds.upper.begin(), bounds.upper.end());
    core.cost.insert(core.cost.begin() + at, added, 0);
    core.integer.insert(core.integer.begin() + at, added, 0);
    program.objective.linear.insert(program.objective.linear.begin() + at, added, 0);
    program.first_columns += added;
    for (Entry& entry : core.matrix.entries) entry.index += entry.index >= at ? added : 0;
    renumber_columns(program, at, added);
}

}  // namespace domsip

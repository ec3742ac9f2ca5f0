#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "program/linear_model.hpp"
#include "program/risk_term.hpp"

namespace domsip {

/// What a random value replaces. The numbers are those of `domsip.program.Slot`.
enum class Slot : std::uint8_t {
    kMatrix,
    kCost,
    kCostOffset,
    kRowLower,
    kRowUpper,
    kRowBoth,
    kColumnLower,
    kColumnUpper,
    kQuantity  // a coefficient, or without a column the constant
};

struct Change {
    Slot slot;
    int row;     // or -1
    int column;  // or -1
    int quantity = 0;

    bool operator==(const Change&) const = default;
};

/// An affine function of both stages besides the cost, such as the emissions. Quantities are
/// numbered from 1, and the cost is 0. Their random numbers are among the scenarios' changes alone.
struct Quantity {
    SparseVector coefficients;
    double offset = 0;

    bool operator==(const Quantity&) const = default;
};

/// A row across all scenarios: the mean of a quantity of the recourse, plus a first-stage term, is
/// at most `upper`.
struct CouplingRow {
    int quantity;
    SparseVector linear;
    double upper;
    double leeway;  // by how much recourse may miss it
};

/// Every scenario as one value for each change to the core.
struct Scenarios {
    Vector probability;
    std::vector<Change> changes;
    Vector values;

    bool operator==(const Scenarios&) const = default;
    [[nodiscard]] int size() const { return count(probability); }
    std::span<const double> operator[](int scenario) const {
        return {values.data() + (scenario * changes.size()), changes.size()};
    }
    /// Calls `visit` with a reference to one change's value in each scenario.
    template <class Visit>
    void for_values_of(int change, Visit visit) {
        for (std::size_t at = change; at < values.size(); at += changes.size()) visit(values[at]);
    }
};

/// linear'x + offset + expectation * E[f(x)] + the weighted values of the terms
struct Objective {
    Vector linear;
    double offset = 0;
    double expectation = 0;
    std::vector<RiskTerm> terms{};

    /// The most that it gains if the cost rises by 1 in every scenario.
    [[nodiscard]] double cost_weight() const;
};

/// A two-stage program, always a minimisation of costs. The first stage comes first in `core`,
/// whose cost is that of the outcome: c, then q.
struct Program {
    int first_columns = 0;
    int first_rows = 0;
    LinearModel core;
    double cost_offset = 0;
    Objective objective;
    Scenarios scenarios;
    /// Dominance of the cost. Like `Objective::expectation` it stands apart from the other terms,
    /// because preparation gains from its caps and the dual method holds nothing else.
    std::vector<Benchmark> benchmarks;
    std::vector<Requirement> requirements;
    std::vector<Quantity> quantities{};
    /// Only a view has these. See `Pricing`.
    std::vector<CouplingRow> coupling{};
    /// Whether proofs may take tiny entries and slopes for round-off. `prepare` finds this out.
    bool forgives_dust = true;
    /// Whether the recourse may gain rows that hold only where the first stage's integers are
    /// whole.
    bool may_strengthen = false;

    [[nodiscard]] int second_columns() const { return core.columns() - first_columns; }
    /// The first-stage columns and rows alone, with the objective's linear part as cost.
    [[nodiscard]] LinearModel first_stage() const;
    /// The objective's slope in each first-stage column, beside what the cost adds, as if
    /// quantities were valued by their mean.
    [[nodiscard]] Vector objective_slopes() const;
    /// The terms of the objective and of the requirements.
    std::vector<RiskTerm*> terms();
    [[nodiscard]] std::vector<const RiskTerm*> terms() const;
    /// The quantities that some term measures and that hold recourse, ascending. The cheapest
    /// recourse need not be the best for these.
    [[nodiscard]] std::vector<int> sides() const;
    /// The typical magnitude of a quantity's benchmark points, thresholds and limits. It is 0 if
    /// all are zero or infinite.
    [[nodiscard]] double benchmark_size(int quantity = 0) const;
    /// Whether every benchmark has a finite worst point, which a big-M needs.
    [[nodiscard]] bool is_capped() const;
};

/// The part of each outcome that the first stage pays: c_l'x and the constant. The outcome is the
/// cost, or another quantity.
class DirectCost {
  public:
    explicit DirectCost(const Program& program, int quantity = 0);

    /// The outcomes of `x`, given what the recourse costs in each scenario.
    [[nodiscard]] Vector outcomes(std::span<const double> x,
                                  std::span<const double> recourse) const;
    /// slope += weight * c_l
    void add_slope(int scenario, double weight, std::span<double> slope) const;
    [[nodiscard]] double constant(int scenario) const;
    /// The coefficients that no scenario changes, and zero for the others.
    [[nodiscard]] const Vector& common() const { return common_; }
    [[nodiscard]] bool random() const { return !random_.empty(); }

  private:
    struct Random {
        int change;
        int column;
    };

    const Program& program_;
    Vector common_;
    SparseVector common_entries_;
    std::vector<Random> random_;
    double constant_;
    int random_constant_ = -1;
};

/// Whether the change is to a coefficient or to the constant of this quantity.
inline bool is_change_of(const Change& change, int quantity) {
    return quantity == 0 ? change.slot == Slot::kCost || change.slot == Slot::kCostOffset
                         : change.quantity == quantity;
}

/// A quantity's coefficient of each column, which is 0 where that is random.
Vector fixed_coefficients(const Program& program, int quantity);

/// What each scenario's recourse adds to a quantity.
Vector recourse_amounts(const Program& program, int quantity,
                        const std::vector<SparseVector>& recourse);

/// The outcomes of one quantity.
Vector outcomes_of(const Program& program, int quantity, std::span<const double> x,
                   const std::vector<SparseVector>& recourse);

}  // namespace domsip

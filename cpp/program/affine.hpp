#pragma once

#include <map>

#include "program/program.hpp"

namespace domsip {

/// An affine function of a program's columns, whose numbers may be random. It is the form in which
/// quantities are compared, added up and turned into rows.
class Affine {
  public:
    /// In place of a column.
    static constexpr int kConstant = -1;

    Affine() = default;
    Affine(const Program& program, int quantity);
    /// What the term measures.
    Affine(const Program& program, const RiskTerm& term);

    /// What cancels but for round-off is dropped.
    Affine& add(const Affine& other, double factor = 1);
    Affine& add(int column, double value);

    /// The terms of the columns from `from` up to `to`.
    [[nodiscard]] Affine part(int from, int to) const;
    [[nodiscard]] bool empty() const { return terms_.empty(); }
    [[nodiscard]] bool is_random() const;
    /// The mean of each coefficient.
    [[nodiscard]] SparseVector mean(const Vector& probability) const;
    [[nodiscard]] double mean_constant(const Vector& probability) const;
    /// The positive number of which it is this multiple of `other`, or else 0.
    [[nodiscard]] double ratio_to(const Affine& other) const;

    /// For each column, one number or one for each scenario.
    [[nodiscard]] const std::map<int, Vector>& terms() const { return terms_; }

  private:
    void add(int column, const Vector& values, double factor);

    std::map<int, Vector> terms_;
};

// None of these changes the numbers of the columns and quantities that are there.

void set_cost(Program& program, const Affine& cost);
/// Returns its number.
int add_quantity(Program& program, const Affine& quantity);
/// A row of the recourse that keeps the function at most 0.
void add_row(Program& program, const Affine& function);
/// Holds each function to at most a cap for each scenario. The caps are the last changes.
void add_caps(Program& program, std::vector<Affine> functions, const std::vector<Vector>& caps);

/// Follows an insertion of so many first-stage columns at `at`, in all but the core.
void renumber_columns(Program& program, int at, int added);
/// Inserts continuous columns that nothing uses, so that the first of them has the number `at`.
void insert_first_stage_columns(Program& program, int at, const Box& bounds);

}  // namespace domsip

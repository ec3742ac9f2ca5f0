#include "linear/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <tuple>
#include <utility>

namespace domsip {
namespace {

bool is_ordinary(double value) {
    return std::abs(value) <= tolerance::kLarge && std::abs(value) >= 1 / tolerance::kLarge;
}

bool is_near(double side) { return std::isinf(side) || std::abs(side) <= tolerance::kLargeTerm; }

// Whether constant + terms lies within a column's bounds wherever the other columns lie in theirs.
bool is_implied(const Box& box, int column, double constant, const SparseVector& terms) {
    double least = constant;
    double most = constant;
    for (const auto& [j, a] : terms) {
        least += a * (a > 0 ? box.lower[j] : box.upper[j]);
        most += a * (a > 0 ? box.upper[j] : box.lower[j]);
    }
    return least >= box.lower[column] && most <= box.upper[column];
}

void add_terms(const SparseVector& terms, double factor, SparseVector& row) {
    for (const auto& [j, a] : terms) {
        const auto found = std::ranges::find(row, j, &Entry::index);
        (found == row.end() ? row.emplace_back(j, 0) : *found).value += factor * a;
    }
}

}  // namespace

void Elimination::reduce(LinearModel& model) {
    std::vector<SparseVector> rows(model.rows());
    for (int i = 0; i < model.rows(); ++i) {
        const auto row = model.matrix[i];
        if (std::isfinite(model.row_lower[i]) || std::isfinite(model.row_upper[i]))
            rows[i].assign(row.begin(), row.end());
    }
    // Only a definition's own rows change, and those that gain entries are no equations. So a
    // column that gains a row is ruled out, and the others keep these lists.
    std::vector<std::vector<int>> rows_of(model.columns());
    for (int i = 0; i < model.rows(); ++i) {
        for (const Entry& a : rows[i]) rows_of[a.index].push_back(i);
    }
    std::vector<bool> has_moved(model.columns());
    const auto is_equation = [&](int i) { return model.row_lower[i] == model.row_upper[i]; };
    Box& box = model.box;
    for (const std::size_t appearances : {1, 2}) {
        for (int j = 0; j < model.columns(); ++j) {
            if (model.integer[j] != 0 || model.cost[j] != 0 || box.fixed(j) || has_moved[j] ||
                rows_of[j].size() != appearances || !is_near(box.lower[j]) ||
                !is_near(box.upper[j]) || std::ranges::count_if(rows_of[j], is_equation) != 1)
                continue;
            const int own = *std::ranges::find_if(rows_of[j], is_equation);
            const int other = rows_of[j].front() + rows_of[j].back() - own;
            const double side = model.row_lower[own];
            const double pivot = std::ranges::find(rows[own], j, &Entry::index)->value;
            if (!is_ordinary(pivot) || !is_near(side)) continue;
            Definition definition{j, side / pivot, {}};
            for (const auto& [k, a] : rows[own]) {
                if (k != j) definition.terms.push_back({k, -a / pivot});
            }
            if (other == own) {
                std::tie(model.row_lower[own], model.row_upper[own]) =
                    std::minmax({side - (pivot * box.lower[j]), side - (pivot * box.upper[j])});
            } else {
                const double entry = std::ranges::find(rows[other], j, &Entry::index)->value;
                // A sum with a big-M would lose the smaller term.
                const auto would_swamp = [&](const Entry& a) {
                    return !is_ordinary(a.value) &&
                           std::ranges::count(definition.terms, a.index, &Entry::index) > 0;
                };
                if (!is_ordinary(entry) || !is_near(entry * definition.constant) ||
                    !std::ranges::all_of(definition.terms, is_ordinary, &Entry::value) ||
                    std::ranges::any_of(rows[other], would_swamp) ||
                    !is_implied(box, j, definition.constant, definition.terms))
                    continue;
                add_terms(definition.terms, entry, rows[other]);
                for (const Entry& a : definition.terms) has_moved[a.index] = true;
                model.row_lower[other] -= entry * definition.constant;
                model.row_upper[other] -= entry * definition.constant;
                model.row_lower[own] = -kInfinity;
                model.row_upper[own] = kInfinity;
                rows[own].clear();
            }
            std::erase_if(rows[other], [&](const Entry& a) { return a.index == j; });
            box.lower[j] = box.upper[j] = 0;
            definitions_.push_back(std::move(definition));
        }
    }
    model.matrix = {};
    for (const SparseVector& row : rows) {
        model.matrix.entries.insert(model.matrix.entries.end(), row.begin(), row.end());
        model.matrix.close_row();
    }
}

void Elimination::expand(Vector& point) const {
    for (const auto& [column, constant, terms] : std::views::reverse(definitions_))
        point[column] = constant + dot(terms, point);
}

}  // namespace domsip

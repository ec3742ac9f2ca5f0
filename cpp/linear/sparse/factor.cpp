#include "linear/sparse/factor.hpp"

#include <bit>
#include <cmath>

#include "program/tolerances.hpp"

namespace domsip {
namespace {

constexpr int kMostUpdates = 200;

}  // namespace

void Factor::build(const SparseRows& rows, const SparseRows& columns, std::vector<int>& basic) {
    const int m = rows.size();
    const int n = columns.size();
    const std::int64_t before = work_;
    lower_.reset(m);
    upper_.reset(m);
    inverse_pivots_.resize(m);
    upper_order_.rows.clear();
    upper_order_.place.resize(m);
    variable_of_.assign(m, -1);
    waiting_.clear();
    for (const int v : basic) {
        if (v >= n) take_pivot(v - n, v, 1);
        if (v < n) waiting_.push_back(v);
    }
    upper_order_.idle = count(upper_order_.rows);
    pivot_on_singletons(rows, columns);
    if (!waiting_.empty()) pivot_on_nucleus(columns);
    for (int i = 0; i < m; ++i) {
        if (variable_of_[i] < 0) take_pivot(i, n + i, 1);
    }
    basic = variable_of_;

    upper_.transpose_into(upper_rows_, 2);
    lower_order_.clear();
    lower_rows_order_.clear();
    if (!lower_.entries.empty()) {
        lower_.transpose_into(lower_rows_, 0);
        for (const int row : std::span(upper_order_.rows).subspan(upper_order_.idle)) {
            if (!lower_[row].empty()) lower_order_.push_back(row);
            if (!lower_rows_[row].empty()) lower_rows_order_.push_back(row);
        }
        std::ranges::reverse(lower_rows_order_);
    }
    etas_.start.assign(1, 0);
    etas_.entries.clear();
    eta_rows_.clear();
    agenda_.assign(((m + kMostUpdates) / 64) + 2, 0);
    work_ += (12 * m) + n + (std::int64_t{8} * (count(lower_.entries) + count(upper_.entries)));
    build_work_ = work_ - before;
    excess_work_ = 0;
}

void Factor::take_pivot(int row, int variable, double pivot) {
    variable_of_[row] = variable;
    inverse_pivots_[row] = 1 / pivot;
    upper_order_.place[row] = count(upper_order_.rows);
    upper_order_.rows.push_back(row);
}

void Factor::take_singleton(std::span<const Entry> column, int row, int variable) {
    const double pivot = std::ranges::find(column, row, &Entry::index)->value;
    const int lower_start = count(lower_.entries);
    const int upper_start = count(upper_.entries);
    for (const auto& [i, a] : column) {
        if (variable_of_[i] >= 0) {
            upper_.entries.push_back({i, a});
        } else if (i != row) {
            lower_.entries.push_back({i, a / pivot});
        }
    }
    lower_.close(row, lower_start);
    upper_.close(row, upper_start);
    take_pivot(row, variable, pivot);
    column_counts_[variable] = 0;
}

// A column or a row with one entry left needs no arithmetic, and makes no fill.
void Factor::pivot_on_singletons(const SparseRows& rows, const SparseRows& columns) {
    column_counts_.assign(columns.size(), 0);
    queue_.clear();
    for (const int j : waiting_) {
        int open = 0;
        for (const Entry& a : columns[j]) open += variable_of_[a.index] < 0 ? 1 : 0;
        column_counts_[j] = open;
        if (open == 1) queue_.push_back(j);
        work_ += count(columns[j]);
    }
    const auto is_open = [&](const Entry& a) { return variable_of_[a.index] < 0; };
    for (int at = 0; at < count(queue_); ++at) {
        const int j = queue_[at];
        if (column_counts_[j] != 1) continue;
        const auto [row, pivot] = *std::ranges::find_if(columns[j], is_open);
        if (std::abs(pivot) < tolerance::kPivot) continue;
        take_singleton(columns[j], row, j);
        for (const Entry& a : rows[row]) {
            if (--column_counts_[a.index] == 1) queue_.push_back(a.index);
        }
    }
    const auto is_done = [&](int j) { return column_counts_[j] <= 0; };
    std::erase_if(waiting_, is_done);
    if (waiting_.empty()) return;

    row_counts_.assign(rows.size(), 0);
    for (const int j : waiting_) {
        for (const Entry& a : columns[j]) ++row_counts_[a.index];
    }
    queue_.clear();
    for (int i = 0; i < rows.size(); ++i) {
        if (row_counts_[i] == 1 && variable_of_[i] < 0) queue_.push_back(i);
    }
    for (int at = 0; at < count(queue_); ++at) {
        const int row = queue_[at];
        if (row_counts_[row] != 1) continue;
        const auto [j, pivot] =
            *std::ranges::find_if(rows[row], [&](const Entry& a) { return !is_done(a.index); });
        if (std::abs(pivot) < tolerance::kSingletonPivot) continue;
        take_singleton(columns[j], row, j);
        for (const Entry& a : columns[j]) {
            if (--row_counts_[a.index] == 1 && is_open(a)) queue_.push_back(a.index);
        }
    }
    std::erase_if(waiting_, is_done);
}

// Left-looking elimination, with short columns first. A pivot in a dense row, such as a cut, fills
// every later column, so those come last.
void Factor::pivot_on_nucleus(const SparseRows& columns) {
    column_.reset(count(variable_of_));
    nucleus_rows_.clear();
    std::ranges::sort(waiting_, {}, [&](int j) { return std::pair(column_counts_[j], j); });
    const int sparse = std::max(4, count(waiting_) / 4);
    queue_.clear();
    for (const int j : waiting_) {
        if (!eliminate(columns[j], j, sparse)) queue_.push_back(j);
    }
    for (const int j : queue_) eliminate(columns[j], j, std::numeric_limits<int>::max());
}

// Returns false if no row that is sparse enough has a stable pivot.
bool Factor::eliminate(std::span<const Entry> column, int variable, int densest_row) {
    Scattered& x = column_;
    x.clear();
    for (const auto& [i, a] : column) x.add(i, a);
    for (const int row : nucleus_rows_) {
        const double factor = x.value[row];
        if (std::abs(factor) <= tolerance::kFactorDust) continue;
        for (const auto& [i, l] : lower_[row]) x.add(i, -factor * l);
        work_ += 2 * count(lower_[row]);
    }
    work_ += count(nucleus_rows_) + (6 * x.size);

    double largest = 0;
    for (const int i : x.places()) {
        if (variable_of_[i] < 0) largest = std::max(largest, std::abs(x.value[i]));
    }
    const double least = std::max(tolerance::kPivotShare * largest, tolerance::kLeastPivot * 10);
    const auto merit = [&](int i) { return std::pair(-row_counts_[i], std::abs(x.value[i])); };
    int row = -1;
    for (const int i : x.places()) {
        if (variable_of_[i] < 0 && std::abs(x.value[i]) >= least &&
            (row < 0 || merit(i) > merit(row)))
            row = i;
    }
    if (row < 0 || row_counts_[row] > densest_row) return false;

    const double pivot = x.value[row];
    const int lower_start = count(lower_.entries);
    const int upper_start = count(upper_.entries);
    for (const int i : x.places()) {
        const double a = x.value[i];
        if (i == row || std::abs(a) <= tolerance::kFactorDust) continue;
        if (variable_of_[i] >= 0) {
            upper_.entries.push_back({i, a});
        } else {
            lower_.entries.push_back({i, a / pivot});
            // The row gains the pivot row's other entries, and loses this one.
            row_counts_[i] = std::min(row_counts_[i] + row_counts_[row] - 2, count(waiting_));
        }
    }
    lower_.close(row, lower_start);
    upper_.close(row, upper_start);
    if (count(lower_.entries) > lower_start) nucleus_rows_.push_back(row);
    take_pivot(row, variable, pivot);
    return true;
}

// The rows are in the order in which their lines apply.
void Factor::substitute_lower(const Lines& lines, const std::vector<int>& rows, Scattered& x) {
    const int crowded = count(x.value) / 6;
    bool dense = x.size > crowded;
    int touched = 0;
    double* const value = x.value.data();
    for (const int row : rows) {
        const double v = value[row];
        if (std::abs(v) <= tolerance::kFactorDust) continue;
        if (dense) {
            for (const auto& [i, l] : lines[row]) value[i] -= v * l;
        } else {
            for (const auto& [i, l] : lines[row]) x.add(i, -v * l);
        }
        touched += 4 + count(lines[row]);
        dense = dense || touched > 3 * crowded;
    }
    if (dense && !rows.empty()) x.find_places();
    work_ += count(rows) + touched + (dense ? count(x.value) : 0);
}

// While few entries are nonzero, the agenda's bits lead from each to the next. Once it fills up, it
// is quicker to look at all that remain.
template <bool kForwards>
void Factor::substitute_upper(const Lines& lines, Scattered& x) {
    const Order& order = upper_order_;
    const int places = count(order.rows);
    double* const value = x.value.data();
    int* const index = x.index.data();
    int found = 0;
    int touched = 0;
    const auto settle = [&](int row) -> std::span<const Entry> {
        if (std::abs(value[row]) <= tolerance::kFactorDust) {
            value[row] = 0;
            return {};
        }
        const double v = value[row] *= inverse_pivots_[row];
        index[found++] = row;
        const std::span<const Entry> line = lines[row];
        for (const auto& [i, a] : line) value[i] -= v * a;
        touched += count(line);
        return line;
    };

    int next = kForwards ? 0 : places - 1;
    const int crowded = places / 8;
    if (x.size < crowded) {
        const auto mark = [&](int row) {
            const auto place = static_cast<unsigned>(order.place[row]);
            agenda_[place / 64] |= std::uint64_t{1} << (place % 64);
        };
        for (const int row : x.places()) mark(row);
        const int words = (places + 63) / 64;
        int word = kForwards ? 0 : words - 1;
        next = -1;
        while (word >= 0 && word < words) {
            std::uint64_t& bits = agenda_[word];
            if (bits == 0) {
                word += kForwards ? 1 : -1;
                continue;
            }
            const int bit = kForwards ? std::countr_zero(bits) : 63 - std::countl_zero(bits);
            if (found + touched > crowded) {
                next = (64 * word) + bit;
                std::fill_n(agenda_.begin(), words, 0);
                break;
            }
            bits ^= std::uint64_t{1} << bit;
            for (const Entry& a : settle(order.rows[(64 * word) + bit])) mark(a.index);
        }
    }
    work_ += 20 + (next < 0 ? 0 : places);
    for (; next >= (kForwards ? 0 : order.idle) && next < places; next += kForwards ? 1 : -1) {
        const int row = order.rows[next];
        if (row >= 0 && value[row] != 0) settle(row);
    }
    work_ += touched + (10 * found);
    // No branch for the slacks: which of them are zero is as good as random.
    for (; !kForwards && next >= 0; --next) {
        const int row = order.rows[next];
        if (row < 0) continue;
        const bool counts = std::abs(value[row]) > tolerance::kFactorDust;
        value[row] *= static_cast<double>(counts);
        index[found] = row;
        found += static_cast<int>(counts);
    }
    x.size = found;
}

void Factor::solve(Scattered& x, bool entering) {
    substitute_lower(lower_, lower_order_, x);
    for (int k = 0; k < updates(); ++k) {
        const double sum = dot(etas_[k], x.value);
        if (sum != 0) x.add(eta_rows_[k], -sum);
    }
    work_ += count(etas_.entries) + (3 * updates());
    excess_work_ += count(etas_.entries) + (3 * updates());
    if (entering) {
        spike_.clear();
        for (const int i : x.places()) {
            if (std::abs(x.value[i]) > tolerance::kFactorDust) spike_.push_back({i, x.value[i]});
        }
    }
    substitute_upper<false>(upper_, x);
}

void Factor::solve_transposed(Scattered& y, bool leaving) {
    substitute_upper<true>(upper_rows_, y);
    if (leaving) {
        leaving_row_.clear();
        for (const int i : y.places()) leaving_row_.push_back({i, y.value[i]});
    }
    for (int k = updates() - 1; k >= 0; --k) {
        const double factor = y.value[eta_rows_[k]];
        if (std::abs(factor) <= tolerance::kFactorDust) continue;
        for (const auto& [i, r] : etas_[k]) y.add(i, -factor * r);
        work_ += 2 * count(etas_[k]);
    }
    substitute_lower(lower_rows_, lower_rows_order_, y);
}

// The entering column replaces the row's own at the end of U, and an eta clears the row.
void Factor::update(int row, double pivot) {
    for (const Entry& a : upper_[row]) upper_rows_.erase(a.index, row);
    for (const Entry& a : upper_rows_[row]) upper_.erase(a.index, row);
    work_ += 10 * (count(upper_[row]) + count(upper_rows_[row]) + count(spike_));
    upper_rows_.extents[row].length = 0;
    const int start = count(upper_.entries);
    for (const auto& [i, a] : spike_) {
        if (i == row) continue;
        upper_.entries.push_back({i, a});
        upper_rows_.append(i, {row, a});
    }
    upper_.close(row, start);

    const double old_pivot = 1 / inverse_pivots_[row];
    for (const auto& [i, z] : leaving_row_) {
        if (i != row) etas_.entries.push_back({i, -z * old_pivot});
    }
    etas_.close_row();
    eta_rows_.push_back(row);
    inverse_pivots_[row] /= pivot;
    upper_order_.rows[upper_order_.place[row]] = -1;
    upper_order_.place[row] = count(upper_order_.rows);
    upper_order_.rows.push_back(row);
}

bool Factor::is_stale() const {
    return updates() >= kMostUpdates || (updates() >= 40 && excess_work_ > 2 * build_work_);
}

}  // namespace domsip

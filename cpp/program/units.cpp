#include "program/units.hpp"

#include <functional>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>

#include "program/leaks.hpp"

namespace domsip {
namespace {

// Sizes are binary logarithms here.
constexpr double kNoSize = std::numeric_limits<double>::quiet_NaN();
// A program whose sizes all lie in this range is left alone.
constexpr double kLeastHarmless = -10;
constexpr double kMostHarmless = 17;
// Otherwise all are brought into this one.
constexpr double kLeastScaled = -2;
constexpr double kMostScaled = 4;
// How far a detail of a row lies below the row's size.
constexpr double kCoarseDetail = 6;  // up to here it needs no finer tolerance
constexpr double kFineDetail = 14;   // and the tolerance gets finer by no more than this
constexpr double kDustDetail = 34;   // from here on it is likely to be dust
constexpr double kSureDust = 46;     // and from here on no big-M could explain it
constexpr int kMedianSweeps = 3;

// The small end of a random number, whose large end may only say "no limit in this scenario". A few
// values that fall near zero by chance do not count.
double small_end(const Spread& spread, const Scenarios& scenarios) {
    if (spread.change < 0 || spread.finest >= std::exp2(kLeastScaled) || spread.finest == 0)
        return spread.finest;
    Vector sizes;
    for (int l = 0; l < scenarios.size(); ++l) {
        if (scenarios[l][spread.change] != 0)
            sizes.push_back(std::abs(scenarios[l][spread.change]));
    }
    return std::min(quantile(std::move(sizes), 0.25), std::exp2(kLeastScaled));
}

// What the columns' costs are held against: the benchmark, or the constant if that is zero.
double size_to_make_up(const Program& program, const Hull& hull) {
    const double benchmark = program.benchmark_size();
    if (benchmark > 0 || (program.benchmarks.empty() && program.terms().empty())) return benchmark;
    const double constant = small_end(hull.cost_offset, program.scenarios);
    return constant > tolerance::kDustSize ? constant : 0;
}

/// Rows and continuous columns, joined by their entries. Rows come first.
class SizeGraph {
  public:
    SizeGraph(const Program& program, const Hull& hull)
        : program_(program),
          hull_(hull),
          rows_(count(hull.rows)),
          nodes_(hull.rows.size() + hull.columns.size()) {
        sizes_.nodes.assign(nodes_.size(), kNoSize);
        Vector plain_sizes;
        for (int i = 0; i < rows_; ++i) {
            const bool has_integers = note_row(i);
            if (!has_integers && !std::isnan(nodes_[i].own()))
                plain_sizes.push_back(nodes_[i].own());
        }
        if (!plain_sizes.empty()) usual_ = quantile(std::move(plain_sizes), 0.5);
        sizes_.by_row.transpose_into(count(hull.columns), sizes_.by_column);
        for (int j = 0; j < count(hull.columns); ++j) note_column(j);
    }

    /// A column may add about as much to a quantity as that is held against, if its rows and bounds
    /// say nothing nearer to its unit.
    void suggest_outcomes() {
        suggest(costs(), size_to_make_up(program_, hull_));
        for (int q = 1; q <= count(program_.quantities); ++q)
            suggest(hull_.magnitudes_of(q), program_.benchmark_size(q));
    }

    void take_sizes_from(const Vector& solution) {
        for (int j = 0; j < count(solution); ++j) {
            if (is_exact(j) || std::abs(solution[j]) < std::exp2(kLeastScaled)) continue;
            sizes_.nodes[rows_ + j] = std::log2(std::abs(solution[j]));
            nodes_[rows_ + j].is_measured = true;
        }
        for (int i = 0; i < rows_; ++i) {
            for (const auto& [j, entry] : sizes_.by_row[i]) {
                if (!nodes_[rows_ + j].is_measured) continue;
                sizes_.nodes[i] = std::fmax(sizes_.nodes[i], entry + column_size(j));
                nodes_[i].is_measured = true;
            }
        }
        for (int v = 0; v < count(nodes_); ++v) {
            if (!nodes_[v].is_measured) continue;
            sizes_.for_neighbours(v, [&](int other, double step) {
                offer(other, sizes_.nodes[v] + step, nodes_[std::min(v, other)].converts);
            });
        }
    }

    void find_sizes() {
        for (int v = 0; v < count(nodes_); ++v) {
            if (!may_mean_no_limit(v)) offer(v, nodes_[v].own(), nodes_[v].converts);
        }
        spread();
        for (const Requirement& requirement : program_.requirements) {
            suggest_alike(coefficients_of(requirement));
            spread();
        }
        suggest_alike(costs());
        for (int v = 0; v < count(nodes_); ++v) offer(v, nodes_[v].own());
        spread();
        for (int v = count(nodes_) - 1; v >= 0; --v) {
            offer(v, std::min(0.0, nodes_[v].ceiling));  // nothing at all is known of this part
            spread();
        }
        // The first size to arrive may be a poor one, and errors add up along paths.
        for (int sweep = 0; sweep < kMedianSweeps; ++sweep) {
            for (int v = 0; v < count(nodes_); ++v) move_to_median(v);
        }
    }

    [[nodiscard]] double column_size(int column) const { return sizes_.nodes[rows_ + column]; }

    /// A row's size, or less if it has finer details, or columns that have in other rows.
    [[nodiscard]] Vector row_resolutions() const {
        Vector finest(sizes_.by_column.size());
        for (int j = 0; j < count(finest); ++j) {
            finest[j] = column_size(j);
            for (const auto& [i, entry] : sizes_.by_column[j])
                finest[j] =
                    std::min(finest[j], std::max(detail_of(i) - entry, floor_of(rows_ + j)));
        }
        Vector resolutions(rows_);
        for (int i = 0; i < rows_; ++i) {
            const double dust = sizes_.nodes[i] - kSureDust;
            double least = nodes_[i].least > dust ? nodes_[i].least : kInfinity;
            double largest = -kInfinity;
            for (const auto& [j, entry] : sizes_.by_row[i]) {
                if (entry + column_size(j) <= dust) continue;
                largest = std::max(largest, entry + finest[j]);
                least = std::min(least, entry + column_size(j));
            }
            if (largest == -kInfinity) largest = kInfinity;
            const double detail = std::min(detail_of(i), largest) + kCoarseDetail;
            resolutions[i] = std::clamp(detail, floor_of(i), sizes_.nodes[i]);
            // What looks like dust may be all that matters, so it keeps the user's tolerance.
            resolutions[i] = std::min(resolutions[i], std::max(0.0, least + kCoarseDetail));
        }
        seal_leaks(program_, hull_, sizes_, resolutions);
        return resolutions;
    }

  private:
    struct Node {
        // The range of the sizes that its own numbers show.
        double least = kInfinity;
        double most = -kInfinity;
        double limit = kInfinity;    // no column is larger than its range
        double ceiling = kInfinity;  // a size above this can only come from dust
        bool converts = false;       // a row a x = b y, which ties two sizes together for sure
        bool is_measured = false;

        [[nodiscard]] double own() const {
            return least > most ? kNoSize : std::clamp(0.0, least, most);
        }
    };

    void note(int node, double value) {
        if (value == 0 || !std::isfinite(value)) return;
        const double size = std::log2(std::abs(value));
        nodes_[node].least = std::min(nodes_[node].least, size);
        nodes_[node].most = std::max(nodes_[node].most, size);
    }

    // Integers and data have no unit to choose.
    [[nodiscard]] bool is_exact(int j) const {
        const Hull::Column& column = hull_.columns[j];
        return program_.core.integer[j] != 0 || column.lower.least == column.upper.most;
    }

    // Returns whether the row has integers.
    bool note_row(int i) {
        const Hull::Row& row = hull_.rows[i];
        double largest_step = 0;
        for (const auto& [j, value] : row.terms) {
            if (program_.core.integer[j] != 0)
                largest_step = std::max(largest_step, value.magnitude());
        }
        const double dust = largest_step / std::exp2(kSureDust);
        for (const auto& [j, value] : row.terms) {
            const double entry = value.magnitude();
            if (entry == 0) continue;
            const double least = small_end(value, program_.scenarios);
            if (!is_exact(j)) {
                sizes_.by_row.entries.push_back({j, std::log2(std::clamp(1.0, least, entry))});
                continue;
            }
            const bool integer = program_.core.integer[j] != 0;
            for (const double size : {least, entry}) {
                if (!integer) note(i, size * hull_.columns[j].upper.most);
                if (integer && size > dust) note(i, size);
            }
        }
        sizes_.by_row.close_row();
        nodes_[i].converts =
            row.terms.size() == 2 && row.lower.magnitude() + row.upper.magnitude() == 0;
        for (const Spread& side : {row.lower, row.upper}) {
            for (const double size : {small_end(side, program_.scenarios), side.magnitude()}) {
                note(i, size);
                // What a side holds beside a big-M. A large side's round-off would pass for that.
                const double rest = largest_step > 0 ? std::remainder(size, largest_step) : 0;
                if (size <= tolerance::kLarge || std::abs(rest) > tolerance::kRoundOff * size)
                    note(i, rest);
            }
        }
        note_room_beside_far_origins(i);
        return largest_step > 0;
    }

    // Of time stamps only the differences matter, and a side may be all that shows them.
    void note_room_beside_far_origins(int i) {
        const Hull::Row& row = hull_.rows[i];
        double at_origin = 0;
        double largest = 0;
        for (const auto& [j, value] : row.terms) {
            const Hull::Column& column = hull_.columns[j];
            const double origin = std::max(column.lower.least, std::min(0.0, column.upper.most));
            if (origin == 0) continue;
            if (value.change >= 0) return;
            at_origin += value.most * origin;
            largest = std::max(largest, std::abs(value.most * origin));
        }
        for (const double side :
             {row.lower.least, row.lower.most, row.upper.least, row.upper.most}) {
            const double room = std::abs(side - at_origin);
            if (room * tolerance::kLarge < largest && room > tolerance::kSolveRoundOff * largest)
                note(i, room);
        }
    }

    void note_column(int j) {
        if (is_exact(j)) {
            sizes_.nodes[rows_ + j] = 0;
            return;
        }
        const auto& [lower, upper, cost] = hull_.columns[j];
        const double range = upper.most - lower.least;
        for (const double value :
             {range, lower.least, upper.most, small_end(lower, program_.scenarios),
              small_end(upper, program_.scenarios)}) {
            note(rows_ + j, value);
        }
        Node& node = nodes_[rows_ + j];
        if (range > 0) node.limit = std::log2(range);
        for (const auto& [i, entry] : sizes_.by_column[j]) {
            if (nodes_[i].most > std::log2(tolerance::kDustSize))
                node.ceiling = std::min(node.ceiling, nodes_[i].most - entry + kSureDust);
        }
    }

    // Whether all its own numbers are far, and zero meets them.
    [[nodiscard]] bool may_mean_no_limit(int v) const {
        if (!(nodes_[v].own() > std::log2(tolerance::kFar))) return false;
        const auto allows_zero = [](const auto& limits) {
            return limits.lower.most <= 0 && limits.upper.least >= 0;
        };
        return v < rows_ ? allows_zero(hull_.rows[v]) : allows_zero(hull_.columns[v - rows_]);
    }

    [[nodiscard]] SparseVector costs() const { return hull_.magnitudes_of(0); }

    [[nodiscard]] SparseVector coefficients_of(const Requirement& requirement) const {
        SparseVector sum;
        for (const auto& [j, a] : requirement.linear) sum.push_back({j, std::abs(a)});
        for (const RiskTerm& term : requirement.terms) {
            if (!term.kind.has_unit || term.weight == 0) continue;
            for (const auto& [j, value] : hull_.magnitudes_of(term.quantity))
                sum.push_back({j, term.weight * value});
        }
        return sum;
    }

    void suggest(const SparseVector& sum, double size) {
        for (const auto& [j, value] : sum) {
            if (size > 0) offer(rows_ + j, std::log2(size / value));
        }
    }

    // A column that has no size yet may well add as much to a sum as those that have.
    void suggest_alike(const SparseVector& sum) {
        Vector known;
        for (const auto& [j, value] : sum) {
            const double term = value * std::exp2(column_size(j));
            if (term > 0) known.push_back(term);
        }
        if (!known.empty()) suggest(sum, typical_magnitude(known));
    }

    void offer(int node, double size, bool sure = false) {
        if (std::isnan(size) || !std::isnan(sizes_.nodes[node])) return;
        size = std::min(size, nodes_[node].limit);
        if (size > nodes_[node].ceiling) return;
        const double expected =
            std::clamp(size, std::min(usual_, 2 * kLeastScaled), std::max(usual_, 0.0));
        offers_.emplace(sure ? -1 : std::abs(size - expected), std::abs(size), node, size);
    }

    void spread() {
        while (!offers_.empty()) {
            const int node = std::get<2>(offers_.top());
            const double size = std::get<3>(offers_.top());
            offers_.pop();
            if (!std::isnan(sizes_.nodes[node])) continue;
            sizes_.nodes[node] = size;
            sizes_.for_neighbours(node, [&](int other, double step) {
                offer(other, size + step, nodes_[std::min(node, other)].converts);
            });
        }
    }

    void move_to_median(int v) {
        const Node& node = nodes_[v];
        double& size = sizes_.nodes[v];
        votes_.clear();
        bool tied = node.converts;
        sizes_.for_neighbours(v, [&](int other, double step) {
            votes_.push_back(sizes_.nodes[other] - step);
            tied |= nodes_[other].converts;
        });
        if (votes_.empty() || tied || node.is_measured) return;
        if (node.least <= node.most) votes_.push_back(node.own());
        if (v < rows_) {
            // However many entries of a row are dust, they do not outvote its ordinary terms.
            const double ordinary =
                std::ranges::min(votes_, {}, [&](double vote) { return std::abs(vote - usual_); });
            std::erase_if(votes_, [&](double vote) { return vote < ordinary - kSureDust; });
        }
        for (double& vote : votes_) vote = vote > node.ceiling ? size : vote;
        std::ranges::sort(votes_);
        const int votes = count(votes_);
        size = std::clamp(size, votes_[(votes - 1) / 2], votes_[votes / 2]);
        size = std::min(size, node.limit);
    }

    [[nodiscard]] double floor_of(int node) const {
        return sizes_.nodes[node] - kFineDetail - kCoarseDetail;
    }

    [[nodiscard]] double detail_of(int row) const {
        const double least = nodes_[row].least;
        const double size = sizes_.nodes[row];
        return least < size - kDustDetail ? size : std::min(least, size);
    }

    using Offer = std::tuple<double, double, int, double>;  // two ranks, to whom, and the size

    const Program& program_;
    const Hull& hull_;
    int rows_;
    double usual_ = 0;  // the median size of the rows that can hold no big-M
    std::vector<Node> nodes_;
    Sizes sizes_;
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers_;
    Vector votes_;
};

}  // namespace

Units find_units(const Program& program, const Hull& hull, bool keep_first_stage,
                 const Vector& solution) {
    SizeGraph graph(program, hull);
    if (!solution.empty()) graph.take_sizes_from(solution);
    graph.suggest_outcomes();
    graph.find_sizes();
    Units units{graph.row_resolutions(), Vector(hull.columns.size())};
    for (int j = keep_first_stage ? program.first_columns : 0; j < count(hull.columns); ++j)
        units.columns[j] = graph.column_size(j);

    const auto harmless = [](double size) {
        return size >= kLeastHarmless && size <= kMostHarmless;
    };
    if (std::ranges::all_of(units.rows, harmless) && std::ranges::all_of(units.columns, harmless))
        return {};
    for (Vector* sizes : {&units.rows, &units.columns}) {
        for (double& size : *sizes)
            size = std::exp2(std::round(size - std::clamp(size, kLeastScaled, kMostScaled)));
    }
    return units;
}

bool forces_large_values(const Hull& hull) {
    constexpr int kManyRows = 20;
    Vector forced;
    for (const Hull::Row& row : hull.rows) {
        const double side = std::max(row.lower.most, -row.upper.least);
        if (side > 0) forced.push_back(side);
    }
    return count(forced) >= kManyRows && quantile(std::move(forced), 0.5) > tolerance::kLarge;
}

void change_units(Program& program, const Units& units) {
    LinearModel& core = program.core;
    for (int j = 0; j < core.columns(); ++j) {
        core.cost[j] *= units.columns[j];
        core.box.lower[j] /= units.columns[j];
        core.box.upper[j] /= units.columns[j];
        if (j < program.first_columns) program.objective.linear[j] *= units.columns[j];
    }
    for (Quantity& quantity : program.quantities) {
        for (auto& [j, a] : quantity.coefficients) a *= units.columns[j];
    }
    for (Requirement& requirement : program.requirements) {
        for (auto& [j, a] : requirement.linear) a *= units.columns[j];
    }
    for (int i = 0; i < core.rows(); ++i) {
        core.row_lower[i] /= units.rows[i];
        core.row_upper[i] /= units.rows[i];
        for (int at = core.matrix.start[i]; at < core.matrix.start[i + 1]; ++at) {
            Entry& entry = core.matrix.entries[at];
            entry.value *= units.columns[entry.index] / units.rows[i];
        }
    }
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        const auto [slot, i, j, quantity] = program.scenarios.changes[r];
        double factor = j < 0 ? 1 : units.columns[j];
        if (slot == Slot::kColumnLower || slot == Slot::kColumnUpper) factor = 1 / factor;
        if (i >= 0) factor /= units.rows[i];
        if (factor != 1)
            program.scenarios.for_values_of(r, [&](double& value) { value *= factor; });
    }
}

}  // namespace domsip

#include "scenario/blocks.hpp"

#include <algorithm>
#include <numeric>

#include "program/disjoint_sets.hpp"
#include "program/hull.hpp"
#include "scenario/strengthen.hpp"

namespace domsip {
namespace {

// Linear blocks are joined up to this many rows, as each solve has a fixed cost.
constexpr int kRowsToJoin = 24;

using Row = Hull::Row;
using Term = Hull::Term;

struct Part {
    std::vector<int> rows;     // within the second stage
    std::vector<int> columns;  // within the second stage
    bool integer = false;
};

std::vector<Part> connected_parts(const Program& program, const std::vector<Row>& rows,
                                  bool split) {
    const int columns = program.second_columns();
    const int size = columns + count(rows);
    DisjointSets sets(size);
    for (int i = 0; i < count(rows); ++i) {
        for (const Term& term : rows[i].terms) {
            const int j = term.column - program.first_columns;
            if (j >= 0) sets.join(columns + i, j);
        }
    }
    std::vector<Part> parts(split ? 0 : 1);
    std::vector<int> part_of(size, split ? -1 : 0);
    for (int v = 0; v < size; ++v) {
        int& place = part_of[sets.find(v)];
        if (place < 0) {
            place = count(parts);
            parts.emplace_back();
        }
        if (v >= columns) {
            parts[place].rows.push_back(v - columns);
        } else {
            parts[place].columns.push_back(v);
            parts[place].integer |= program.core.integer[program.first_columns + v] != 0;
        }
    }
    return parts;
}

std::vector<Part> join_small_parts(std::vector<Part> parts) {
    std::vector<Part> joined;
    int open = -1;
    for (Part& part : parts) {
        if (part.integer || count(part.rows) > kRowsToJoin) {
            joined.push_back(std::move(part));
            continue;
        }
        if (open < 0 || count(joined[open].rows) + count(part.rows) > kRowsToJoin) {
            open = count(joined);
            joined.emplace_back();
        }
        Part& into = joined[open];
        into.rows.insert(into.rows.end(), part.rows.begin(), part.rows.end());
        into.columns.insert(into.columns.end(), part.columns.begin(), part.columns.end());
    }
    for (Part& part : joined) std::ranges::sort(part.columns);
    std::ranges::stable_sort(
        joined, {}, [](const Part& part) { return std::pair(part.integer, part.columns.size()); });
    return joined;
}

std::vector<int> links_of(const std::vector<Row>& rows, const std::vector<int>& which, int first) {
    std::vector<int> links;
    for (const int i : which) {
        for (const Term& term : rows[i].terms) {
            if (term.column < first) links.push_back(term.column);
        }
    }
    std::ranges::sort(links);
    links.erase(std::unique(links.begin(), links.end()), links.end());
    return links;
}

void note_roles(const Program& program, const Row& row, const std::vector<int>& local,
                Block& block) {
    const auto is_link = [&](const Term& term) { return term.column < program.first_columns; };
    const bool has_lower = row.lower.most > -kInfinity;
    const bool has_upper = row.upper.least < kInfinity;
    const bool alone = std::ranges::count_if(row.terms, is_link) == 1;
    const bool discrete = std::ranges::all_of(row.terms, [&](const Term& term) {
        return is_link(term) || program.core.integer[term.column] != 0;
    });
    for (const Term& term : row.terms) {
        if (!is_link(term)) continue;
        LinkRole& role = block.roles[local[term.column] - block.own()];
        const Spread& entry = term.value;
        role.more_helps &= !(has_upper && entry.most > 0) && !(has_lower && entry.least < 0);
        role.less_helps &= !(has_upper && entry.least < 0) && !(has_lower && entry.most > 0);
        role.alone &= alone;
        role.discrete &= discrete;
        role.steepest = std::max(role.steepest, entry.magnitude());
    }
}

// `local` receives the place in the block of each of its columns and links.
Block make_block(const Program& program, const std::vector<Row>& rows, const Part& part,
                 const std::vector<int>& all_links, std::vector<int>& local) {
    const LinearModel& core = program.core;
    Block block;
    block.columns = part.columns;
    block.rows = part.rows;
    block.integer = part.integer;
    const auto add_column = [&](int j, double cost) {
        local[j] = block.model.add_column(cost, core.box.lower[j], core.box.upper[j],
                                          core.integer[j] != 0);
    };
    for (const int j : part.columns)
        add_column(program.first_columns + j, core.cost[program.first_columns + j]);
    for (const int j : links_of(rows, part.rows, program.first_columns)) {
        add_column(j, 0);
        block.links.push_back(
            static_cast<int>(std::ranges::lower_bound(all_links, j) - all_links.begin()));
    }
    block.roles.resize(block.links.size());
    SparseVector& entries = block.model.matrix.entries;
    for (const int i : part.rows) {
        for (const Term& term : rows[i].terms) {
            if (term.value.change >= 0)
                block.patches.push_back({Slot::kMatrix, term.value.change, count(entries)});
            entries.push_back({local[term.column], term.value.most});
        }
        block.model.close_row(core.row_lower[program.first_rows + i],
                              core.row_upper[program.first_rows + i]);
        note_roles(program, rows[i], local, block);
    }
    block.random_matrix = !block.patches.empty();
    block.random_own_matrix = std::ranges::any_of(block.patches, [&](const Block::Patch& patch) {
        return entries[patch.position].index < block.own();
    });
    block.piecewise_constant =
        block.integer && std::ranges::all_of(block.roles, &LinkRole::discrete);
    return block;
}

void add_part(const Program& program, int quantity, const std::vector<int>& block_of,
              const std::vector<int>& local, std::vector<Block>& blocks) {
    for (Block& block : blocks) block.parts.emplace_back();
    for (const auto& [j, a] : nonzeros(fixed_coefficients(program, quantity))) {
        if (j >= program.first_columns) blocks[block_of[j]].parts.back().push_back({local[j], a});
    }
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        const Change& change = program.scenarios.changes[r];
        if (!is_change_of(change, quantity) || change.column < program.first_columns) continue;
        Block& block = blocks[block_of[change.column]];
        block.part_patches.push_back(
            {Slot::kQuantity, r, local[change.column], count(block.parts) - 1});
    }
}

}  // namespace

void Block::load(std::span<const double> scenario, LinearModel& copy) const {
    for (const auto& [slot, change, at, part] : patches) {
        const double value = scenario[change];
        if (slot == Slot::kRowLower || slot == Slot::kRowBoth) copy.row_lower[at] = value;
        if (slot == Slot::kRowUpper || slot == Slot::kRowBoth) copy.row_upper[at] = value;
        if (slot == Slot::kMatrix) copy.matrix.entries[at].value = value;
        if (slot == Slot::kCost) copy.cost[at] = value;
        if (slot == Slot::kColumnLower) copy.box.lower[at] = value;
        if (slot == Slot::kColumnUpper) copy.box.upper[at] = value;
    }
    int network = -1;
    double total = 0;
    for (const FlowEntry& entry : flow_entries) {
        if (std::exchange(network, entry.network) != entry.network)
            total = networks[network].total(copy.row_lower, copy.row_upper);
        copy.matrix.entries[copy.matrix.start[entry.row]].value = -entry.factor * total;
    }
}

void Block::weigh(std::span<const double> scenario, const Vector& weights, Vector& cost) const {
    std::ranges::fill(cost, 0);
    for (int k = 0; k < count(parts); ++k) {
        if (weights[k] == 0) continue;
        for (const auto& [j, a] : parts[k]) cost[j] += weights[k] * a;
    }
    for (const Patch& patch : part_patches)
        cost[patch.position] += weights[patch.part] * scenario[patch.change];
}

void Block::measure(std::span<const double> scenario, std::span<const double> solution,
                    Vector& amounts) const {
    amounts.clear();
    for (const SparseVector& part : parts) amounts.push_back(dot(part, solution));
    for (const Patch& patch : part_patches)
        amounts[patch.part] += scenario[patch.change] * solution[patch.position];
}

void Block::aim_mixings(std::span<const double> point, LinearModel& copy) const {
    for (const Mixing& mixing : mixings) {
        const auto entries = std::span(copy.matrix.entries)
                                 .subspan(copy.matrix.start[mixing.row], mixing.steps.size());
        copy.row_upper[mixing.row] = mixing.write(point, own(), entries);
    }
}

bool Block::same_data(std::span<const double> one, std::span<const double> other) const {
    const auto agrees = [&](const Patch& patch) {
        return one[patch.change] == other[patch.change];
    };
    return std::ranges::all_of(patches, agrees) && std::ranges::all_of(part_patches, agrees);
}

Decomposition::Decomposition(const Program& program, bool split) {
    const int first = program.first_columns;
    const Hull hull(program);
    const std::vector<Row> rows(hull.rows.begin() + program.first_rows, hull.rows.end());
    std::vector<int> all_rows(rows.size());
    std::iota(all_rows.begin(), all_rows.end(), 0);
    links = links_of(rows, all_rows, first);
    for (const CouplingRow& row :
         std::span(program.coupling).first(split ? program.coupling.size() : 0)) {
        for (const Entry& entry : row.linear) links.push_back(entry.index);
    }
    std::ranges::sort(links);
    links.erase(std::unique(links.begin(), links.end()), links.end());

    std::vector<int> local(program.core.columns());
    std::vector<int> block_of_column(program.core.columns());
    std::vector<std::pair<int, int>> place_of_row(rows.size());
    for (const Part& part : join_small_parts(connected_parts(program, rows, split))) {
        for (const int j : part.columns) block_of_column[first + j] = count(blocks);
        for (int k = 0; k < count(part.rows); ++k) place_of_row[part.rows[k]] = {count(blocks), k};
        blocks.push_back(make_block(program, rows, part, links, local));
    }
    for (int r = 0; r < count(program.scenarios.changes); ++r) {
        const auto [slot, i, j, quantity] = program.scenarios.changes[r];
        if (slot == Slot::kMatrix || slot == Slot::kQuantity) continue;
        if (j >= first) blocks[block_of_column[j]].patches.push_back({slot, r, local[j]});
        if (i < 0) continue;
        const auto [block, row] = place_of_row[i - program.first_rows];
        blocks[block].patches.push_back({slot, r, row});
    }

    if (!program.coupling.empty()) {
        add_part(program, 0, block_of_column, local, blocks);
        for (const CouplingRow& row : program.coupling)
            add_part(program, row.quantity, block_of_column, local, blocks);
    }

    if (split && program.may_strengthen) strengthen(program, hull, *this);

    roles.resize(links.size());
    meets_integers.resize(links.size());
    helpful.resize(links.size(), 1);
    for (const CouplingRow& row :
         std::span(program.coupling).first(split ? program.coupling.size() : 0)) {
        for (const auto& [j, a] : row.linear) {
            if (a > 0) helpful[std::ranges::lower_bound(links, j) - links.begin()] = 0;
        }
    }
    for (const Block& block : blocks) {
        for (int k = 0; k < count(block.links); ++k) {
            if (!block.roles[k].more_helps) helpful[block.links[k]] = 0;
        }
        piecewise_constant &= block.piecewise_constant || block.links.empty();
        if (!block.integer) continue;
        integer = true;
        for (int k = 0; k < count(block.links); ++k) {
            LinkRole& role = roles[block.links[k]];
            role.more_helps &= block.roles[k].more_helps;
            role.less_helps &= block.roles[k].less_helps;
            role.alone &= block.roles[k].alone;
            role.discrete &= block.piecewise_constant;
            role.steepest = std::max(role.steepest, block.roles[k].steepest);
            meets_integers[block.links[k]] = 1;
            const int j = links[block.links[k]];
            const double range = program.core.box.upper[j] - program.core.box.lower[j];
            needs_boxes |= range > (program.core.integer[j] != 0 ? 1 : 0);
        }
    }
}

Vector Decomposition::restrict(std::span<const double> x) const {
    Vector part;
    part.reserve(links.size());
    for (const int j : links) part.push_back(x[j]);
    return part;
}

}  // namespace domsip

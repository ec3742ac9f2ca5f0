#include "scenario/strengthen.hpp"

#include <algorithm>
#include <utility>

#include "scenario/probing.hpp"

namespace domsip {
namespace {

constexpr std::int64_t kVisitsPerEntry = 300;
constexpr std::int64_t kVisitsInAll = 20'000'000;

int position_in(const std::vector<int>& sorted, int value) {
    return static_cast<int>(std::ranges::lower_bound(sorted, value) - sorted.begin());
}

// A model that admits the recourse of every scenario. Rows with a random entry say nothing in it.
LinearModel widest_model(const Program& program, const Hull& hull, const Block& block) {
    LinearModel model = block.model;
    for (int j = 0; j < block.own(); ++j) {
        const Hull::Column& column = hull.columns[program.first_columns + block.columns[j]];
        model.box.lower[j] = column.lower.least;
        model.box.upper[j] = column.upper.most;
    }
    for (int i = 0; i < model.rows(); ++i) {
        const Hull::Row& row = hull.rows[program.first_rows + block.rows[i]];
        const bool random = std::ranges::any_of(
            row.terms, [](const Hull::Term& term) { return term.value.change >= 0; });
        model.row_lower[i] = random ? -kInfinity : row.lower.least;
        model.row_upper[i] = random ? kInfinity : row.upper.most;
    }
    return model;
}

// Whether something else writes or reads a row's sides: a scenario, or a network's total flow.
std::vector<bool> rows_to_keep(const Program& program, const Hull& hull, const FlowBounds& flows) {
    std::vector<bool> kept;
    for (const Hull::Row& row : std::span(hull.rows).subspan(program.first_rows))
        kept.push_back(row.lower.change >= 0 || row.upper.change >= 0);
    for (const FlowNetwork& network : flows.networks) {
        for (const Entry& node : network.gains) kept[node.index - program.first_rows] = true;
    }
    return kept;
}

// A mixing takes the place of the row that it tightens, unless that must be kept.
void add_mixings(const std::vector<bool>& kept, Block& block) {
    if (block.mixings.empty()) return;
    LinearModel& model = block.model;
    std::vector<const Mixing*> replacing(model.rows());
    for (Mixing& mixing : block.mixings) {
        if (mixing.row < 0 || kept[block.rows[mixing.row]]) {
            mixing.row = count(replacing);
            replacing.push_back(nullptr);
        }
        replacing[mixing.row] = &mixing;
    }
    const LinearModel old = model;
    std::vector<int> moved_to(old.matrix.entries.size());
    model.keep_first_rows(0);
    SparseVector& entries = model.matrix.entries;
    for (int i = 0; i < count(replacing); ++i) {
        if (const Mixing* mixing = replacing[i]) {
            // The links' entries and the side are written for each point.
            for (const Mixing::Step& step : mixing->steps) entries.push_back({step.link, 0});
            model.add_row(mixing->sum, -kInfinity, mixing->top);
            continue;
        }
        for (int at = old.matrix.start[i]; at < old.matrix.start[i + 1]; ++at)
            moved_to[at] = count(entries) + at - old.matrix.start[i];
        model.add_row(old.matrix[i], old.row_lower[i], old.row_upper[i]);
    }
    for (Block::Patch& patch : block.patches) {
        if (patch.slot == Slot::kMatrix) patch.position = moved_to[patch.position];
    }
}

void add_flow_bounds(const Program& program, FlowBounds found, Decomposition& structure) {
    std::vector<Block>& blocks = structure.blocks;
    std::vector<int> block_of(program.second_columns());
    std::vector<int> place_of_row(program.core.rows());
    for (int b = 0; b < count(blocks); ++b) {
        for (const int j : blocks[b].columns) block_of[j] = b;
        for (int i = 0; i < count(blocks[b].rows); ++i)
            place_of_row[program.first_rows + blocks[b].rows[i]] = i;
    }

    std::ranges::stable_sort(found.bounds, {}, &FlowBound::network);
    int last_network = -1;
    for (const auto& [column, link, factor, network] : found.bounds) {
        Block& block = blocks[block_of[column - program.first_columns]];
        if (block.integer) continue;
        if (std::exchange(last_network, network) != network) {
            for (Entry& node : block.networks.emplace_back(found.networks[network]).gains)
                node.index = place_of_row[node.index];
        }
        block.flow_entries.push_back({count(block.networks) - 1, block.model.rows(), factor});
        const int copy = block.own() + position_in(block.links, position_in(structure.links, link));
        const int flow = position_in(block.columns, column - program.first_columns);
        block.model.add_row(SparseVector{{copy, -factor}, {flow, 1}}, -kInfinity, 0);
        block.random_matrix = true;
    }
    for (int b = 1; b < count(blocks); ++b)
        blocks[b].first_flow_entry =
            blocks[b - 1].first_flow_entry + count(blocks[b - 1].flow_entries);
}

}  // namespace

void strengthen(const Program& program, const Hull& hull, Decomposition& structure) {
    const auto is_integer = [&](int j) { return program.core.integer[j] != 0; };
    if (std::ranges::none_of(structure.links, is_integer)) return;
    FlowBounds flows(program, hull);
    const std::vector<bool> kept = rows_to_keep(program, hull, flows);
    // A stop cannot end probing, since all ranks must find the same rows. So it has a cap.
    const std::int64_t visits = std::clamp<std::int64_t>(
        kVisitsInAll / (1 + std::ssize(program.core.matrix.entries)), 1, kVisitsPerEntry);
    for (Block& block : structure.blocks) {
        if (block.integer) continue;
        Probing found = probe_links(widest_model(program, hull, block), block.own(),
                                    visits * count(block.model.matrix.entries));
        block.mixings = std::move(found.mixings);
        add_mixings(kept, block);
        for (int i = 0; i < found.induced.rows(); ++i) {
            for (const auto& [j, a] : found.induced.matrix[i])
                structure.induced.matrix.entries.push_back(
                    {structure.links[block.links[j - block.own()]], a});
            structure.induced.close_row(-kInfinity, found.induced.row_upper[i]);
        }
    }
    add_flow_bounds(program, std::move(flows), structure);
}

}  // namespace domsip

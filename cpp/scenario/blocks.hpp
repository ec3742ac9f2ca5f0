#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "program/program.hpp"
#include "scenario/flow_bounds.hpp"
#include "scenario/mixing.hpp"

namespace domsip {

/// How a *link*, a first-stage column that the recourse sees, acts on some rows.
struct LinkRole {
    bool more_helps = true;  // raising it never makes a row harder to meet
    bool less_helps = true;
    bool alone = true;     // no other link shares a row with it
    bool discrete = true;  // only integer recourse shares a row with it
    double steepest = 1;   // its largest entry, if that is more
};

/// A part of the recourse that is independent of the rest once the first stage is fixed.
///
/// Its model holds its own columns and then a copy of each link it sees, at no cost. Fixing the
/// copies gives the recourse at a point, and their reduced costs its slope.
struct Block {
    struct Patch {
        Slot slot;
        int change;
        int position;  // in the model's array for that slot
        int part = 0;  // for `Slot::kQuantity`
    };

    /// The link's entry in the row of a `FlowBound`: minus `factor` times the network's flow.
    struct FlowEntry {
        int network;
        int row;
        double factor;
    };

    LinearModel model;
    std::vector<int> columns;  // counted within the second stage, ascending
    std::vector<int> rows;     // likewise, in the model's order and without those added to it
    std::vector<int> links;    // positions in `Decomposition::links`
    std::vector<LinkRole> roles;
    std::vector<Patch> patches;
    /// If the program has coupling rows: the cost and then each row's quantity, over the block's
    /// own columns and without what is random.
    std::vector<SparseVector> parts;
    std::vector<Patch> part_patches;
    std::vector<Mixing> mixings;
    std::vector<FlowNetwork> networks;    // in the block's rows
    std::vector<FlowEntry> flow_entries;  // by network
    int first_flow_entry = 0;             // how many the blocks before it have

    bool integer = false;
    bool piecewise_constant = false;  // its cost is a step function of the links
    bool random_matrix = false;
    bool random_own_matrix = false;  // in its own columns, and not only in the links

    [[nodiscard]] int own() const { return count(columns); }
    /// Writes a scenario's values into a copy of `model`, which may have gained rows and columns.
    void load(std::span<const double> scenario, LinearModel& copy) const;
    /// Makes `cost` the sum of the parts with these weights.
    void weigh(std::span<const double> scenario, const Vector& weights, Vector& cost) const;
    /// What a solution adds to each part.
    void measure(std::span<const double> scenario, std::span<const double> solution,
                 Vector& amounts) const;
    /// Gives a copy of `model` the mixing rows that are tightest at these values of its links.
    void aim_mixings(std::span<const double> point, LinearModel& copy) const;
    [[nodiscard]] bool same_data(std::span<const double> one, std::span<const double> other) const;
};

/// The structure found in the second stage.
struct Decomposition {
    /// Without `split`, the whole second stage is one block.
    explicit Decomposition(const Program& program, bool split = true);

    /// The links' part of a first-stage vector.
    [[nodiscard]] Vector restrict(std::span<const double> x) const;

    /// The first-stage columns that the recourse or a coupling row sees, ascending.
    std::vector<int> links;
    std::vector<Block> blocks;                 // the linear ones first, then by size
    std::vector<LinkRole> roles;               // of each link, over all blocks with integers
    std::vector<std::uint8_t> meets_integers;  // whether a block with integers sees the link
    std::vector<std::uint8_t> helpful;  // whether more of it never hurts a block or a coupling row
    LinearModel induced;                // rows on the first stage that the recourse implies
    bool integer = false;               // some block has integers
    bool piecewise_constant = true;     // every block that has links is so
    bool needs_boxes = false;           // some link that meets integers has more than two values
};

}  // namespace domsip

#pragma once

#include <span>
#include <vector>

#include "program/linear_model.hpp"

namespace domsip {

/// The optima of one block of one scenario over boxes of its links.
///
/// An optimum over a box is also one over any smaller box that its solution still fits.
class BoxCache {
  public:
    struct Range {
        double lower;
        double upper;
    };
    struct Side {
        Range solved;  // the link's range when the block was solved
        Range fits;    // where the link may lie for the solution to stay feasible
        double slip = tolerance::kSameValue;  // by how much it may miss that
    };
    struct Optimum {
        double bound;
        double value;
        SparseVector solution;
    };

    /// The record that answers `box`, or -1.
    int find(std::span<const Range> box);
    /// Overwrites the oldest record once there are `capacity`.
    int add(std::span<const Side> sides, Optimum optimum, int capacity);

    [[nodiscard]] const Optimum& optimum(int record) const { return optima_[record]; }
    [[nodiscard]] std::span<const Side> sides(int record) const {
        const std::size_t links = sides_.size() / optima_.size();
        return std::span(sides_).subspan(record * links, links);
    }

  private:
    std::vector<Side> sides_;
    std::vector<Optimum> optima_;
    int last_found_ = 0;
    int added_ = 0;
};

}  // namespace domsip

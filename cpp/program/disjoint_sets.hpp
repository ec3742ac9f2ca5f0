#pragma once

#include <numeric>
#include <vector>

namespace domsip {

/// The numbers below a size, in sets that can only be joined. At first each is alone.
class DisjointSets {
  public:
    explicit DisjointSets(int size) : parent_(size) {
        std::iota(parent_.begin(), parent_.end(), 0);
    }

    /// The member that stands for the set of this one.
    int find(int member) {
        while (parent_[member] != member) member = parent_[member] = parent_[parent_[member]];
        return member;
    }
    void join(int one, int other) {
        const int root = find(other);
        parent_[find(one)] = root;
    }

  private:
    std::vector<int> parent_;
};

}  // namespace domsip

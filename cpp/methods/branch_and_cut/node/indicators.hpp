#pragma once

#include <map>
#include <span>
#include <vector>

#include "master/master.hpp"

namespace domsip {

/// "This scenario counts as above this point of this term's benchmark."
struct Indicator {
    int term;
    int point;
    int scenario;

    auto operator<=>(const Indicator&) const = default;
};

/// The indicators that have a column in the master. Only those get one that a cut has needed.
class Indicators {
  public:
    explicit Indicators(const Master& master) : first_column_(master.columns()) {}

    /// In the order of their columns.
    [[nodiscard]] const std::vector<Indicator>& all() const { return all_; }
    [[nodiscard]] const Indicator& at(int column) const { return all_[column - first_column_]; }
    /// It is -1 if there is none.
    [[nodiscard]] int column_of(const Indicator& indicator) const {
        const auto found = columns_.find(indicator);
        return found == columns_.end() ? -1 : found->second;
    }

    /// Returns how many of them are new.
    int add(std::span<const Indicator> wanted) {
        const int before = count(all_);
        for (const Indicator& indicator : wanted) {
            if (columns_.emplace(indicator, first_column_ + count(all_)).second)
                all_.push_back(indicator);
        }
        return count(all_) - before;
    }

    /// Fixes those that the levels decide.
    void confine(const Levels& levels, Box& box) const {
        for (int j = first_column_; j < first_column_ + count(all_); ++j) {
            const auto [term, point, scenario] = at(j);
            const LevelRange range = levels.range(term, scenario);
            box.lower[j] = range.least > point ? 1 : 0;
            box.upper[j] = range.most > point ? 1 : 0;
        }
    }

  private:
    int first_column_;
    std::vector<Indicator> all_;
    std::map<Indicator, int> columns_;
};

}  // namespace domsip

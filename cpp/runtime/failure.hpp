#pragma once

#include <stdexcept>
#include <string>

namespace domsip {

/// The solver cannot go on. Nothing was proved.
struct Failure : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// What was asked for would not fit in memory. Thrown before anything is built.
struct TooLarge : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// The method that was asked for cannot handle this problem.
struct Unsupported : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// It could, if this column had a bound.
struct MissingBound : Unsupported {
    MissingBound(const std::string& need, int unbounded_column, bool lacks_upper)
        : Unsupported(need), column(unbounded_column), is_upper(lacks_upper) {}

    int column;
    bool is_upper;
};

}  // namespace domsip

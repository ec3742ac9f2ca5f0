#pragma once

#include <stdexcept>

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

}  // namespace domsip

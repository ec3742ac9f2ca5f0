#pragma once

#include <algorithm>

namespace domsip {

/// Makes tries that do not pay ever rarer.
class Backoff {
  public:
    /// It leaves out up to about 2 to the power of `most_doublings` tries in a row.
    explicit Backoff(int most_doublings) : most_doublings_(most_doublings) {}

    /// Counts a chance to try, and returns whether to leave it out.
    bool skips() { return to_skip_-- > 0; }
    void note(bool paid) {
        failures_ = paid ? 0 : std::min(failures_ + 1, most_doublings_);
        to_skip_ = (1 << failures_) - 1;
    }

  private:
    int most_doublings_;
    int failures_ = 0;
    int to_skip_ = 0;
};

}  // namespace domsip

#pragma once

#include <cstdint>

#include "methods/local_search/local_search.hpp"

namespace domsip {

/// Runs the local search beside a method, on a core that the method's scenario loop leaves idle.
///
/// It has a search of its own, and the two exchange decisions only when the method's work passes
/// marks that were set in advance. So the answer is the same if one thread does both in turn.
class Errand {
  public:
    /// `master` has been solved.
    Errand(Search& main, const Master& master);
    ~Errand();
    Errand(const Errand&) = delete;
    Errand& operator=(const Errand&) = delete;

    [[nodiscard]] bool is_due() const { return main_.work() >= due_; }
    /// Waits for the turn under way and takes what it found. Then starts the next, given the
    /// method's master as it stands.
    void exchange(const Master* master);

  private:
    void take_in();
    void send_out();

    Search& main_;
    Stop stop_;
    Hooks silent_;
    Search own_;
    LocalSearch local_search_;
    bool is_out_ = false;
    std::int64_t due_ = 0;
    std::int64_t granted_ = 0;    // the work that it may have done by the end of its turn
    std::int64_t gained_at_ = 0;  // its work when it last had the best decision
    Effort reported_;
};

}  // namespace domsip

#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/stop.hpp"
#include "scenario/executor.hpp"

namespace domsip {

/// Rank 0's link to the other ranks. Every `send` is followed by one `receive`.
class Transport {
  public:
    Transport() = default;
    Transport(const Transport&) = delete;
    Transport& operator=(const Transport&) = delete;
    virtual ~Transport() = default;

    [[nodiscard]] virtual int size() const = 0;
    /// Whether any thread may call it, one at a time.
    [[nodiscard]] virtual bool allows_threads() const = 0;
    /// One for each other rank. An empty one is not sent, and has an empty reply.
    virtual void send(const std::vector<std::string>& requests) = 0;
    virtual bool ready() = 0;
    virtual void cancel() = 0;
    virtual std::vector<std::string> receive() = 0;

    /// Runs one lane's round once the other's is over. So the ranks work for one lane while rank 0
    /// solves the master of the other. After a round has thrown, all later ones throw the same.
    Reply in_turn(Stop& stop, const std::function<Reply()>& round);

  private:
    std::mutex mutex_;
    std::condition_variable free_;
    bool is_busy_ = false;
    std::exception_ptr error_;
};

/// Spreads each batch over ranks. Groups of scenarios are dealt out in turn, once and for all, so
/// that a rank keeps the bases and caches of its own.
class RankExecutor final : public Executor {
  public:
    RankExecutor(Executor& local, Transport& transport, Groups groups, Stop& stop)
        : local_(local), transport_(transport), groups_(groups), stop_(stop) {}

    Reply run(const Batch& batch) override;
    [[nodiscard]] double share_done() const override { return local_.share_done(); }

  private:
    Reply run_round(const Batch& batch, const std::vector<std::vector<int>>& positions);

    Executor& local_;
    Transport& transport_;
    Groups groups_;
    Stop& stop_;
};

/// Another rank's side of `RankExecutor::run`.
std::string serve_request(std::string_view request,
                          const std::function<Reply(const Batch&)>& answer, Stop& stop);

}  // namespace domsip

#include "scenario/rank_executor.hpp"

#include <chrono>
#include <thread>

#include "scenario/wire.hpp"

namespace domsip {

Reply Transport::in_turn(Stop& stop, const std::function<Reply()>& round) {
    std::unique_lock lock(mutex_);
    while (!free_.wait_for(lock, std::chrono::milliseconds(20), [&] { return !is_busy_; })) {
        lock.unlock();
        stop.requested();  // keeps the heartbeat going
        lock.lock();
    }
    if (error_) std::rethrow_exception(error_);
    is_busy_ = true;
    lock.unlock();
    Reply reply;
    std::exception_ptr error;
    try {
        reply = round();
    } catch (...) {
        error = std::current_exception();
    }
    lock.lock();
    error_ = error;
    is_busy_ = false;
    free_.notify_one();
    if (error) std::rethrow_exception(error);
    return reply;
}

Reply RankExecutor::run(const Batch& batch) {
    std::vector<std::vector<int>> positions(transport_.size());
    for (int at = 0; at < count(batch.scenarios); ++at)
        positions[groups_.of(batch.scenarios[at]) % transport_.size()].push_back(at);
    if (positions.front().size() == batch.scenarios.size()) return local_.run(batch);
    return transport_.in_turn(stop_, [&] { return run_round(batch, positions); });
}

Reply RankExecutor::run_round(const Batch& batch, const std::vector<std::vector<int>>& positions) {
    Reply reply(batch);
    if (stop_.requested()) return reply;
    const std::vector<Batch> parts = batch.deal(positions);
    const int ranks = count(parts);
    std::vector<std::string> requests(ranks - 1);
    for (int rank = 1; rank < ranks; ++rank) {
        if (positions[rank].empty()) continue;
        wire::put(requests[rank - 1], stop_.remaining());
        requests[rank - 1] += wire::encode(parts[rank]);
    }
    transport_.send(requests);
    reply.insert(positions.front(), local_.run(parts.front()));

    const double waiting_since = stop_.elapsed();
    bool cancelled = false;
    while (!transport_.ready()) {
        if (stop_.requested() && !cancelled) {
            transport_.cancel();
            cancelled = true;
        }
        if (stop_.elapsed() - waiting_since > 0.005)
            std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    const std::vector<std::string> replies = transport_.receive();
    if (count(replies) != ranks - 1) throw Failure("a rank did not reply");
    for (int rank = 1; rank < ranks; ++rank) {
        if (positions[rank].empty()) continue;
        auto part = wire::decode<Reply>(replies[rank - 1]);
        if (part.lower.size() != positions[rank].size())
            throw Failure("the ranks hold different problems");
        reply.insert(positions[rank], std::move(part));
    }
    return reply;
}

std::string serve_request(std::string_view request,
                          const std::function<Reply(const Batch&)>& answer, Stop& stop) {
    double seconds = 0;
    wire::take(request, seconds);
    stop.renew(seconds);
    return wire::encode(answer(wire::decode<Batch>(request)));
}

}  // namespace domsip

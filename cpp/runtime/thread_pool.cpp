#include "runtime/thread_pool.hpp"

#include <chrono>
#include <utility>

namespace domsip {
namespace {

// A batch often takes less time than waking a thread does, so both sides spin before they sleep.
template <class Condition>
void spin_until(Condition condition) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(300);
    while (!condition() && std::chrono::steady_clock::now() < end) std::this_thread::yield();
}

}  // namespace

ThreadPool::ThreadPool(int workers) {
    try {
        for (int worker = 1; worker < workers; ++worker) {
            threads_.emplace_back([this, worker] { serve(worker); });
        }
    } catch (...) {
        join();
        throw;
    }
}

ThreadPool::~ThreadPool() { join(); }

void ThreadPool::join() {
    {
        const std::scoped_lock lock(mutex_);
        closing_ = true;
        ++round_;
    }
    posted_.notify_all();
    for (auto& thread : threads_) thread.join();
}

void ThreadPool::run(int tasks, const Task& task, Stop& stop) {
    std::unique_lock lock(mutex_);
    task_ = &task;
    tasks_ = tasks;
    next_ = 0;
    if (tasks > 1) ++round_;
    lock.unlock();
    if (tasks > 1) posted_.notify_all();

    drain(task, 0);

    spin_until([this] { return busy_ == 0; });
    lock.lock();
    task_ = nullptr;
    while (
        !finished_.wait_for(lock, std::chrono::milliseconds(20), [this] { return busy_ == 0; })) {
        lock.unlock();
        stop.requested();  // keeps the heartbeat going
        lock.lock();
    }
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
}

void ThreadPool::serve(int worker) {
    unsigned seen = 0;
    while (true) {
        spin_until([&] { return round_ != seen; });
        std::unique_lock lock(mutex_);
        posted_.wait(lock, [&] { return round_ != seen; });
        if (closing_) return;
        seen = round_;
        const Task* task = task_;
        if (task == nullptr) continue;
        ++busy_;
        lock.unlock();
        drain(*task, worker);
        lock.lock();
        --busy_;
        finished_.notify_one();
    }
}

void ThreadPool::drain(const Task& task, int worker) {
    try {
        for (int index = next_++; index < tasks_; index = next_++) task(index, worker);
    } catch (...) {
        const std::scoped_lock lock(mutex_);
        error_ = std::current_exception();
        next_ = tasks_;
    }
}

}  // namespace domsip

#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "runtime/stop.hpp"

namespace domsip {

/// Runs numbered tasks on a fixed set of workers. The calling thread is worker 0.
class ThreadPool {
  public:
    using Task = std::function<void(int task, int worker)>;

    explicit ThreadPool(int workers);
    ~ThreadPool();
    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;

    /// Returns when all tasks have run, and rethrows an exception that one of them threw.
    void run(int tasks, const Task& task, Stop& stop);

  private:
    void serve(int worker);
    void drain(const Task& task, int worker);
    void join();

    std::mutex mutex_;
    std::condition_variable posted_;
    std::condition_variable finished_;
    const Task* task_ = nullptr;
    int tasks_ = 0;
    bool closing_ = false;
    std::exception_ptr error_;
    std::atomic<int> next_ = 0;
    std::atomic<int> busy_ = 0;
    std::atomic<unsigned> round_ = 0;
    std::vector<std::thread> threads_;
};

}  // namespace domsip

#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "scenario/rank_executor.hpp"

// Calls back into Python from a core that runs without the GIL.
namespace domsip {

/// Runs Python code on the core's behalf. An exception stops the run, and is kept for afterwards.
class Caller {
  public:
    /// Returns what `call` does, or true once any call has raised.
    template <class Call>
    bool wants_stop(Call call) {
        const pybind11::gil_scoped_acquire gil;
        if (error_) return true;
        try {
            return call();
        } catch (pybind11::error_already_set& error) {
            error_ = std::move(error);
            return true;
        }
    }

    /// Runs Python's signal handlers.
    bool signalled() {
        return wants_stop([] {
            if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
            return false;
        });
    }

    /// Raises what was kept. Ctrl-C is let go where the run itself reports it.
    void finish(bool reports_interrupt) const {
        if (error_ && !(reports_interrupt && error_->matches(PyExc_KeyboardInterrupt))) {
            throw pybind11::error_already_set(*error_);
        }
    }

  private:
    std::optional<pybind11::error_already_set> error_;
};

class PythonTransport final : public Transport {
  public:
    explicit PythonTransport(pybind11::object transport)
        : transport_(std::move(transport)),
          size_(transport_.attr("size").cast<int>()),
          allows_threads_(transport_.attr("allows_threads").cast<bool>()) {}

    [[nodiscard]] int size() const override { return size_; }
    [[nodiscard]] bool allows_threads() const override { return allows_threads_; }
    void send(const std::vector<std::string>& requests) override {
        const pybind11::gil_scoped_acquire gil;
        pybind11::list all;
        for (const std::string& request : requests) all.append(pybind11::bytes(request));
        transport_.attr("send")(all);
    }
    bool ready() override {
        const pybind11::gil_scoped_acquire gil;
        return transport_.attr("ready")().cast<bool>();
    }
    void cancel() override {
        const pybind11::gil_scoped_acquire gil;
        transport_.attr("cancel")();
    }
    std::vector<std::string> receive() override {
        const pybind11::gil_scoped_acquire gil;
        return transport_.attr("receive")().cast<std::vector<std::string>>();
    }

  private:
    pybind11::object transport_;
    int size_;
    bool allows_threads_;
};

}  // namespace domsip

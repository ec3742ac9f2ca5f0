#include "search/search.hpp"

namespace domsip {

Search::Search(const Prepared& problem, const Settings& options, Stop& run_stop,
               const Hooks& callbacks)
    : prepared(problem),
      program(problem.program),
      settings(options),
      hooks(callbacks),
      stop(run_stop),
      direct(program),
      workspace(program, stop, settings.diagnostics),
      pool(program, stop, settings.threads, settings.diagnostics, hooks.transport,
           workspace.effort),
      board(prepared, settings, stop),
      risk(board.risk()),
      acceptance(prepared, direct, pool, board, stop),
      statistics(stop, workspace.effort, board) {
    board.on_improvement = [this] { announce(); };
}

Search::Search(const Search& main, Stop& own_stop, const Hooks& callbacks)
    : prepared(main.prepared),
      program(main.program),
      settings(main.settings),
      hooks(callbacks),
      stop(own_stop),
      direct(program),
      workspace(program, stop, settings.diagnostics),
      pool(main.pool, program, stop, settings.diagnostics, workspace.effort),
      board(prepared, settings, stop),
      risk(board.risk()),
      acceptance(prepared, direct, pool, board, stop),
      statistics(stop, workspace.effort, board),
      pilot(main.pilot) {
    if (main.hides_objective_) seek_any_decision();
}

void Search::set_phase(Phase phase) {
    phase_ = phase;
    announce();
}

void Search::announce() {
    if (hooks.interrupted && hooks.interrupted()) stop.interrupt();
    if (!hooks.on_progress || stop.interrupted()) return;
    const Progress progress{phase_,
                            stop.elapsed(),
                            board.nodes,
                            board.open_nodes,
                            hides_objective_ ? kInfinity : board.value(),
                            hides_objective_ ? -kInfinity : board.bound(),
                            pool.scenarios_done(),
                            pool.scenarios_total()};
    if (hooks.on_progress(progress)) stop.interrupt();
}

void Search::seek_any_decision() {
    hides_objective_ = true;
    board.seek_any_decision();
    // Recourse that is unbounded by itself is slow to solve, and now any recourse will do.
    if (!risk.constrains()) pool.ignore_costs();
}

}  // namespace domsip

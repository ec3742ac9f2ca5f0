#include "search/search.hpp"

namespace domsip {

Search::Search(const Prepared& problem, const Settings& options, Stop& run_stop,
               const Hooks& callbacks)
    : prepared(problem),
      program(problem.program),
      settings(options),
      hooks(callbacks),
      stop(run_stop),
      workspace(program, stop, settings.diagnostics),
      direct(add_views(hooks.transport).direct),
      pool(views.front().pool),
      board(prepared, settings, stop),
      risk(board.risk()),
      acceptance(prepared, views, board, stop),
      statistics(stop, workspace.effort, board) {
    board.on_improvement = [this] { announce(); };
    set_accuracies();
}

Search::Search(const Search& main, Stop& own_stop, const Hooks& callbacks)
    : prepared(main.prepared),
      program(main.program),
      settings(main.settings),
      hooks(callbacks),
      stop(own_stop),
      workspace(program, stop, settings.diagnostics),
      direct(add_views_like(main).direct),
      pool(views.front().pool),
      board(prepared, settings, stop),
      risk(board.risk()),
      acceptance(prepared, views, board, stop),
      statistics(stop, workspace.effort, board),
      pilot(main.pilot) {
    if (main.hides_objective_) seek_any_decision();
    set_accuracies();
}

View& Search::add_views(Transport* transport) {
    View& lead = views.emplace_back(program, program, stop, settings.threads, settings.diagnostics,
                                    transport, workspace.effort);
    for (int v = 1; v < prepared.views(); ++v)
        views.emplace_back(prepared.view(v), lead.pool, v, prepared.view(v), stop,
                           settings.diagnostics);
    return lead;
}

View& Search::add_views_like(const Search& main) {
    for (const View& view : main.views)
        views.emplace_back(view.program, view.pool, view.program, stop, settings.diagnostics,
                           workspace.effort);
    return views.front();
}

void Search::set_accuracies() {
    for (View& view : views) {
        view.pool.accuracy = [this](bool exact) {
            const double known = board.incumbent() ? board.value() : board.bound();
            const double weight = program.objective.expectation;
            if (!std::isfinite(known) || weight == 0) return 0.0;
            return board.allowed_gap(known) / ((exact ? 32 : 8) * weight);
        };
    }
}

Vector Search::outcomes_of(const Decision& decision) const {
    return prepared.coupled ? stacked_outcomes(prepared.whole(), decision.x, decision.recourse)
                            : direct.outcomes(decision.x, decision.recourse_cost);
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
    if (risk.constrains() && pool.pricing() == nullptr) return;
    pool.ignore_costs();
    if (views.back().pool.pricing() != nullptr) views.back().pool.ignore_costs();
}

}  // namespace domsip

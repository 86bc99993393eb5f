#include "theory/nimfa_integrator.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "petsc/solver_options.hpp"
#include "sisq/petsc/shell_matrix.hpp"

namespace sisq {
namespace {

constexpr int most_time_steps = 2'000'000;
constexpr int most_rejections = 100;

/// The first step, in units of the rates; the error control corrects it at once.
constexpr double first_time_step = 0.01;

/// A step that accuracy limits changes some node by about a tenth. After so many steps in a row that change
/// none by this share, the equations count as stiff. The approach to a steady state is usually over sooner.
constexpr double stiff_change = 2e-3;
constexpr int steps_to_turn_implicit = 500;

/// The stages of a Rosenbrock method are small corrections, so this residual suffices.
constexpr double stage_residual = 1e-10;
constexpr int most_stage_iterations = 500;

/// TS squares an error over its tolerance, which must not overflow.
constexpr double least_seed = 1e-130;

/// For each part, a low estimate of the seed from which its infection may grow, as at the end of a long tail:
/// the probability to transmit along the best path from the start, by Dijkstra's method. Errors must be small
/// beside it.
std::vector<double> seeds_of(const Model& model, const std::vector<double>& start) {
  const ContactGraph& graph = model.graph();
  std::priority_queue<std::pair<double, int>> pending;
  std::vector<double> seeds(graph.part_count(), least_seed);
  const auto offer = [&](int part, double seed) {
    if (seed > seeds[part]) pending.emplace(seeds[part] = seed, part);
  };
  for (int node = 0; node < model.node_count(); ++node) {
    const double spontaneous = model.self_infection_rate(node);
    offer(graph.part_of(node), std::max(start[node], spontaneous / (spontaneous + model.curing_rate(node))));
  }
  while (!pending.empty()) {
    const auto [seed, part] = pending.top();
    pending.pop();
    if (seed < seeds[part]) continue;
    for (const Link& link : graph.links_from(part)) {
      const double rate = model.rates().beta * link.weight;
      offer(link.target, seed * rate / (rate + model.curing_rate(graph.first_node(link.target))));
    }
  }
  return seeds;
}

Owned<TS> create_ts(double tolerance, Vec absolute_tolerances, bool is_implicit) {
  Owned<TS> ts;
  TSAdapt adapt = nullptr;
  check(TSCreate(PETSC_COMM_SELF, ts.put()));
  check(TSSetOptionsPrefix(ts, prefix_without_options));
  check(TSSetType(ts, is_implicit ? TSROSW : TSRK));
  check(is_implicit ? TSRosWSetType(ts, TSROSW4L) : TSRKSetType(ts, TSRK8VR));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  check(TSSetTolerances(ts, tolerance, absolute_tolerances, tolerance, nullptr));
  check(TSSetMaxStepRejections(ts, most_rejections));
  check(TSSetMaxSNESFailures(ts, -1));
  check(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  check(TSGetAdapt(ts, &adapt));
  check(TSAdaptSetStepLimits(adapt, 0, 1e300));
  return ts;
}

void read_ts_options(TS ts) {
  TSAdapt adapt = nullptr;
  check(TSSetOptionsPrefix(ts, solver_prefix()));
  check(TSGetAdapt(ts, &adapt));
  check(TSAdaptSetOptionsPrefix(adapt, solver_prefix()));
  check(TSSetFromOptions(ts));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
}

}  // namespace

void check_ts_options() { read_ts_options(create_ts(1, nullptr, false)); }

NimfaIntegrator::NimfaIntegrator(const Model& model, const NimfaQuestion& question, double tolerance)
    : model_(model),
      tolerance_(tolerance),
      most_steps_(most_time_steps),
      v_(create_vector(PETSC_COMM_SELF, model.node_count())),
      absolute_tolerances_(create_vector(PETSC_COMM_SELF, model.node_count())),
      step_(first_time_step /
            (model.rates().delta + model.rates().beta + model.rates().epsilon + model.curing_rate(0))) {
  const ContactGraph& graph = model.graph();
  for (int node = 0; node < graph.node_count() && graph.parts_are_nodes() && !graph.directed(); ++node)
    links_.push_back(graph.links_from(node));
  {
    const std::vector<double> seeds = seeds_of(model, question.start);
    const WriteView tolerances(absolute_tolerances_);
    for (int node = 0; node < graph.node_count(); ++node)
      tolerances[node] = tolerance * std::min(seeds[graph.part_of(node)], 1.0 / graph.node_count());
  }
  ts_ = create_ts(tolerance, absolute_tolerances_, false);
  if (question.takes_options) take_options();
  const auto slope = [](TS /*ts*/, double /*time*/, Vec v, Vec result, void* self) {
    return static_cast<PetscErrorCode>(
        callback([&] { static_cast<NimfaIntegrator*>(self)->slope(v, result); }));
  };
  check(TSSetRHSFunction(ts_, nullptr, slope, this));
  restore(question.start, 0);
}

// Each step is a solve of its own, so the limits on a whole solve are applied here.
void NimfaIntegrator::take_options() {
  check(TSSetTimeStep(ts_, step_));
  check(TSSetMaxSteps(ts_, most_steps_));
  read_ts_options(ts_);
  double absolute_tolerance = 0;
  check(TSGetTimeStep(ts_, &step_));
  check(TSGetMaxSteps(ts_, &most_steps_));
  check(TSGetTolerances(ts_, &absolute_tolerance, nullptr, nullptr, nullptr));
  if (absolute_tolerance != tolerance_) check(VecSet(absolute_tolerances_, absolute_tolerance));
}

std::vector<double> NimfaIntegrator::state() const {
  const ReadView v(v_);
  return {v.begin(), v.end()};
}

void NimfaIntegrator::restore(const std::vector<double>& state, double time) {
  std::copy(state.begin(), state.end(), WriteView(v_).begin());
  time_ = time;
}

double NimfaIntegrator::prevalence_slope() const {
  const Owned<Vec> rates = create_vector(PETSC_COMM_SELF, model_.node_count());
  slope(v_, rates);
  return prevalence_of(ReadView(rates));
}

// Where the links go both ways a node can gather its own sum, which is several times as fast.
void NimfaIntegrator::pressure(Vec v, std::span<double> result) const {
  const ReadView infected(v);
  if (links_.empty()) return infection_pressure(model_, infected, result);
  const double beta = model_.rates().beta;
  for (std::size_t node = 0; node < links_.size(); ++node) {
    double sum = 0;
    for (const Link& link : links_[node]) sum += link.weight * infected[link.target];
    result[node] = beta * sum;
  }
}

void NimfaIntegrator::slope(Vec input, Vec output) const {
  const ReadView v(input);
  const WriteView f(output);
  pressure(input, f);
  for (int node = 0, nodes = model_.node_count(); node < nodes; ++node)
    f[node] =
        (1 - v[node]) * (f[node] + model_.self_infection_rate(node)) - model_.curing_rate(node) * v[node];
}

void NimfaIntegrator::linearise(Vec input, double shift) {
  const ReadView v(input);
  pressure(input, diagonal_);
  for (int node = 0; node < model_.node_count(); ++node) {
    diagonal_[node] += shift + model_.self_infection_rate(node) + model_.curing_rate(node);
    healthy_[node] = 1 - v[node];
  }
  check(MatAssemblyBegin(jacobian_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(jacobian_, MAT_FINAL_ASSEMBLY));
}

void NimfaIntegrator::turn_implicit() {
  diagonal_ = healthy_ = std::vector<double>(model_.node_count());
  const auto multiply = [this](Vec input, Vec output) {
    const ReadView x(input);
    const WriteView y(output);
    pressure(input, y);
    for (Index node = 0; node < y.size(); ++node)
      y[node] = diagonal_[node] * x[node] - healthy_[node] * y[node];
  };
  const auto diagonal = [this](Vec result) { std::ranges::copy(diagonal_, WriteView(result).begin()); };
  jacobian_ =
      shell_matrix(PETSC_COMM_SELF, model_.node_count(), {.multiply = multiply, .diagonal = diagonal});
  const auto residual = [](TS /*ts*/, double /*time*/, Vec v, Vec derivative, Vec result, void* self) {
    return static_cast<PetscErrorCode>(callback([&] {
      static_cast<NimfaIntegrator*>(self)->slope(v, result);
      check(VecAYPX(result, -1, derivative));
    }));
  };
  const auto linearise = [](TS, double, Vec v, Vec, double shift, Mat, Mat, void* self) {
    return static_cast<PetscErrorCode>(
        callback([&] { static_cast<NimfaIntegrator*>(self)->linearise(v, shift); }));
  };
  ts_ = create_ts(tolerance_, absolute_tolerances_, true);
  check(TSSetIFunction(ts_, nullptr, residual, this));
  check(TSSetIJacobian(ts_, jacobian_, jacobian_, linearise, this));
  SNES snes = nullptr;
  KSP ksp = nullptr;
  PC pc = nullptr;
  check(TSGetSNES(ts_, &snes));
  check(SNESSetType(snes, SNESKSPONLY));
  check(SNESGetKSP(snes, &ksp));
  check(KSPSetTolerances(ksp, stage_residual, 0, PETSC_DEFAULT, most_stage_iterations));
  check(KSPGetPC(ksp, &pc));
  check(PCSetType(pc, PCJACOBI));
}

bool NimfaIntegrator::has_hardly_moved() const {
  const ReadView v(v_);
  const ReadView tolerances(absolute_tolerances_);
  for (Index node = 0; node < v.size(); ++node) {
    if (std::abs(v[node] - previous_[node]) > stiff_change * v[node] + tolerances[node]) return false;
  }
  return true;
}

void NimfaIntegrator::step(double until) {
  if (++steps_ > most_steps_)
    throw NotConverged("mean field has not settled after ", most_steps_, " steps, at t = ", time_,
                       most_steps_ == most_time_steps ? "; ask for earlier -times" : "; raise -ts_max_steps");
  if (stiff_steps_ > steps_to_turn_implicit && jacobian_ == nullptr) turn_implicit();
  previous_ = state();
  const bool is_cut = step_ >= until - time_;
  check(TSSetTime(ts_, 0));
  check(TSSetStepNumber(ts_, 0));
  check(TSSetMaxSteps(ts_, 1));
  check(TSSetMaxTime(ts_, until - time_));
  check(TSSetTimeStep(ts_, is_cut ? until - time_ : step_));
  check(TSSolve(ts_, v_));
  TSConvergedReason reason{};
  double elapsed = 0;
  check(TSGetConvergedReason(ts_, &reason));
  check(TSGetTime(ts_, &elapsed));
  if (reason < 0)
    throw NotConverged("mean field could not be integrated (", TSConvergedReasons[reason], "); raise -tol");
  const bool has_arrived = elapsed >= (until - time_) * (1 - 1e-14);
  time_ = has_arrived ? until : time_ + elapsed;
  if (has_arrived) return;
  check(TSGetTimeStep(ts_, &step_));
  stiff_steps_ = has_hardly_moved() ? stiff_steps_ + 1 : 0;
}

}  // namespace sisq

#include <petscts.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "sisq/io/progress.hpp"
#include "sisq/petsc/vector.hpp"
#include "sisq/theory/ascending_order.hpp"
#include "sisq/theory/nimfa.hpp"

namespace sisq {
namespace {

Owned<TS> create_ts(double tolerance, int nodes) {
  Owned<TS> ts;
  TSAdapt adapt = nullptr;
  check(TSCreate(PETSC_COMM_SELF, ts.put()));
  check(TSSetType(ts, TSRK));
  check(TSRKSetType(ts, TSRK8VR));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  // An outbreak on a large graph grows from values far below the tolerance.
  check(TSSetTolerances(ts, tolerance / nodes, nullptr, tolerance, nullptr));
  check(TSSetMaxStepRejections(ts, 100));
  check(TSGetAdapt(ts, &adapt));
  check(TSAdaptSetStepLimits(adapt, 0, 1e300));
  check(TSSetFromOptions(ts));
  return ts;
}

class Integrator {
 public:
  Integrator(const Model& model, const std::vector<double>& start, double tolerance)
      : model_(model),
        v_(create_vector(PETSC_COMM_SELF, model.node_count())),
        ts_(create_ts(tolerance, model.node_count())) {
    const auto slope = [](TS /*ts*/, double /*time*/, Vec v, Vec result, void* self) {
      return static_cast<PetscErrorCode>(callback([&] { static_cast<Integrator*>(self)->slope(v, result); }));
    };
    check(TSSetRHSFunction(ts_, nullptr, slope, this));
    check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
    restore(start, 0);
    step_ = 0.01 / (model.rates().delta + model.rates().beta + model.rates().epsilon + model.curing_rate(0));
  }

  double time() const { return time_; }
  double prevalence() const { return prevalence_of(ReadView(v_)); }
  std::vector<double> state() const {
    const ReadView v(v_);
    return {v.begin(), v.end()};
  }

  void restore(const std::vector<double>& state, double time) {
    std::copy(state.begin(), state.end(), WriteView(v_).begin());
    time_ = time;
  }

  double prevalence_slope() const {
    const Owned<Vec> rates = create_vector(PETSC_COMM_SELF, model_.node_count());
    slope(v_, rates);
    return prevalence_of(ReadView(rates));
  }

  /// One step, which ends at `until` or before.
  void step(double until) {
    if (++steps_ > 2'000'000)
      throw NotConverged("mean field has not settled after ", steps_ - 1, " steps, at t = ", time_,
                         "; ask for earlier -times");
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
    if (!has_arrived) check(TSGetTimeStep(ts_, &step_));
    time_ = has_arrived ? until : time_ + elapsed;
  }

 private:
  void slope(Vec input, Vec output) const {
    const ReadView v(input);
    const WriteView f(output);
    infection_pressure(model_, v, f);
    for (int node = 0; node < model_.node_count(); ++node) {
      f[node] =
          (1 - v[node]) * (f[node] + model_.self_infection_rate(node)) - model_.curing_rate(node) * v[node];
    }
  }

  const Model& model_;
  Owned<Vec> v_;
  Owned<TS> ts_;
  double time_ = 0;
  double step_ = 0;
  int steps_ = 0;
};

/// The time of `level` in the step that led from `before` to the present state, by Newton's method.
double crossing(Integrator& integrator, const std::vector<double>& before, double start, double level) {
  const std::vector<double> after = integrator.state();
  const double end = integrator.time();
  double time = end;
  for (int iteration = 0; iteration < 20; ++iteration) {
    const double change = (level - integrator.prevalence()) / integrator.prevalence_slope();
    time = std::clamp(time + change, start, end);
    if (std::abs(change) < 1e-9 * (end - start)) break;
    integrator.restore(before, start);
    while (integrator.time() < time) integrator.step(time);
  }
  integrator.restore(after, end);
  return time;
}

}  // namespace

void check_ts_options() { create_ts(1e-10, 1); }

double prevalence_of(std::span<const double> v) {
  return static_cast<double>(std::accumulate(v.begin(), v.end(), 0.0L) / v.size());
}

NimfaCourse nimfa_course(const Model& model, const NimfaQuestion& question, double tolerance) {
  Integrator integrator(model, question.start, tolerance);
  const double gap = integrator.prevalence() - prevalence_of(question.steady);
  const double level = prevalence_of(question.steady) + std::copysign(question.distance, gap);
  const std::size_t count = question.times.size();
  NimfaCourse course{std::vector<double>(count),
                     std::vector<std::vector<double>>(question.keep_nodes ? count : 0),
                     std::abs(gap) <= question.distance ? 0 : NAN};
  const auto is_searching = [&] { return question.distance > 0 && std::isnan(course.spreading_time); };
  bool is_steady = false;
  Progress progress("mean field");
  const auto step = [&](double until) {
    const std::vector<double> before = integrator.state();
    const double start = integrator.time();
    integrator.step(until);
    if (is_searching() && (integrator.prevalence() - level) * gap <= 0)
      course.spreading_time = crossing(integrator, before, start, level);
    is_steady = std::equal(before.begin(), before.end(), question.steady.begin(),
                           [&](double a, double b) { return std::abs(a - b) <= 8 * tolerance; });
    progress.report(0);
  };

  for (const std::size_t j : ascending_order(question.times)) {
    while (!is_steady && integrator.time() < question.times[j]) step(question.times[j]);
    std::vector<double> state = is_steady ? question.steady : integrator.state();
    for (double& probability : state) probability = std::clamp(probability, 0.0, 1.0);
    course.prevalence[j] = prevalence_of(state);
    if (question.keep_nodes) course.node_probability[j] = std::move(state);
  }
  while (is_searching() && !is_steady) step(1e200);
  return course;
}

// v(t) = 1 / ((1/v0 − 1/y) e^(−(rτ − 1) t) + 1/y), with y = 1 − 1/(rτ).
double regular_nimfa_spreading_time(double degree_times_tau, double start, double distance) {
  const double steady = 1 - 1 / degree_times_tau;
  if (std::abs(start - steady) <= distance) return 0;
  const double level = steady + std::copysign(distance, start - steady);
  return std::log((1 / start - 1 / steady) / (1 / level - 1 / steady)) / (degree_times_tau - 1);
}

}  // namespace sisq

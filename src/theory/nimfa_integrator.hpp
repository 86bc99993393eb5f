#pragma once

#include <petscts.h>

#include "sisq/petsc/vector.hpp"
#include "sisq/theory/nimfa.hpp"

namespace sisq {

/// Follows mean field one step at a time, by PETSc's TS: with an explicit Runge-Kutta method of order 8, and
/// with a Rosenbrock method once stability, and not accuracy, has long held the steps back.
class NimfaIntegrator {
 public:
  /// `tolerance` is on each step.
  NimfaIntegrator(const Model& model, const NimfaQuestion& question, double tolerance);

  double time() const { return time_; }
  double prevalence() const { return prevalence_of(ReadView(v_)); }
  double prevalence_slope() const;
  std::vector<double> state() const;
  /// The state before the last step.
  const std::vector<double>& previous() const { return previous_; }

  void restore(const std::vector<double>& state, double time);

  /// One step, which ends at `until` or before. Throws NotConverged.
  void step(double until);

 private:
  void take_options();
  void pressure(Vec v, std::span<double> result) const;
  void slope(Vec input, Vec output) const;
  bool has_hardly_moved() const;
  void turn_implicit();
  /// Keeps what the products with shift · I − (the Jacobian at `input`) need.
  void linearise(Vec input, double shift);

  const Model& model_;
  double tolerance_;
  PetscInt most_steps_;
  std::vector<std::span<const Link>> links_;  ///< Of each node of an undirected graph without larger parts.
  Owned<Vec> v_;
  Owned<Vec> absolute_tolerances_;
  Owned<TS> ts_;
  std::vector<double> previous_;
  double time_ = 0;
  double step_ = 0;
  int steps_ = 0;
  int stiff_steps_ = 0;

  Owned<Mat> jacobian_;  ///< Null while the method is explicit.
  std::vector<double> diagonal_;
  std::vector<double> healthy_;
};

}  // namespace sisq

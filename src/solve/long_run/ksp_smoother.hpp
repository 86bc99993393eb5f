#pragma once

#include <petscksp.h>

#include "sisq/solve/long_run.hpp"
#include "solve/long_run/coarse_correction.hpp"

namespace sisq {

/// A step x ← x (1 + e) toward the solution of a sweep's equations, by PETSc's KSP. The unknowns are the
/// relative corrections, so that the norm weighs an entry of 1e-19 like one of 1. The preconditioner is the
/// coarse correction, made linear, and then a symmetric sweep.
///
/// The step is one of implicit Euler in pseudo-time (Kelley and Keyes, "Convergence analysis of
/// pseudo-transient continuation"). So its matrix is not singular, and it leaves the slowest modes, in which
/// it would amplify the rounding of the residual, to the coarse correction proper. All is collective.
class KspSmoother {
 public:
  /// `between_steps` is called in each step of KSP, while the iterate is still as it was.
  KspSmoother(const Generator& generator, int basis_size, std::function<void()> between_steps);

  /// `x` must be as `coarse` left it. Returns by how much the corrections differed.
  double apply(const Equations& equations, CoarseCorrection& coarse, Vec x);

 private:
  void multiply(Vec e, Vec result) const;
  void precondition(Vec residual, Vec e) const;
  void set_operators();
  void set_residual(const Equations& equations);

  const Generator& generator_;
  std::function<void()> between_steps_;
  Owned<Vec> work_;
  Owned<Vec> residual_;
  Owned<Vec> correction_;
  Owned<Mat> operator_;
  Owned<Mat> assembled_;  ///< For a preconditioner of the user's choice.
  Owned<KSP> ksp_;
  // These belong to the step under way.
  Vec x_ = nullptr;
  CoarseCorrection* coarse_ = nullptr;
  Living living_;
  double shift_ = 0;
};

}  // namespace sisq

#pragma once

#include <petscksp.h>

#include "solve/balance.hpp"

namespace sisq {

/// Newton steps x ← x (1 + e) for a balance, by KSP. The unknowns are the relative corrections, so that the
/// norm weighs an entry of 1e-19 like one of 1. In them the slow mode is the constant vector, which the
/// preconditioner, one sweep, projects out.
class Correction {
 public:
  /// `x` must outlive it. `between_steps` is called in each step of KSP, while `x` is still as it was.
  Correction(const Balance& balance, Vec x, int basis_size, std::function<void()> between_steps);

  /// Corrects `x` until KSP's residual has shrunk by `reduction`, and returns by how much the corrections
  /// differed.
  double apply(double reduction);

 private:
  void multiply(Vec e, Vec result) const;
  void precondition(Vec residual, Vec e) const;
  void multiply_and_precondition(Vec direction, Vec result) const;
  void use_matrices();

  const Balance& balance_;
  Vec x_;
  std::function<void()> between_steps_;
  Owned<Vec> work_;
  Owned<Vec> residual_;
  Owned<Vec> correction_;
  Owned<Mat> operator_;
  Owned<Mat> assembled_;  ///< For a preconditioner of the user's choice.
  Owned<KSP> ksp_;
  double users_reduction_ = 0;
  Index anchor_ = 0;  ///< The state whose correction is kept at 0.
};

}  // namespace sisq

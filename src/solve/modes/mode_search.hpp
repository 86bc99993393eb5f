#pragma once

#include <slepceps.h>

#include <complex>

#include "solve/modes/scaled_generator.hpp"

namespace sisq {

using Complex = std::complex<double>;

/// Finds the eigenvalues of a scaled generator with the largest real parts, by SLEPc's EPS. All is
/// collective.
class ModeSearch {
 public:
  /// It stops at an absolute `residual`, as one relative to ζ could not be reached.
  ModeSearch(const Generator& generator, ScaledGenerator& scaled, double residual, unsigned long seed);

  /// At least `count` eigenvalues, by falling real part, each as often as it occurs: one within `spacing` of
  /// the last, relatively, is no further copy. Throws NotConverged.
  std::vector<Complex> with_multiplicities(int count, double spacing);

  /// At least `count` that no earlier call has found. One Krylov space holds one vector of each eigenvalue.
  std::vector<Complex> next(int count);

  /// The most that any so far was allowed.
  double residual() const { return allowed_residual_; }

 private:
  bool is_dense() const;
  void start_at_random(EPS eps);
  void keep_subspace(EPS eps, PetscInt count);

  const Generator& generator_;
  ScaledGenerator& scaled_;
  double residual_;
  double allowed_residual_ = 0;
  unsigned long seed_;
  std::vector<Owned<Vec>> last_found_;
  Progress progress_{"eigenvalues"};
};

/// Of a complex pair, that above the axis comes first.
void sort_slowest_first(std::vector<Complex>& values);

/// The size of EPS's basis, as the user's options have it.
int eps_basis_size(int count);

}  // namespace sisq

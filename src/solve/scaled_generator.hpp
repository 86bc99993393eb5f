#pragma once

#include <vector>

#include "sisq/solve/long_run.hpp"

namespace sisq {

/// S⁻¹QᵀS, or its transpose, with S the square root of the steady distribution. That makes a reversible chain
/// symmetric, and any other far nearer to normal. Modes that are known are moved to −2Λ, out of the way.
class ScaledGenerator {
 public:
  /// `root` is the diagonal of S, and must outlive this object.
  ScaledGenerator(const Generator& generator, Side side, Vec root);

  Mat matrix() const { return matrix_; }
  void multiply(Vec x, Vec y) const;

  /// `basis` must be orthonormal, and span an invariant subspace of the present matrix.
  void deflate(std::vector<Owned<Vec>> basis);

 private:
  const Generator& generator_;
  Side side_;
  Vec root_;
  bool has_healthy_state_;
  Owned<Vec> work_;
  std::vector<Owned<Vec>> deflated_;
  Owned<Mat> matrix_;
};

}  // namespace sisq

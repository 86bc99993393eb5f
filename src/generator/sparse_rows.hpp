#pragma once

#include <vector>

#include "sisq/generator/assembled.hpp"
#include "sisq/generator/row_builder.hpp"

namespace sisq {

/// This rank's rows of Q or Qᵀ in compressed form, and the AIJ matrix that PETSc makes of the same arrays.
/// All is collective.
class SparseRows {
 public:
  SparseRows(const Generator& generator, Side side);

  Mat matrix() const { return matrix_; }

  /// Gauss-Seidel on this rank's rows. Those of other ranks enter as they were before the pass.
  Spread sweep(const Equations& equations, bool ascending, const std::vector<int>& levels, Vec x);

 private:
  struct Part {
    std::vector<PetscInt> starts{0};
    std::vector<PetscInt> columns;
    std::vector<double> values;

    /// Fetches what the rows soon after `row` need. Were it not inlined, the compiler would drop it as idle.
    [[gnu::always_inline]] inline void prefetch(Index row, int direction, const double* x) const;
  };

  void fill(const Generator& generator, Side side);
  void gather_ghosts(Vec x);

  Part inside_;                                ///< The columns that this rank owns, numbered from its first.
  Part outside_;                               ///< PETSc numbers these by their places among the ghosts.
  std::vector<std::uint8_t> diagonal_places_;  ///< Within each row.
  Owned<Mat> matrix_;
  Owned<Vec> ghosts_;
  Owned<VecScatter> scatter_;
};

}  // namespace sisq

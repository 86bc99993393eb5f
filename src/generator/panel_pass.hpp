#pragma once

#include "generator/kernels.hpp"
#include "sisq/petsc/aligned_array.hpp"

namespace sisq {

/// The pass that adds the terms of one group of outer digits, for the links that stay inside this rank.
class PanelPass {
 public:
  PanelPass(const Blocking& blocking, const ClassRates& rates, const RateTables& tables, DigitRange digits,
            Index panel_states);

  /// Adds the terms of `x`, times `weight`, to `y`. Both are this rank's parts.
  void apply(Side side, double weight, const double* x, double* y);

 private:
  const Stencil& stencil_for(Side side, IndexRange rows);

  struct KnownStencil {
    Side side;
    IndexRange rows;
    Stencil stencil;
  };

  const Blocking& blocking_;
  const ClassRates& rates_;
  const RateTables& tables_;
  DigitRange digits_;
  Index row_count_;
  Index tiles_per_row_;
  AlignedArray buffer_;
  /// A rank may own only some rows of a panel, but there are few such ranges.
  std::vector<KnownStencil> stencils_;
};

}  // namespace sisq

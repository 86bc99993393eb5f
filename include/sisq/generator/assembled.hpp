#pragma once

#include "sisq/generator/generator.hpp"

namespace sisq {

/// The generator as a PETSc AIJ matrix with exact preallocation, on any state space in its own order.
class AssembledGenerator : public Generator {
 public:
  AssembledGenerator(MPI_Comm comm, const Model& model, std::shared_ptr<const StateSpace> space);

  IndexRange owned() const override { return owned_; }
  Census census(Vec x) const override;

  /// About the most bytes that one matrix takes on all ranks together, while it is built or after.
  static double memory(const NodeClasses& classes, double states, int ranks);

 private:
  Owned<Mat> build_matrix(Side side) const override;
  void apply_pass(Side side, Vec x, Vec y, Update update, Census* census_of_x) const override;
  double local_max_exit_rate() const override;

  IndexRange owned_;
};

}  // namespace sisq

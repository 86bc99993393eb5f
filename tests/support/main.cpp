// Runs every test on all ranks. Rank 0 reports; the others speak only of their failures, which count too.
#include <gtest/gtest.h>

#include <iostream>

#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/session.hpp"

namespace {

class FailurePrinter : public testing::EmptyTestEventListener {
  void OnTestPartResult(const testing::TestPartResult& result) override {
    if (result.failed()) std::cerr << "rank " << sisq::rank_of(MPI_COMM_WORLD) << ": " << result << '\n';
  }
};

}  // namespace

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const sisq::Session session(argc, argv);
  if (sisq::rank_of(MPI_COMM_WORLD) != 0) {
    testing::TestEventListeners& listeners = testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailurePrinter);
  }
  return static_cast<int>(sisq::max_over_ranks(MPI_COMM_WORLD, RUN_ALL_TESTS()));
}

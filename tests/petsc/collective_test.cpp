#include "sisq/petsc/collective.hpp"

#include "petsc/quiet_errors.hpp"
#include "sisq/petsc/shell_matrix.hpp"
#include "support/support.hpp"

namespace sisq::test {

TEST(Collective, AFailureOnTheLastRankReachesAll) {
  const auto work = [] {
    if (rank_of(world()) == rank_count(world()) - 1) throw LimitExceeded("too much");
  };
  EXPECT_REFUSED(limit_exceeded, fail_together(world(), work), "too much");
}

TEST(Collective, AnExceptionCrossesACallbackUnchanged) {
  const auto matrix = shell_matrix(world(), 2, {.multiply = [](Vec, Vec) { throw NotConverged("inside"); }});
  const QuietErrors quiet;
  const auto x = create_vector(world(), 2);
  const auto y = create_vector(world(), 2);
  EXPECT_REFUSED(not_converged, check(MatMult(matrix, x, y)), "inside");
}

}  // namespace sisq::test

#include <slepceps.h>

#include "sisq/generator/matrix_free.hpp"
#include "sisq/graph/load_graph.hpp"
#include "sisq/petsc/options_prefix.hpp"
#include "sisq/petsc/session.hpp"

PetscErrorCode solve(const sisq::Generator& generator) {
  // The probability of extinction before an exponential time of rate 1 solves (I - Q) u = e_0.
  Mat shifted = nullptr;
  Vec healthy = nullptr;
  Vec extinct = nullptr;
  KSP ksp = nullptr;
  PetscCall(MatDuplicate(generator.matrix(sisq::Side::backward), MAT_COPY_VALUES, &shifted));
  PetscCall(MatScale(shifted, -1));
  PetscCall(MatShift(shifted, 1));
  PetscCall(MatCreateVecs(shifted, &extinct, &healthy));
  sisq::set_entry(healthy, 0, 1);
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
  PetscCall(KSPSetOperators(ksp, shifted, shifted));
  PetscCall(KSPSetTolerances(ksp, 1e-12, 0, PETSC_DEFAULT, 1000));
  PetscCall(KSPSetErrorIfNotConverged(ksp, PETSC_TRUE));
  PetscCall(KSPSetFromOptions(ksp));
  PetscCall(KSPSolve(ksp, healthy, extinct));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "from node 0: %.6f\n", sisq::entry_of(extinct, 1)));

  // The largest eigenvalue of Q is 0, and the next one is minus the decay rate.
  EPS eps = nullptr;
  PetscScalar eigenvalue = 0;
  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, generator.matrix(sisq::Side::forward), nullptr));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_LARGEST_REAL));
  PetscCall(EPSSetDimensions(eps, 2, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSetConvergenceTest(eps, EPS_CONV_ABS));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSGetEigenvalue(eps, 1, &eigenvalue, nullptr));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "decay rate: %.6f\n", -eigenvalue));

  PetscCall(EPSDestroy(&eps));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(VecDestroy(&healthy));
  PetscCall(VecDestroy(&extinct));
  return MatDestroy(&shifted);
}

int main(int argc, char** argv) {
  const sisq::Session session(argc, argv);
  sisq::set_options_prefix("sisq_");
  const sisq::Model model(sisq::load_graph(PETSC_COMM_WORLD, "ring:8"), {.beta = 0.8});
  const sisq::MatrixFreeGenerator generator(PETSC_COMM_WORLD, model, sisq::NodeClasses::singletons(8));
  return solve(generator) == 0 ? 0 : 1;
}

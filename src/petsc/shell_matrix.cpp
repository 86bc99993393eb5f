#include "sisq/petsc/shell_matrix.hpp"

#include "petsc/attach.hpp"

namespace sisq {
namespace {

/// Calls `body` with the operations of `matrix`, as a PETSc callback.
template <class Body>
PetscErrorCode with_operations(Mat matrix, const Body& body) {
  return static_cast<PetscErrorCode>(callback([&] {
    ShellOperations* operations = nullptr;
    check(MatShellGetContext(matrix, &operations));
    body(*operations);
  }));
}

PetscErrorCode multiply(Mat matrix, Vec x, Vec y) {
  return with_operations(matrix, [&](auto& operations) { operations.multiply(x, y); });
}

PetscErrorCode multiply_transposed(Mat matrix, Vec x, Vec y) {
  return with_operations(matrix, [&](auto& operations) { operations.multiply_transposed(x, y); });
}

PetscErrorCode diagonal(Mat matrix, Vec result) {
  return with_operations(matrix, [&](auto& operations) { operations.diagonal(result); });
}

PetscErrorCode norm(Mat matrix, NormType /*type*/, PetscReal* result) {
  return with_operations(matrix, [&](auto& operations) { *result = operations.norm(); });
}

constexpr const char* owner_name = "sisq operations";

/// PETSc copies a shell's shifts and scales, and leaves its context to this. The copy shares the operations.
PetscErrorCode share_operations(Mat matrix, Mat copy, MatStructure /*structure*/) {
  return with_operations(matrix, [&](auto& operations) {
    PetscObject owner = nullptr;
    check(PetscObjectQuery(reinterpret_cast<PetscObject>(matrix), owner_name, &owner));
    check(PetscObjectCompose(reinterpret_cast<PetscObject>(copy), owner_name, owner));
    check(MatShellSetContext(copy, &operations));
  });
}

}  // namespace

Owned<Mat> shell_matrix(MPI_Comm comm, Index local_size, ShellOperations operations) {
  auto context = std::make_unique<ShellOperations>(std::move(operations));
  const ShellOperations& kept = *context;
  Owned<Mat> matrix;
  check(MatCreateShell(comm, local_size, local_size, PETSC_DETERMINE, PETSC_DETERMINE, context.get(),
                       matrix.put()));
  attach(matrix.object(), owner_name, std::move(context));
  const auto offer = [&](MatOperation name, auto* function) {
    check(MatShellSetOperation(matrix, name, reinterpret_cast<void (*)()>(function)));
  };
  offer(MATOP_COPY, share_operations);
  offer(MATOP_MULT, multiply);
  if (kept.multiply_transposed) offer(MATOP_MULT_TRANSPOSE, multiply_transposed);
  if (kept.diagonal) offer(MATOP_GET_DIAGONAL, diagonal);
  if (kept.norm) offer(MATOP_NORM, norm);
  // PETSc would not carry a shift or a scale into the norm, so it must refuse them.
  if (kept.norm) check(MatShellSetManageScalingShifts(matrix));
  return matrix;
}

}  // namespace sisq

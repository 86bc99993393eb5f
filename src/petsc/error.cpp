#include "sisq/petsc/error.hpp"

#include <petscsys.h>

#include <new>
#include <utility>

namespace sisq {
namespace {

thread_local std::exception_ptr deferred;
thread_local std::string petsc_message;

PetscErrorCode keep_message(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/, const char* /*file*/,
                            PetscErrorCode code, PetscErrorType type, const char* message,
                            void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) petsc_message = message;
  return code;
}

/// The errors that a user's option can provoke count as bad input.
Status status_of(int code) {
  switch (code) {
    case PETSC_ERR_MEM:
    case PETSC_ERR_INT_OVERFLOW:
      return Status::limit_exceeded;
    case PETSC_ERR_ARG_OUTOFRANGE:
    case PETSC_ERR_ARG_UNKNOWN_TYPE:
    case PETSC_ERR_ARG_WRONG:
    case PETSC_ERR_ARG_INCOMP:
    case PETSC_ERR_FILE_OPEN:
    case PETSC_ERR_SUP:
    case PETSC_ERR_USER:
    case PETSC_ERR_USER_INPUT:
      return Status::bad_input;
    case PETSC_ERR_NOT_CONVERGED:
    case PETSC_ERR_CONV_FAILED:
    case PETSC_ERR_FP:
      return Status::not_converged;
    default:
      return Status::internal;
  }
}

}  // namespace

void throw_error(Status status, const std::string& message) {
  if (status == Status::bad_input) throw BadInput(message);
  if (status == Status::limit_exceeded) throw LimitExceeded(message);
  if (status == Status::not_converged) throw NotConverged(message);
  throw Error(status, message);
}

Error describe(const std::exception_ptr& exception) {
  try {
    std::rethrow_exception(exception);
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return LimitExceeded("out of memory; close other programs, or set -memory_limit to what is really free");
  } catch (const std::exception& error) {
    return {Status::internal, concat("internal error: ", error.what())};
  } catch (...) {
    return {Status::internal, "internal error"};
  }
}

void check(int code) {
  if (code == 0) return;
  std::string message = std::exchange(petsc_message, {});
  if (deferred) std::rethrow_exception(std::exchange(deferred, nullptr));
  if (message.find_first_not_of(' ') == std::string::npos) {
    const char* generic = nullptr;
    (void)PetscErrorMessage(static_cast<PetscErrorCode>(code), &generic, nullptr);
    message = generic != nullptr ? generic : concat("error code ", code);
  }
  throw_error(status_of(code), "PETSc: " + message);
}

void silence_petsc_errors() { check(PetscPushErrorHandler(keep_message, nullptr)); }

int defer_exception() {
  deferred = std::current_exception();
  return PETSC_ERR_LIB;
}

}  // namespace sisq

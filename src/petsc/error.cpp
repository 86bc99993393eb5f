#include "sisq/petsc/error.hpp"

#include <slepcsys.h>

#include <array>
#include <new>
#include <utility>

#include "petsc/quiet_errors.hpp"

namespace sisq {
namespace {

thread_local std::exception_ptr deferred;
thread_local std::string petsc_message;

/// The QuietErrors that live.
thread_local int quiet_scopes = 0;

PetscErrorCode keep_message(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/, const char* /*file*/,
                            PetscErrorCode code, PetscErrorType type, const char* message,
                            void* /*context*/) {
  if (type != PETSC_ERROR_INITIAL) return code;
  petsc_message = message != nullptr ? message : "";
  deferred = nullptr;
  return code;
}

/// PETSc's own handler prints only the first message of a process, and ends all ranks but the first, which
/// could then not catch what check() throws.
PetscErrorCode keep_and_print(MPI_Comm comm, int line, const char* function, const char* file,
                              PetscErrorCode code, PetscErrorType type, const char* message, void* context) {
  (void)keep_message(comm, line, function, file, code, type, message, context);
  int rank = 0;
  if (comm != PETSC_COMM_SELF) MPI_Comm_rank(comm, &rank);
  if (quiet_scopes > 0 || rank != 0) return code;
  if (type == PETSC_ERROR_INITIAL)
    (void)(*PetscErrorPrintf)("%s (code %d)\n", petsc_message.c_str(), static_cast<int>(code));
  (void)(*PetscErrorPrintf)("  in %s() at %s:%d\n", function, file, line);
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

void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  throw Error(Status::internal, concat("MPI failed: ", text.data(),
                                       "; check the MPI installation and the network, or run on one rank"));
}

QuietErrors::QuietErrors() {
  silence_petsc_errors();
  ++quiet_scopes;
}

QuietErrors::~QuietErrors() {
  --quiet_scopes;
  (void)PetscPopErrorHandler();
}

void start_slepc(int& argc, char**& argv) {
  check(PetscPushErrorHandler(keep_and_print, nullptr));
  // A handler that the options choose goes on top, so none can be pushed for this call alone.
  ++quiet_scopes;
  const int code = SlepcInitialize(&argc, &argv, nullptr, nullptr);
  --quiet_scopes;
  check(code);
}

int defer_exception() {
  const std::exception_ptr exception = std::current_exception();
  // A program that calls PETSc without check() learns the cause from PETSc.
  const int code = PetscError(PETSC_COMM_SELF, __LINE__, "sisq", __FILE__, PETSC_ERR_LIB, PETSC_ERROR_INITIAL,
                              "%s", describe(exception).what());
  deferred = exception;
  return code;
}

}  // namespace sisq

#include "runtime.hpp"

#include <slepcsys.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string>
#include <vector>

#include "petsc/quiet_errors.hpp"
#include "sisq/petsc/error.hpp"
#include "sisq/petsc/session.hpp"
#include "turns.hpp"

namespace sisq::python {
namespace {

bool is_running = false;
bool owns_petsc = false;
/// The child of a fork must not end what its parent started.
pid_t starting_process = 0;

/// Open MPI marks the environment of a process that it starts alone, and the children of that process could
/// then not start MPI themselves.
class KeptEnvironment {
 public:
  KeptEnvironment() {
    for (char** entry = environ; *entry != nullptr; ++entry) entries_.emplace_back(*entry);
  }
  KeptEnvironment(const KeptEnvironment&) = delete;
  KeptEnvironment& operator=(const KeptEnvironment&) = delete;
  ~KeptEnvironment() {
    std::vector<std::string> added;
    for (char** entry = environ; *entry != nullptr; ++entry) {
      if (std::ranges::count(entries_, *entry) == 0) added.emplace_back(*entry);
    }
    for (const std::string& entry : added) unsetenv(entry.substr(0, entry.find('=')).c_str());
    for (const std::string& entry : entries_) {
      const std::size_t equals = entry.find('=');
      setenv(entry.substr(0, equals).c_str(), entry.substr(equals + 1).c_str(), 0);
    }
  }

 private:
  std::vector<std::string> entries_;
};

bool mpi_has_ended() {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0;
}

void start_library() {
  if (mpi_has_ended()) throw BadInput("MPI has been finalized, so sisq can compute no more");
  if (is_running) return;
  static std::array<std::string, 3> words{"sisq", "-no_signal_handler", "-skip_petscrc"};
  static std::array<char*, 4> pointers{words[0].data(), words[1].data(), words[2].data(), nullptr};
  int count = words.size();
  char** arguments = pointers.data();
  starting_process = getpid();
  int mpi_is_running = 0;
  check_mpi(MPI_Initialized(&mpi_is_running));
  if (mpi_is_running == 0) {
    const KeptEnvironment environment;
    Session::start_mpi(count, arguments);
    Py_AtExit([] {
      if (getpid() == starting_process && !mpi_has_ended()) MPI_Finalize();
    });
  }
  PetscBool petsc_is_running = PETSC_FALSE;
  check(PetscInitialized(&petsc_is_running));
  owns_petsc = petsc_is_running == PETSC_FALSE;
  // Each call brings its communicator, and some ranks may never call.
  if (owns_petsc) PETSC_COMM_WORLD = MPI_COMM_SELF;
  start_slepc(count, arguments);
  is_running = true;
}

}  // namespace

void run_in_library(const std::function<void()>& work) {
  run_exclusively([&] {
    start_library();
    const QuietErrors quiet;
    work();
  });
}

void stop_library() {
  if (!is_running || !owns_petsc || getpid() != starting_process || mpi_has_ended()) return;
  is_running = false;
  (void)SlepcFinalize();
}

}  // namespace sisq::python

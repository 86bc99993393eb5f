#pragma once

#include <string>
#include <vector>

namespace sisq {

/// A driver's command line, in the form that PETSc takes.
struct CommandLine {
  /// Also takes `--name=value`, `--two-words` and `-o`.
  CommandLine(int argc, char** argv);

  /// Throws BadInput for a word that belongs to no option, here or in a file of options. Returns the names of
  /// those files. Collective on MPI_COMM_WORLD.
  std::vector<std::string> check() const;

  std::vector<std::string> words;  ///< Without the program's name and the requests below.
  bool wants_help = false;
  bool wants_version = false;
};

}  // namespace sisq

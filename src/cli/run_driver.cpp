// The life of a driver's process: its arguments, start-up, and the one message of a failure.
#include <petscsys.h>

#include <iostream>
#include <thread>

#include "sisq/cli/driver.hpp"
#include "sisq/io/table.hpp"
#include "sisq/petsc/collective.hpp"
#include "sisq/petsc/session.hpp"

namespace sisq {
namespace {

bool is_option_name(const std::string& word) {
  PetscBool valid = PETSC_FALSE;
  check(PetscOptionsValidKey(word.c_str(), &valid));
  return valid;
}

/// PETSc passes over a word that belongs to no option, so that `-times 1 2` would silently mean `-times 1`.
void refuse_stray_words(const std::vector<std::string>& words, const std::string& place) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (is_option_name(words[i]) || (i > 0 && is_option_name(words[i - 1]))) continue;
    throw BadInput(place, in_quotes(words[i]),
                   " belongs to no option; write each as -name value, and a list without spaces");
  }
}

void check_option_files(const std::vector<std::string>& words, std::vector<std::string>& files,
                        int depth = 0) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (lower_case(words[i]) != "-options_file") continue;
    if (i + 1 == words.size() || depth > 8)
      throw BadInput("-options_file needs a file that does not include itself");
    files.push_back(words[i + 1]);
    if (words[i + 1].ends_with(".yaml") || words[i + 1].ends_with(".yml")) continue;
    const TextFile file = read_text_file(MPI_COMM_WORLD, words[i + 1]);
    Row row;
    for (Lines lines(file); lines.next();) {
      // PETSc ends a line at any #.
      cut_line(lines.text().substr(0, lines.text().find('#')), ' ', row);
      if (row.fields.empty() || row.fields[0].starts_with('%') || row.fields[0].starts_with('!')) continue;
      const std::vector<std::string> line(row.fields.begin(), row.fields.end());
      refuse_stray_words(line, file.where(lines.number()));
      check_option_files(line, files, depth + 1);
    }
  }
}

/// Prints the message once if all ranks have failed. If the others do not join in, ends them.
int report_failure(MPI_Comm comm, const std::string& program, const Error& error) {
  constexpr double patience = 5;
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &barrier);
  int all_failed = 0;
  for (const Stopwatch watch; all_failed == 0 && watch.seconds() < patience + 0.1 * rank_of(comm);) {
    MPI_Test(&barrier, &all_failed, MPI_STATUS_IGNORE);
    std::this_thread::yield();
  }
  if (all_failed == 0 || rank_of(comm) == 0) std::cerr << program + ": " + error.what() + '\n';
  if (all_failed == 0) MPI_Abort(comm, static_cast<int>(error.status()));
  return static_cast<int>(error.status());
}

int run_process(int argc, char** argv, const std::string& program, const std::string& description,
                const std::function<Needs()>& needs, const std::function<void(Driver&)>& body) {
  Session::start_mpi(argc, argv);
  // PETSc would put pages of its own help before the driver's.
  const auto is_help = [](std::string_view word) {
    return word == "-help" || word == "--help" || word == "-h";
  };
  int kept = static_cast<int>(std::remove_if(argv + 1, argv + argc, is_help) - argv);
  argv[kept] = nullptr;
  int status = 0;
  {
    const PrivateComm comm(MPI_COMM_WORLD);
    std::optional<Session> session;
    try {
      const std::vector<std::string> words(argv + 1, argv + kept);
      refuse_stray_words(words, "");
      std::vector<std::string> option_files;
      check_option_files(words, option_files);
      session.emplace(kept, argv);
      if (rank_of(comm) == 0) show_progress(&std::cerr);
      OptionSweep repeats;
      repeats.option_files = option_files;
      for (std::size_t i = 0; i < (kept < argc ? 1 : repeats.count()); ++i) {
        repeats.select(i);
        Driver driver(program, description, needs(), kept < argc, repeats);
        body(driver);
      }
    } catch (...) {
      status = report_failure(comm, program, describe(std::current_exception()));
      // A PETSc built for debugging would list the options that the failure left unread.
      if (session) (void)PetscOptionsSetValue(nullptr, "-options_left", "0");
    }
  }
  MPI_Finalize();
  return status;
}

}  // namespace

int run_driver(int argc, char** argv, const std::string& program, const std::string& description, Needs needs,
               const std::function<void(Driver&)>& body) {
  return run_process(
      argc, argv, program, description, [&] { return needs; }, body);
}

int run_driver(int argc, char** argv, const std::string& program, const std::string& description,
               Needs (&needs)(), const std::function<void(Driver&)>& body) {
  return run_process(argc, argv, program, description, needs, body);
}

}  // namespace sisq

#include "cli/arguments.hpp"

#include <petscsys.h>

#include <algorithm>
#include <cctype>

#include "sisq/io/table.hpp"
#include "sisq/petsc/error.hpp"

namespace sisq {
namespace {

constexpr int deepest_option_file = 8;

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
    if (i + 1 == words.size() || depth > deepest_option_file)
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

}  // namespace

CommandLine::CommandLine(int argc, char** argv) {
  for (int i = 1; i < argc; ++i) {
    std::string word = argv[i];
    const std::size_t hyphens = word.find_first_not_of('-');
    if (hyphens < 1 || hyphens > 2 || std::isalpha(static_cast<unsigned char>(word[hyphens])) == 0) {
      words.push_back(word);
      continue;
    }
    const std::size_t equals = word.find('=');
    std::string name = word.substr(hyphens, equals - hyphens);
    std::ranges::replace(name, '-', '_');
    // PETSc would put pages of its own before the driver's answer to these.
    const bool is_help = name == "help" || name == "h";
    wants_help |= is_help || name == "help_all";
    wants_version |= name == "version";
    if (is_help || name == "version") continue;
    words.push_back(name == "o" ? "-output" : '-' + name);
    if (equals != std::string::npos) words.push_back(word.substr(equals + 1));
  }
}

std::vector<std::string> CommandLine::check() const {
  std::vector<std::string> files;
  refuse_stray_words(words, "");
  check_option_files(words, files);
  return files;
}

}  // namespace sisq

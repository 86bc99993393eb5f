#include "petsc/solver_options.hpp"

#include <petscsys.h>

#include "sisq/io/text.hpp"
#include "sisq/petsc/error.hpp"
#include "sisq/petsc/options_prefix.hpp"

namespace sisq {
namespace {

std::string& stored_prefix() {
  static std::string prefix;
  return prefix;
}

}  // namespace

void set_options_prefix(const std::string& prefix) {
  if (prefix.starts_with('-') || prefix.find(' ') != std::string::npos)
    throw BadInput("an options prefix is a word without a leading hyphen, such as sisq_, not ",
                   in_quotes(prefix));
  stored_prefix() = prefix;
}

const std::string& options_prefix() { return stored_prefix(); }

const char* solver_prefix() { return options_prefix().empty() ? nullptr : options_prefix().c_str(); }

std::optional<std::string> solver_option(const std::string& name) {
  const char* value = nullptr;
  check(PetscOptionsFindPair(nullptr, solver_prefix(), name.c_str(), &value, nullptr));
  return value != nullptr ? std::optional(lower_case(value)) : std::nullopt;
}

int solver_integer(const std::string& name, int fallback) {
  PetscInt value = fallback;
  check(PetscOptionsGetInt(nullptr, solver_prefix(), name.c_str(), &value, nullptr));
  return static_cast<int>(value);
}

std::vector<std::string> solver_options_given(const std::vector<std::string>& starts) {
  char* all = nullptr;
  check(PetscOptionsGetAll(nullptr, &all));
  const std::string given = lower_case(all);
  check(PetscFree(all));
  const std::string lead = '-' + lower_case(options_prefix());
  std::vector<std::string> names;
  for (const std::string_view word : split(given, ' ')) {
    if (!word.starts_with(lead)) continue;
    const std::string name = concat('-', word.substr(lead.size()));
    for (const std::string& start : starts) {
      if (name.starts_with(start)) names.push_back(name);
    }
  }
  return names;
}

}  // namespace sisq

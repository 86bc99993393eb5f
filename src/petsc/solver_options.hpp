#pragma once

#include <optional>
#include <string>
#include <vector>

// The options database as the library's solvers see it. Names are written without the prefix.
namespace sisq {

/// For PETSc's functions that set a prefix: null if there is none.
const char* solver_prefix();

/// For a solver that no option may reach, not even one that PETSc reads during a solve.
constexpr const char* prefix_without_options = "sisq_reference_";

std::optional<std::string> solver_option(const std::string& name);
int solver_integer(const std::string& name, int fallback);

/// The names of the given options that begin with one of `starts`, such as "-ts_".
std::vector<std::string> solver_options_given(const std::vector<std::string>& starts);

}  // namespace sisq

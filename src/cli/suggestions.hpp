#pragma once

#include "sisq/io/text.hpp"

// What to tell a user whose options do not do what they seem to.
namespace sisq {

/// For an option that this driver, whose own are `valid`, does not know.
std::string advice_for_option(const std::string& name, const std::vector<std::string>& valid);

/// For a solver's option that nothing has read.
std::string advice_for_solver_option(const std::string& name);

/// A note for each given option that PETSc or SLEPc accept, and that has no effect here.
Notes notes_on_idle_solver_options();

}  // namespace sisq

// What the user's -ksp_ and -pc_ options mean for the memory and for a failure.
#include "solve/long_run/ksp_options.hpp"

#include <petscksp.h>

#include <algorithm>
#include <array>

#include "petsc/solver_options.hpp"
#include "sisq/io/text.hpp"
#include "sisq/solve/long_run.hpp"

namespace sisq {
namespace {

/// PETSc's own.
constexpr int default_restart = 30;

/// A method that keeps `vectors_each` for each of the directions that `option` counts, as PETSc's source
/// shows.
struct LongRecurrence {
  std::string_view type;
  const char* option;
  int default_directions;
  int vectors_each;
};

constexpr std::array<LongRecurrence, 11> long_recurrences{{
    {KSPFGMRES, "-ksp_gmres_restart", default_restart, 2},
    {KSPPIPEFGMRES, "-ksp_gmres_restart", default_restart, 3},
    {KSPLGMRES, "-ksp_gmres_restart", default_restart, 2},
    {KSPDGMRES, "-ksp_gmres_restart", default_restart, 2},
    {KSPTSIRM, "-ksp_gmres_restart", default_restart, 3},
    {KSPGCR, "-ksp_gcr_restart", default_restart, 2},
    {KSPPIPEGCR, "-ksp_pipegcr_mmax", 15, 4},
    {KSPFCG, "-ksp_fcg_mmax", default_restart, 2},
    {KSPPIPEFCG, "-ksp_pipefcg_mmax", 15, 4},
    {KSPLCD, "-ksp_lcd_restart", default_restart, 2},
    {KSPBCGSL, "-ksp_bcgsl_ell", 2, 2},
}};

constexpr std::array<std::string_view, 11> symmetric_methods{KSPCG,      KSPCR,     KSPMINRES,   KSPSYMMLQ,
                                                             KSPPIPECG,  KSPPIPECR, KSPGROPPCG,  KSPFCG,
                                                             KSPPIPEFCG, KSPSTCG,   KSPCHEBYSHEV};

}  // namespace

int ksp_basis_size() {
  const bool is_default = solver_option("-ksp_type").value_or(KSPBCGS) == KSPBCGS;
  return solver_integer("-ksp_gmres_restart", is_default ? 0 : default_restart);
}

bool preconditioner_needs_entries() {
  const std::string type = solver_option("-pc_type").value_or(PCSHELL);
  return type != PCSHELL && type != PCNONE && type != PCJACOBI;
}

int vectors_beyond_basis(int basis_size) {
  const std::string type = solver_option("-ksp_type").value_or(KSPBCGS);
  const auto* method = std::ranges::find(long_recurrences, type, &LongRecurrence::type);
  if (method == long_recurrences.end()) return 0;
  return std::max(0, method->vectors_each * (solver_integer(method->option, method->default_directions) + 1) -
                         basis_size);
}

std::string suspect_ksp_options() {
  const std::string type = solver_option("-ksp_type").value_or(KSPBCGS);
  if (std::ranges::find(symmetric_methods, type) != symmetric_methods.end())
    return "-ksp_type " + type + " is for symmetric matrices, which the generator is not; use bcgs or gmres";
  std::vector<std::string> given = solver_options_given({"-ksp_", "-pc_"});
  std::erase_if(given, [](const std::string& name) {
    return starts_with_any(name, {"-ksp_view", "-ksp_monitor", "-ksp_converged_reason"});
  });
  return given.empty() ? "" : "the cause may be " + join(given, " or ") + "; try without";
}

}  // namespace sisq

#include "sisq/io/text.hpp"
#include "solve/long_run_methods.hpp"

namespace sisq {
namespace {

void require(Accuracy accuracy, const SolveControl& control, const Generator& generator) {
  if (accuracy.error <= control.tolerance) return;
  const bool is_direct = control.method == Solver::direct;
  const std::string looser =
      accuracy.error < 1e-2 ? concat("-tol ", format_number(3 * accuracy.error, 1)) : "";
  std::vector<std::string> remedies;
  if (!looser.empty()) remedies.push_back(looser);
  if (generator.precision() == Precision::float32)
    remedies.emplace_back("-precision double");
  else if (control.method == Solver::sweeps)
    remedies.emplace_back("-method ksp");
  if (!is_direct) remedies.emplace_back("-method direct (up to about 14 nodes)");
  const bool is_at_floor = generator.precision() == Precision::float32 && accuracy.error < 2e-5;
  throw NotConverged(
      "the solve stalled at a relative error of ", format_number(std::min(accuracy.error, 1.0), 2),
      ", above the tolerance of ", control.tolerance,
      is_direct     ? ", because the problem amplifies rounding"
      : is_at_floor ? ", because single precision goes no further"
                    : ". The usual cause is a second slow mode, as where long-lived communities are weakly "
                      "linked or not at all",
      remedies.empty() ? "" : "; try ", join(remedies, " or "));
}

}  // namespace

std::string name_of(Solver method) {
  constexpr std::array names{"auto", "direct", "ksp", "sweeps"};
  return names.at(static_cast<int>(method));
}

int vectors_needed(Solver method, int basis_size) {
  return method == Solver::sweeps ? 1 : basis_size == 0 ? 10 : basis_size + 9;
}

Living steady_living(const Generator& generator) {
  return {generator.rates().last_node_cures() && !dies_out(generator) ? 0 : 1};
}

Passage passage_time(const PassageQuestion& question, const SolveControl& control) {
  Passage passage = control.method == Solver::direct ? passage_by_elimination(question)
                                                     : passage_by_iteration(question, control);
  require(passage.accuracy, control, question.generator);
  return passage;
}

SteadyState steady_state(const Generator& generator, const SolveControl& control) {
  SteadyState steady = control.method == Solver::direct
                           ? steady_by_elimination(generator, control.tolerance / 8)
                           : steady_by_iteration(generator, control);
  require(steady.accuracy, control, generator);
  return steady;
}

}  // namespace sisq

// Which symmetry a plan uses, and which operator.
#include "sisq/analysis/plan.hpp"

namespace sisq {
namespace {

/// The tuned kernel needs six plain nodes to fill its vectors.
bool vectorises(const NodeClasses& classes) { return classes.count() >= 6 && classes.size(5) == 1; }

/// Rough nanoseconds, from the benchmarks' machine. Only their ratios matter.
double cost_of(const Reduction& reduction, bool assembled, double passes) {
  const double entries = reduction.state_count() * reduction.classes.count();
  if (!assembled) return entries * passes * (vectorises(reduction.classes) ? 0.17 : 1.5);
  const double order = reduction.group ? static_cast<double>(reduction.group->elements.size()) : 0;
  return entries * (2.5 * passes + 100 + order / 3);
}

}  // namespace

void Plan::choose_space(Workload workload) {
  if (settings_.symmetry == Symmetry::none) return adopt({NodeClasses::singletons(model_.node_count())});
  adopt({twin_classes(model_, workload.kept_start)});
  const bool allows_orbits = settings_.operator_kind != Operator::matrix_free && !settings_.ordering &&
                             settings_.precision == Precision::float64;
  const bool is_forced = settings_.symmetry == Symmetry::full;
  if (!is_forced && (settings_.symmetry == Symmetry::twins || !allows_orbits)) return;
  const Reduction twins = reduction_;
  const Reduction orbits{classes(), class_group(model_, classes(), workload.kept_start)};
  if (!orbits.group) return;
  require_double(settings_, "-symmetry full");
  if (!allows_orbits)
    throw BadInput(
        "the orbits of -symmetry full have an order of their own and need a matrix; leave out -operator and "
        "-ordering");

  const bool twins_fit = fits(workload.least);
  const bool orbits_are_faster =
      cost_of(orbits, true, workload.passes) < 0.75 * cost_of(twins, assembled_, workload.passes);
  adopt(orbits);
  const bool orbits_fit = fits(workload.least);
  if (!is_forced && !(twins_fit == orbits_fit ? orbits_are_faster : orbits_fit)) return adopt(twins);
  if (!orbits.group->is_whole) {
    info_.notes.push_back(
        concat("the symmetry group is too large to list, so the orbits are those of a subgroup of order ",
               orbits.group->elements.size()));
  }
}

void Plan::adopt(Reduction reduction) {
  reduction_ = std::move(reduction);
  info_.states = reduction_.state_count();
  // A class that is larger than a block leaves the kernel next to nothing to do for each block.
  const bool has_tiny_blocks = largest_class() > 256 && states() < 64.0 * largest_class();
  assembled_ = settings_.operator_kind == Operator::assembled || settings_.ordering || reduction_.group ||
               (settings_.operator_kind == Operator::automatic && has_tiny_blocks);
  info_.symmetry = reduction_.group ? "full" : classes().all_singletons() ? "none" : "twins";
  info_.operator_kind = assembled_ ? "assembled" : "matfree";
}

}  // namespace sisq

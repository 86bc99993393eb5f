// Steps from one output time to the next with SLEPc's MFN.
#include <slepcmfn.h>

#include <cmath>
#include <numeric>

#include "petsc/solver_options.hpp"
#include "sisq/io/progress.hpp"
#include "sisq/petsc/shell_matrix.hpp"
#include "sisq/theory/ascending_order.hpp"
#include "solve/over_time/error_ledger.hpp"
#include "solve/over_time/propagators.hpp"

namespace sisq {
namespace {

/// The limits on one step. MFN's dense matrix grows with each restart, and a step must not lose most of what
/// is alive.
constexpr double most_jumps_per_step = 100;
constexpr double most_curing_times_per_step = 3;

/// A step's error counts relative to its survivors, who may be e^−3 of those before it. Later steps amplify
/// it by about the number of nodes, for which MFN's tolerance has room too.
constexpr double margin_for_lost_survival = 50;

constexpr int default_basis_size = 20;

Owned<MFN> create_exponential(MPI_Comm comm, double tolerance) {
  Owned<MFN> mfn;
  check(MFNCreate(comm, mfn.put()));
  check(MFNSetOptionsPrefix(mfn, solver_prefix()));
  FN function = nullptr;
  check(MFNGetFN(mfn, &function));
  check(FNSetType(function, FNEXP));
  BV basis = nullptr;
  check(MFNGetBV(mfn, &basis));
  check(BVSetType(basis, BVVECS));  // The default keeps the basis in one Vec, too long for BLAS to count.
  check(MFNSetDimensions(mfn, default_basis_size));
  check(MFNSetTolerances(mfn, tolerance, PETSC_DEFAULT));
  check(MFNSetFromOptions(mfn));
  check(FNSetType(function, FNEXP));  // No option may change the question.
  return mfn;
}

/// Sets `y` to exp(step Qᵀ) x, and returns an estimate of its error in the 1-norm.
double advance(MFN mfn, double step, Vec x, Vec y) {
  FN function = nullptr;
  check(MFNGetFN(mfn, &function));
  check(FNSetScale(function, step, 1));
  check(MFNSolve(mfn, x, y));
  MFNConvergedReason reason{};
  check(MFNGetConvergedReason(mfn, &reason));
  if (reason <= 0) throw NotConverged("MFN ended with ", MFNConvergedReasons[reason]);
  double tolerance = 0;
  double length = 0;
  double before = 0;
  double after = 0;
  PetscInt size = 0;
  check(MFNGetTolerances(mfn, &tolerance, nullptr));
  check(VecNorm(x, NORM_2, &length));
  check(VecSum(x, &before));
  check(VecSum(y, &after));
  check(VecGetSize(x, &size));
  // MFN can report success wrongly; lost probability gives that away.
  return std::sqrt(static_cast<double>(size)) * length * tolerance + std::abs(after - before);
}

}  // namespace

int krylov_basis_size() { return solver_integer("-mfn_ncv", default_basis_size); }

void check_krylov_options(MPI_Comm comm) { create_exponential(comm, PETSC_DEFAULT); }

Propagation by_krylov(const Journey& journey) {
  const Generator& generator = journey.generator;
  const double rate = generator.max_exit_rate();
  const double horizon = journey.times[latest(journey.times)];
  double longest_step = most_jumps_per_step / rate;
  for (int c = 0; c < generator.rates().count(); ++c)
    longest_step = std::min(longest_step, most_curing_times_per_step / generator.rates().curing(c));
  const double steps = horizon / longest_step + static_cast<double>(journey.times.size());
  const auto size = static_cast<double>(generator.space().size());

  const Owned<Mat> matrix =
      shell_matrix(generator.comm(), generator.owned().size(),
                   {.multiply = [&](Vec x, Vec y) { generator.apply(Side::forward, x, y); },
                    .norm = [&] { return 2 * rate; }});
  const double margin = margin_for_lost_survival * generator.space().node_count();
  const Owned<MFN> mfn =
      create_exponential(generator.comm(), journey.tolerance / (margin * steps * std::sqrt(size)));
  PetscInt basis_size = 0;
  check(MFNGetDimensions(mfn, &basis_size));
  if (size <= 2.0 * static_cast<double>(basis_size))
    throw NotConverged("the chain is hardly larger than its basis");
  check(MFNSetOperator(mfn, matrix));

  Owned<Vec> x = generator.create_vector();
  Owned<Vec> y = generator.create_vector();
  journey.start.assign_to(x);
  Propagation result{std::vector<Snapshot>(journey.times.size()), {row_rounding(generator), false}, {}};
  Snapshot now;
  ErrorLedger ledger;
  const auto record = [&](long double error) {
    const long double survival = std::exp(now.log_scale) * now.census.alive();
    ledger.add({error, survival, greatest_gain(generator, now.census, journey.top_state)},
               !healthy_absorbs(generator));
    const double bound = row_rounding(generator) + ledger.bound(std::abs(survival));
    if (!(bound <= journey.tolerance)) throw NotConverged("its error passed the tolerance");
    result.accuracy.include({bound, false});
  };
  // Takes out the healthy state and rescales, so that the error stays relative to survival.
  const auto observe = [&](double step_error) {
    if (healthy_absorbs(generator)) {
      now.absorbed += entry_of(x, healthy_state) * static_cast<double>(std::exp(now.log_scale));
      set_entry(x, healthy_state, 0);
    }
    now.census = generator.census(x);
    const double alive = now.census.alive();
    if (step_error != 0) record(step_error * std::exp(now.log_scale));
    if (!healthy_absorbs(generator)) return;
    if (!(alive > 0)) throw NotConverged("nothing is infected");
    check(VecScale(x, 1 / alive));
    now.census.scale(1 / alive);
    now.log_scale += std::log(static_cast<long double>(alive));
  };
  observe(0);

  const std::vector<std::size_t> order = ascending_order(journey.times);
  Progress progress("krylov");
  double time = 0;
  std::size_t reached = 0;
  int part = 1;
  const auto scalars = [&](Archive& archive) {
    archive(reached, part, time, now, result);
    if (!archive.is_reading() || archive.has_more()) return archive(ledger);
    // Releases 0.1 and 0.2 kept the sum of the steps' errors alone.
    record(result.accuracy.error * std::exp(now.log_scale) * now.census.alive());
  };
  Stage stage(journey.checkpoint, "krylov", scalars, [&] { return std::vector<Vec>{x}; });
  for (stage.resume(); reached < order.size(); ++reached, part = 1) {
    const std::size_t j = order[reached];
    const double span = journey.times[j] - time;
    const auto parts = static_cast<int>(std::ceil(span / longest_step));
    for (; part <= parts; ++part) {
      stage.offer();
      const double error = advance(mfn, span / parts, x, y);
      std::swap(x, y);
      observe(error + (1 + rate * span / parts) * rounding_per_step);
      progress.report((time + span * part / parts) / horizon);
    }
    time = journey.times[j];
    result.snapshots[j] = now;
  }
  if (!journey.keep_state) return result;
  check(VecScale(x, static_cast<double>(std::exp(now.log_scale))));
  if (healthy_absorbs(generator)) set_entry(x, healthy_state, now.absorbed);
  result.state = std::move(x);
  return result;
}

}  // namespace sisq

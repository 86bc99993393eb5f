#pragma once

#include <petscmat.h>

#include <array>
#include <functional>
#include <memory>

#include "sisq/generator/census.hpp"
#include "sisq/generator/class_rates.hpp"
#include "sisq/generator/sweep.hpp"
#include "sisq/space/state_space.hpp"

#pragma GCC visibility push(default)
namespace sisq {

/// The step y ← product · Qx + input · x + output · y. Where `output` is 0, y is not read.
struct Update {
  double product = 1;
  double input = 0;
  double output = 0;
  /// A promise that x and y are 0 wherever more nodes than this are infected. The pass may then skip those
  /// states.
  int highest_level = ContactGraph::max_nodes;
  /// With float32, a generator in single precision may compute in floats too; see float_pass_rounding().
  Precision arithmetic = Precision::float64;
};

/// The generator of the chain on a state space, spread over the ranks of a communicator, each of which owns a
/// run of states. Construction and all functions that compute are collective.
class Generator {
 public:
  Generator(const Generator&) = delete;
  Generator& operator=(const Generator&) = delete;
  virtual ~Generator() = default;

  MPI_Comm comm() const { return comm_; }
  const StateSpace& space() const { return *space_; }
  const ClassRates& rates() const { return rates_; }
  virtual IndexRange owned() const = 0;
  Precision precision() const { return precision_; }
  Owned<Vec> create_vector() const { return sisq::create_vector(comm_, owned().size(), precision_); }

  /// Q or Qᵀ for PETSc's solvers, which need double precision. It is built on first use and lives as long as
  /// the generator. Shift or scale a MatDuplicate() of it: an assembled generator refuses to work once its
  /// own entries have changed.
  virtual Mat matrix(Side side) const = 0;

  /// Frees what is stored for one side until it is next needed. Its matrix must not be in use.
  virtual void release(Side /*side*/) const {}

  /// One pass: updates `y`, which must not be `x`, and takes the census of `x` if asked.
  void apply(Side side, Vec x, Vec y, Update update = {}, Census* census_of_x = nullptr) const;

  /// The same with x for y, where `update.output` adds to `update.input`. The matrix-free generator needs
  /// about a fifth of a vector beside it, and any other a whole one.
  void apply_in_place(Side side, Vec x, Update update, Census* census_of_x = nullptr) const;

  virtual Census census(Vec x) const = 0;

  /// Gauss-Seidel in place: a pass up the states and one down, or with relaxation two down, as only that
  /// gains from it. With `measure`, returns by how much the relative changes of the entries differed.
  double sweep(const Equations& equations, Vec x, bool measure = false) const;

  virtual LevelFlows level_flows(Vec x) const = 0;

  /// Multiplies the states with n infected nodes by `factors[n]`.
  virtual void scale_levels(Vec x, std::span<const double> factors) const = 0;

  /// A length r such that each rank owns whole runs of r states, and the counts of state k·r + i are those of
  /// state k·r plus those of state i.
  virtual Index run_of_low_digits() const { return 1; }

  /// Λ, the largest rate at which a state is left. Under MSIS it may be a bound.
  double max_exit_rate() const;

  /// The passes made so far.
  std::int64_t applies() const { return applies_; }

 protected:
  /// Throws LimitExceeded if PETSc's or BLAS's integers cannot count the states.
  Generator(MPI_Comm comm, const Model& model, std::shared_ptr<const StateSpace> space,
            Precision precision = Precision::float64);

 private:
  friend class Recurrence;

  /// Runs a pass, and counts and logs it.
  void count_pass(const std::function<void()>& pass) const;
  virtual Spread sweep_pass(const Equations& equations, bool ascending, bool measure, Vec x) const = 0;
  void check_vector(Vec vector) const;
  /// `y` may be `x`.
  virtual void apply_pass(Side side, Vec x, Vec y, Update update, Census* census_of_x) const = 0;
  virtual double local_max_exit_rate() const = 0;

  MPI_Comm comm_;
  std::shared_ptr<const StateSpace> space_;
  ClassRates rates_;
  Precision precision_;

  mutable double max_exit_rate_ = -1;
  mutable std::int64_t applies_ = 0;
};

/// Whether it has single precision, and rates whose products with the entries stay far inside the range of a
/// float.
bool rates_fit_floats(const Generator& generator);

/// Throws LimitExceeded if PETSc's or BLAS's integers cannot count this many states on this many ranks.
void check_index_range(double states, int ranks, Precision precision = Precision::float64);

}  // namespace sisq
#pragma GCC visibility pop

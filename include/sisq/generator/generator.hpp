#pragma once

#include <petscmat.h>

#include <array>
#include <memory>

#include "sisq/generator/census.hpp"
#include "sisq/generator/class_rates.hpp"
#include "sisq/space/state_space.hpp"

namespace sisq {

/// Q has the rate from state r to state c at (r, c), and its rows sum to 0.
enum class Side {
  forward,  ///< Qᵀ, which moves distributions.
  backward  ///< Q, which acts on functions of the state, such as hitting times.
};

/// The step y ← product · Qx + input · x + output · y. Where `output` is 0, y is not read.
struct Update {
  double product = 1;
  double input = 0;
  double output = 0;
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
  Owned<Vec> create_vector() const { return sisq::create_vector(comm_, owned().size()); }

  /// Q or Qᵀ for PETSc's solvers. It is built on first use and lives as long as the generator.
  Mat matrix(Side side) const;

  /// One pass: updates `y`, which must not be `x`, and takes the census of `x` if asked.
  void apply(Side side, Vec x, Vec y, Update update = {}, Census* census_of_x = nullptr) const;

  virtual Census census(Vec x) const = 0;

  /// Λ, the largest rate at which a state is left. Under MSIS it may be a bound.
  double max_exit_rate() const;

  /// The passes made so far.
  std::int64_t applies() const { return applies_; }

 protected:
  /// Throws LimitExceeded if PETSc's or BLAS's integers cannot count the states.
  Generator(MPI_Comm comm, const Model& model, std::shared_ptr<const StateSpace> space);

 private:
  virtual Owned<Mat> build_matrix(Side side) const = 0;
  virtual void apply_pass(Side side, Vec x, Vec y, Update update, Census* census_of_x) const = 0;
  virtual double local_max_exit_rate() const = 0;

  MPI_Comm comm_;
  std::shared_ptr<const StateSpace> space_;
  ClassRates rates_;
  mutable std::array<Owned<Mat>, 2> matrices_;
  mutable double max_exit_rate_ = -1;
  mutable std::int64_t applies_ = 0;
};

/// Throws LimitExceeded if PETSc's or BLAS's integers cannot count this many states on this many ranks.
void check_index_range(double states, int ranks);

}  // namespace sisq

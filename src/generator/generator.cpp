#include "sisq/generator/generator.hpp"

#include <cmath>
#include <limits>

#include "generator/float_range.hpp"
#include "petsc/interruption.hpp"
#include "petsc/log.hpp"
#include "sisq/generator/assembled.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// As PETSc counts them for a stored matrix: a product and a sum for each entry of this rank's rows.
double flops_of_pass(const Generator& generator) {
  return 2 * (1 + mean_neighbours(generator.rates().sizes())) * static_cast<double>(generator.owned().size());
}

/// PETSc counts the products with an assembled matrix itself.
double flops_beside_petsc(const Generator& generator) {
  return dynamic_cast<const AssembledGenerator*>(&generator) != nullptr ? 0 : flops_of_pass(generator);
}

}  // namespace

bool rates_fit_floats(const Generator& generator) {
  return generator.precision() == Precision::float32 && is_within_float_range(generator.max_exit_rate());
}

void check_index_range(double states, int ranks, Precision precision) {
  if (states > static_cast<double>(std::numeric_limits<PetscInt>::max())) {
    throw LimitExceeded(states, " states are too many for this PETSc; build it --with-64-bit-indices");
  }
  const auto most_per_rank = static_cast<double>(std::numeric_limits<PetscBLASInt>::max());
  // Ranks own whole slabs of states, so one may have 3% more than its even share.
  constexpr double room_for_a_slab = 0.96;
  if (precision == Precision::float64 && states > most_per_rank &&
      states / ranks > room_for_a_slab * most_per_rank) {
    throw LimitExceeded("BLAS counts in 32 bits, so ", states,
                        " states need more ranks; run with mpiexec -n ",
                        std::ceil(states / (room_for_a_slab * most_per_rank)), " or more");
  }
}

Generator::Generator(MPI_Comm comm, const Model& model, std::shared_ptr<const StateSpace> space,
                     Precision precision)
    : comm_(comm), space_(std::move(space)), rates_(model, space_->classes()), precision_(precision) {
  check_index_range(static_cast<double>(space_->size()), rank_count(comm), precision);
}

void Generator::check_vector(Vec vector) const {
  if (owned_range(vector).size() != owned().size() || precision_of(vector) != precision_) {
    throw BadInput("a generator needs vectors from its own create_vector()");
  }
}

double Generator::sweep(const Equations& equations, Vec x, bool measure) const {
  for (Vec vector : {x, equations.source.vector, equations.living.mask}) {
    if (vector != nullptr) check_vector(vector);
  }
  check_interruption();
  applies_ += 2;
  const LoggedEvent logged(LogEvent::sweep, 2 * flops_of_pass(*this));
  // Two passes the same way change the entries alike, so one is measured for both.
  const bool is_symmetric = equations.relaxation == 1;
  const Spread first = sweep_pass(equations, is_symmetric, measure && is_symmetric, x);
  const Spread second = sweep_pass(equations, false, measure, x);
  return measure ? (is_symmetric ? first : second).width_over(comm_) + second.width_over(comm_) : 0;
}

void Generator::apply(Side side, Vec x, Vec y, Update update, Census* census_of_x) const {
  if (x == y) throw BadInput("apply() needs two different vectors; use apply_in_place()");
  check_vector(x);
  check_vector(y);
  count_pass([&] { apply_pass(side, x, y, update, census_of_x); });
}

void Generator::apply_in_place(Side side, Vec x, Update update, Census* census_of_x) const {
  check_vector(x);
  update.input += std::exchange(update.output, 0);
  count_pass([&] { apply_pass(side, x, x, update, census_of_x); });
}

void Generator::count_pass(const std::function<void()>& pass) const {
  check_interruption();
  ++applies_;
  const LoggedEvent logged(LogEvent::apply, flops_beside_petsc(*this));
  pass();
}

double Generator::max_exit_rate() const {
  if (max_exit_rate_ < 0) max_exit_rate_ = max_over_ranks(comm_, local_max_exit_rate());
  return max_exit_rate_;
}

}  // namespace sisq

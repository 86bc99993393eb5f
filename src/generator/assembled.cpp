#include "sisq/generator/assembled.hpp"

#include <algorithm>
#include <cmath>

#include "generator/census_sums.hpp"
#include "sisq/generator/row_builder.hpp"

namespace sisq {
namespace {

void preallocate(Mat matrix, RowBuilder& rows, Side side, IndexRange owned) {
  std::vector<PetscInt> inside(owned.size(), 1);
  std::vector<PetscInt> outside(owned.size(), 0);
  for (Index state = owned.begin; state < owned.end; ++state) {
    rows.select(state);
    for (const auto& entry : rows.entries(side))
      ++(owned.contains(entry.column) ? inside : outside)[state - owned.begin];
  }
  check(MatXAIJSetPreallocation(matrix, 1, inside.data(), outside.data(), nullptr, nullptr));
}

}  // namespace

AssembledGenerator::AssembledGenerator(MPI_Comm comm, const Model& model,
                                       std::shared_ptr<const StateSpace> space)
    : Generator(comm, model, std::move(space)),
      owned_(even_share(this->space().size(), rank_of(comm), rank_count(comm))) {}

double AssembledGenerator::memory(const NodeClasses& classes, double states, int ranks) {
  double entries_per_row = 1;
  for (int c = 0; c < classes.count(); ++c) entries_per_row += 2.0 * classes.size(c) / (classes.size(c) + 1);
  // In parallel a row has a second set of counters, and each column of another rank a ghost entry with its
  // maps.
  const double words_per_row = ranks == 1 ? 6 : 12 + 10 * std::min(ranks - 1.0, entries_per_row);
  return states * (entries_per_row * (sizeof(PetscInt) + sizeof(double)) + words_per_row * sizeof(PetscInt));
}

Owned<Mat> AssembledGenerator::build_matrix(Side side) const {
  Owned<Mat> matrix;
  check(MatCreate(comm(), matrix.put()));
  check(MatSetSizes(matrix, owned_.size(), owned_.size(), PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, MATAIJ));
  RowBuilder rows(space(), rates());
  preallocate(matrix, rows, side, owned_);
  check(MatSetOption(matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  check(MatSetOption(matrix, MAT_USE_INODES, PETSC_FALSE));
  std::vector<PetscInt> columns;
  std::vector<double> values;
  for (auto row = static_cast<PetscInt>(owned_.begin); row < owned_.end; ++row) {
    const double exit_rate = rows.select(row).total();
    columns.clear();
    values.clear();
    for (const auto& [column, rate] : rows.entries(side)) {
      columns.push_back(static_cast<PetscInt>(column));
      values.push_back(rate);
    }
    const auto place = std::lower_bound(columns.begin(), columns.end(), row) - columns.begin();
    columns.insert(columns.begin() + place, row);
    values.insert(values.begin() + place, -exit_rate);
    check(MatSetValues(matrix, 1, &row, std::ssize(columns), columns.data(), values.data(), INSERT_VALUES));
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

void AssembledGenerator::apply_pass(Side side, Vec x, Vec y, Update update, Census* census_of_x) const {
  if (update.output == 0) {
    check(MatMult(matrix(side), x, y));
    check(VecAXPBY(y, update.input, update.product, x));
  } else if (update.product == 0) {
    check(VecAXPBY(y, update.input, update.output, x));
  } else {
    check(VecScale(y, update.output / update.product));
    check(MatMultAdd(matrix(side), x, y, y));
    check(VecAXPBY(y, update.input, update.product, x));
  }
  if (census_of_x != nullptr) *census_of_x = census(x);
}

Census AssembledGenerator::census(Vec x) const {
  constexpr Index run = 256;  // States summed in double precision before they join the long sums.
  const int classes = rates().count();
  const ReadView entries(x);
  CensusSums sums(space().node_count(), classes);
  std::vector<int> counts(classes);
  std::vector<double> mean_counts(classes);
  for (Index i = 0; i < entries.size(); ++i) {
    const double value = entries[i];
    space().decode(owned_.begin + i, counts);
    int level = 0;
    for (int c = 0; c < classes; ++c) {
      level += counts[c];
      mean_counts[c] += value * counts[c];
    }
    sums.levels[level] += value;
    sums.norm += std::abs(value);
    if (level == 1 && rates().last_node_cures()) {
      sums.extinction_flow +=
          value * rates().curing(std::find(counts.begin(), counts.end(), 1) - counts.begin());
    }
    if (i % run == 0 || i + 1 == entries.size()) {
      for (int c = 0; c < classes; ++c) sums.mean_counts[c] += std::exchange(mean_counts[c], 0);
    }
  }
  return sums.total(comm());
}

double AssembledGenerator::local_max_exit_rate() const {
  RowBuilder rows(space(), rates());
  double greatest = 0;
  for (Index state = owned_.begin; state < owned_.end; ++state) {
    greatest = std::max(greatest, rows.select(state).total());
  }
  return greatest;
}

}  // namespace sisq

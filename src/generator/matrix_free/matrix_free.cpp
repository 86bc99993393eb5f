#include "sisq/generator/matrix_free.hpp"

#include <cmath>
#include "generator/matrix_free/passes.hpp"
#include "petsc/team.hpp"
#include "sisq/petsc/shell_matrix.hpp"

namespace sisq {
namespace {

// What the generator holds beside the vectors, as upper estimates.
constexpr double buffers_per_rank = 24 << 20;
/// A further thread has its own sums and slots, and its blocks of each exchange, of which there is one for
/// each doubling of the ranks.
constexpr double sums_per_thread = 8 << 20;
constexpr double blocks_per_exchange = 16 << 20;
/// A thread packs two chunks for one group in doubles, and for two in floats. With two groups a chunk has
/// about the square root of all tiles.
constexpr double packed_chunks_per_thread = 6;
constexpr double most_chunk_bytes = 3 << 20;
/// No buffer is larger than a few vectors.
constexpr double most_buffer_bytes_per_state = 64;
/// A block has a record of its place in an order, and of a message each way in each of three kinds of
/// exchange.
constexpr double bytes_per_record = 48;
constexpr double records_per_exchange = 6;

}  // namespace

MatrixFreeGenerator::Passes::Passes(const Generator& generator, CacheSizes sizes)
    : comm(generator.comm()),
      rates(generator.rates()),
      cache(sizes),
      blocking(static_cast<const ProductSpace&>(generator.space()), cache, comm, generator.precision()),
      tables(blocking, rates) {
  for (int member = 0; member < blocking.threads(); ++member) walkers.emplace_back(blocking, rates, tables);
}

bool MatrixFreeGenerator::Passes::can_group(Precision entries) const {
  // A single block has no far neighbours.
  return blocking.outer_digits().size() > 0 && sisq::can_group(blocking, entries);
}

GroupedPass* MatrixFreeGenerator::Passes::grouped(Precision entries) {
  std::optional<GroupedPass>& pass = grouped_passes[static_cast<int>(entries)];
  if (!pass && can_group(entries)) pass.emplace(comm, blocking, rates, cache.chunk_tiles, entries);
  return pass ? &*pass : nullptr;
}

double MatrixFreeGenerator::Passes::extinction_flow(Vec x) const {
  if (!rates.last_node_cures()) return 0;
  const ReadEntries entries(x);
  const IndexRange owned = blocking.owned_states();
  long double flow = 0;
  for (int c = 0; c < rates.count(); ++c) {
    const Index alone = blocking.space().stride(c);
    if (owned.contains(alone)) flow += rates.curing(c) * entries[alone - owned.begin];
  }
  return sum_over_ranks(comm, static_cast<double>(flow));
}

double MatrixFreeGenerator::Passes::false_coupling(Side side, Update update, Vec x) const {
  return side == Side::backward && !rates.last_node_cures() ? update.product * entry_of(x, healthy_state) : 0;
}

void MatrixFreeGenerator::Passes::take_back(double coupling, Vec y) const {
  if (coupling == 0) return;
  const WriteEntries entries(y);
  const IndexRange owned = blocking.owned_states();
  for (int c = 0; c < rates.count(); ++c) {
    const Index alone = blocking.space().stride(c);
    if (owned.contains(alone)) entries.add(alone - owned.begin, -coupling * rates.curing(c));
  }
}

MatrixFreeGenerator::MatrixFreeGenerator(MPI_Comm comm, const Model& model, NodeClasses classes,
                                         CacheSizes cache, Precision precision)
    : Generator(comm, model, std::make_shared<ProductSpace>(std::move(classes)), precision),
      passes_(std::make_shared<Passes>(*this, cache)) {}

MatrixFreeGenerator::~MatrixFreeGenerator() = default;

IndexRange MatrixFreeGenerator::owned() const { return passes_->blocking.owned_states(); }

double MatrixFreeGenerator::memory(const NodeClasses& classes, int ranks) {
  const double buffers_per_thread = sums_per_thread + blocks_per_exchange * std::log2(ranks);
  const double states = classes.state_count();
  double blocks = 1;
  for (int c = Blocking::inner_digits_of(classes, {}, ranks).last; c < classes.count(); ++c)
    blocks *= classes.size(c) + 1;
  const int further_threads = Blocking::threads_for(states / ranks, {}) - 1;
  const double chunk_bytes = std::min(most_chunk_bytes, std::sqrt(full_tile_size * states) * sizeof(double));
  const double packed = (1 + further_threads) * packed_chunks_per_thread * chunk_bytes;
  return std::min(ranks * (buffers_per_rank + further_threads * buffers_per_thread + packed),
                  most_buffer_bytes_per_state * states) +
         blocks * (1 + records_per_exchange * std::log2(ranks)) * bytes_per_record;
}

double MatrixFreeGenerator::entries_exchanged() const {
  return sum_over_ranks(comm(), static_cast<double>(passes_->block_exchange().entries_sent()));
}

int MatrixFreeGenerator::group_count() const {
  const GroupedPass* pass = passes_->grouped(precision());
  return pass != nullptr ? pass->group_count() : 0;
}

const Blocking& MatrixFreeGenerator::blocking() const { return passes_->blocking; }

Index MatrixFreeGenerator::run_of_low_digits() const { return passes_->blocking.block_size(); }

Mat MatrixFreeGenerator::matrix(Side side) const {
  if (precision() != Precision::float64)
    throw BadInput("PETSc's solvers need a generator in double precision");
  Owned<Mat>& shell = shells_[static_cast<int>(side)];
  if (shell != nullptr) return shell;
  const Side other = side == Side::forward ? Side::backward : Side::forward;
  // A duplicate or a solver may keep the matrix for longer than the generator lives.
  const auto generator = [this, passes = std::weak_ptr(passes_)] {
    if (passes.expired()) throw BadInput("this matrix has outlived its generator");
    return this;
  };
  return shell = shell_matrix(comm(), owned().size(),
                              {.multiply = [=](Vec x, Vec y) { generator()->apply(side, x, y); },
                               .multiply_transposed = [=](Vec x, Vec y) { generator()->apply(other, x, y); },
                               .diagonal = [=](Vec result) { generator()->diagonal(result); }});
}

void MatrixFreeGenerator::apply_pass(Side side, Vec input, Vec output, Update update,
                                     Census* census_of_x) const {
  Passes& passes = *passes_;
  const double flow = census_of_x != nullptr ? passes.extinction_flow(input) : 0;
  const double false_coupling = passes.false_coupling(side, update, input);
  // The partial sums of the groups are stored, which in floats only the bound for their arithmetic allows
  // for.
  const bool may_group =
      input != output && (precision() == Precision::float64 || update.arithmetic == Precision::float32);
  const Product product{side, update};
  if (GroupedPass* grouped = may_group ? passes.grouped(precision()) : nullptr) {
    const ReadEntries x(input);
    const WriteEntries y(output);
    grouped->apply({x.from(0), y.from(0), product, census_of_x});
  } else {
    std::optional<BlockCensus> sums;
    if (census_of_x != nullptr)
      sums.emplace(passes.blocking.space(), passes.tables, passes.blocking.threads());
    if (input == output) {
      passes.apply_in_place(product, WriteEntries(output), sums ? &*sums : nullptr);
    } else {
      passes.apply_by_blocks(product, ReadEntries(input), WriteEntries(output), sums ? &*sums : nullptr);
    }
    if (sums) *census_of_x = sums->total(comm());
  }
  if (census_of_x != nullptr) census_of_x->extinction_flow = flow;
  passes.take_back(false_coupling, output);
}

Census MatrixFreeGenerator::census(Vec x) const {
  const ReadEntries entries(x);
  const Blocking& blocking = passes_->blocking;
  BlockCensus sums(blocking.space(), passes_->tables, blocking.threads());
  share_out(blocking.threads(), {0, blocking.owned_blocks().size()}, [&](int member, Index i) {
    sums.add(member, passes_->walkers[member].alone(i).rates, entries.from(i * blocking.block_size()));
  });
  Census census = sums.total(comm());
  census.extinction_flow = passes_->extinction_flow(x);
  return census;
}

double MatrixFreeGenerator::local_max_exit_rate() const {
  const Blocking& blocking = passes_->blocking;
  std::vector<double> greatest(blocking.threads());
  share_out(blocking.threads(), {0, blocking.owned_blocks().size()}, [&](int member, Index i) {
    greatest[member] = std::max(greatest[member], exit_rates(passes_->walkers[member].alone(i), nullptr));
  });
  return std::ranges::max(greatest);
}

void MatrixFreeGenerator::diagonal(Vec result) const {
  const Blocking& blocking = passes_->blocking;
  const WriteView entries(result);
  for (Index i = 0; i < blocking.owned_blocks().size(); ++i) {
    exit_rates(passes_->walkers.front().alone(i), &entries[i * blocking.block_size()]);
  }
  for (double& entry : entries) entry = -entry;
}

}  // namespace sisq

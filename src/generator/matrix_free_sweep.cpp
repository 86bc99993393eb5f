// The matrix-free generator's passes for solvers: Gauss-Seidel sweeps, and sums and scaling by level.
#include <bit>

#include "generator/passes.hpp"
#include "generator/sweep_kernels.hpp"

namespace sisq {

Spread MatrixFreeGenerator::sweep_pass(const Equations& equations, bool ascending, bool measure,
                                       Vec vector) const {
  const Blocking& blocking = passes_->blocking;
  const int rank = rank_of(comm());
  // Each rank lags one block behind the one before it, so that it gets that rank's blocks already updated.
  const auto step_of = [&](int owner, Index i) {
    return ascending ? i + owner : blocking.blocks_of(owner).size() - 1 - i + rank_count(comm()) - 1 - owner;
  };
  std::optional<BlockExchange>& kept = passes_->sweep_exchanges[ascending ? 1 : 0];
  BlockExchange& exchange = kept ? *kept : kept.emplace(passes_->comm, blocking, step_of);

  const WriteView x(vector);
  const OptionalView source(equations.source.vector);
  const OptionalView mask(equations.living.mask);
  if (!passes_->neighbour_sums) passes_->neighbour_sums.emplace(blocking.block_size());
  const AlignedArray& sums = *passes_->neighbour_sums;
  Spread spread;
  for (Index step = 0; step < exchange.step_count(); exchange.release(step++)) {
    exchange.start(step, x.data());
    exchange.finish(step);
    const Index i = (step - step_of(rank, 0)) * (ascending ? 1 : -1);
    if (i < 0 || i >= blocking.owned_blocks().size()) continue;
    const Index first = i * blocking.block_size();
    Block block = passes_->walker.with_neighbours(i, equations.side, {x.data(), exchange, step, false});
    const Neighbour all_in_one{sums.data(), {1, 0, 0, 0}, false};
    if (block.neighbours.size() > neighbours_at_once) {
      sum_neighbours(block, &x[first], sums.data());
      block.neighbours = {&all_in_one, 1};
    }
    sweep_block(block,
                {equations, ascending, source.from(first), mask.from(first),
                 equations.source.point - owned().begin - first},
                &x[first], measure ? &spread : nullptr);
  }
  return spread;
}

LevelFlows MatrixFreeGenerator::level_flows(Vec vector) const {
  const Blocking& blocking = passes_->blocking;
  const RateTables& tables = passes_->tables;
  const ReadView x(vector);
  LevelFlowSums sums(space().node_count());
  std::vector<std::array<TileArray, 3>> by_level(tables.tiles.back().level + 1);
  for (Index i = 0; i < blocking.owned_blocks().size(); ++i) {
    const Block block = passes_->walker.alone(i);
    std::fill(by_level.begin(), by_level.end(), std::array<TileArray, 3>{});
    sum_flows(block, &x[i * blocking.block_size()], by_level.data());
    for (std::size_t inner = 0; inner < by_level.size(); ++inner) {
      for (int kind = 0; kind < 3; ++kind) {
        const auto parts = by_tile_level(by_level[inner][kind], tables.tile_size);
        for (int k = 0; k <= tables.tile_digits; ++k)
          sums.of_level[block.rates.outer.level + inner + k][kind] += parts[k];
      }
    }
  }
  return sums.total(comm());
}

void MatrixFreeGenerator::scale_levels(Vec vector, std::span<const double> factors) const {
  const Blocking& blocking = passes_->blocking;
  const RateTables& tables = passes_->tables;
  const WriteView x(vector);
  std::vector<TileArray> by_level(tables.tiles.back().level + 1);
  for (Index i = 0; i < blocking.owned_blocks().size(); ++i) {
    const int outer = passes_->walker.alone(i).rates.outer.level;
    for (std::size_t inner = 0; inner < by_level.size(); ++inner) {
      for (unsigned state = 0; state < tables.tile_size; ++state) {
        by_level[inner][state] = factors[outer + inner + std::popcount(state)];
      }
    }
    scale_block(tables, by_level.data(), &x[i * blocking.block_size()]);
  }
}

}  // namespace sisq

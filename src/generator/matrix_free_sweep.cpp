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

  const WriteEntries x(vector);
  const BlockLocator local = [&](Index i) { return x.from(i * blocking.block_size()); };
  std::optional<ReadEntries> source;
  std::optional<ReadEntries> mask;
  if (equations.source.vector != nullptr) source.emplace(equations.source.vector);
  if (equations.living.mask != nullptr) mask.emplace(equations.living.mask);
  Spread spread;
  for (Index step = 0; step < exchange.step_count(); exchange.release(step++)) {
    exchange.start(step, local);
    exchange.finish(step);
    const Index i = (step - step_of(rank, 0)) * (ascending ? 1 : -1);
    if (i < 0 || i >= blocking.owned_blocks().size()) continue;
    const Index first = i * blocking.block_size();
    sweep_block(passes_->walker.gathered(i, equations.side, {local, exchange, step}),
                {equations, ascending, source ? source->from(first) : nullptr,
                 mask ? mask->from(first) : nullptr, equations.source.point - owned().begin - first},
                x.from(first), measure ? &spread : nullptr);
  }
  return spread;
}

LevelFlows MatrixFreeGenerator::level_flows(Vec vector) const {
  const Blocking& blocking = passes_->blocking;
  const RateTables& tables = passes_->tables;
  const ReadEntries x(vector);
  LevelFlowSums sums(space().node_count());
  std::vector<std::array<TileArray, 3>> by_level(tables.tiles.back().level + 1);
  for (Index i = 0; i < blocking.owned_blocks().size(); ++i) {
    const Block block = passes_->walker.alone(i);
    std::fill(by_level.begin(), by_level.end(), std::array<TileArray, 3>{});
    sum_flows(block, x.from(i * blocking.block_size()), by_level.data());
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
  const WriteEntries x(vector);
  std::vector<TileArray> by_level(tables.tiles.back().level + 1);
  for (Index i = 0; i < blocking.owned_blocks().size(); ++i) {
    const int outer = passes_->walker.alone(i).rates.outer.level;
    for (std::size_t inner = 0; inner < by_level.size(); ++inner) {
      for (unsigned state = 0; state < tables.tile_size; ++state) {
        by_level[inner][state] = factors[outer + inner + std::popcount(state)];
      }
    }
    scale_block(tables, by_level.data(), x.from(i * blocking.block_size()));
  }
}

}  // namespace sisq

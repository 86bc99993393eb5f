// The matrix-free generator's products that take all terms of a block at once, in two vectors or in place.
#include <cstring>

#include "generator/matrix_free/passes.hpp"
#include "petsc/team.hpp"

namespace sisq {

BlockExchange& MatrixFreeGenerator::Passes::block_exchange() {
  if (exchange) return *exchange;
  return exchange.emplace(comm, blocking,
                          [&](int /*rank*/, Index i) { return i / blocking.blocks_per_step(); });
}

void MatrixFreeGenerator::Passes::apply_by_blocks(const Product& product, const ReadEntries& x,
                                                  const WriteEntries& y, BlockCensus* census) {
  BlockExchange& messages = block_exchange();
  const Index size = blocking.block_size();
  const Index last_block = blocking.owned_blocks().size() - 1;
  const BlockLocator input = [&](Index i) { return x.from(i * size); };
  messages.start(0, input);
  for (Index step = 0; step < messages.step_count(); messages.release(step++)) {
    messages.start(step + 1, input);
    messages.finish(step);
    const IndexRange places = blocking.places_in_step(step, blocking.blocks_per_step());
    share_out(blocking.threads(), places, [&](int member, Index i) {
      if (level_of(i) > product.update.highest_level + 1) return;
      const Block block =
          walkers[member].gathered(i, product.side, {input, messages, step}, product.update.arithmetic);
      apply_block(block, product, input(i),
                  {y.from(i * size), tables.tile_size, tables.precision, input(std::min(i + 1, last_block))});
      if (census != nullptr) census->add(member, block.rates, input(i));
    });
  }
}

MatrixFreeGenerator::Passes::InPlace::InPlace(MPI_Comm comm, const Blocking& blocking)
    : order(blocking, rank_of(comm)),
      exchange(comm, blocking, [this](int rank, Index i) { return order.step_of(rank, i); }) {
  fail_together(comm, [&] {
    slots = std::make_unique<AlignedArray>(order.slot_count() * blocking.block_bytes() / sizeof(double) + 1);
  });
}

void MatrixFreeGenerator::Passes::apply_in_place(const Product& product, const WriteEntries& x,
                                                 BlockCensus* census) {
  const Update& update = product.update;
  InPlace& pass = in_place ? *in_place : in_place.emplace(comm, blocking);
  const InPlaceOrder& order = pass.order;
  BlockExchange& messages = pass.exchange;
  const Index size = blocking.block_size();
  const auto slot = [&](Index number) {
    return reinterpret_cast<std::byte*>(pass.slots->data()) + number * blocking.block_bytes();
  };
  Index step = -1;
  const BlockLocator old_block = [&](Index i) -> const void* {
    const Index number = order.slot_of(i, step);
    return number < 0 ? x.from(i * size) : slot(number);
  };
  messages.start(0, old_block);
  for (step = 0; step < messages.step_count(); messages.release(step++)) {
    const IndexRange places = blocking.places_in_step(step, blocking.blocks_per_step_in_place());
    // The blocks are set aside first, as a message or a thread may still be reading one when it is
    // overwritten.
    share_out(blocking.threads(), places, [&](int /*member*/, Index place) {
      const Index i = order.block_at(place);
      // Blocks further up stay 0, and are the neighbours of none that changes.
      if (level_of(i) <= update.highest_level + 2)
        std::memcpy(slot(order.slot_of(i, step)), x.from(i * size), blocking.block_bytes());
    });
    messages.start(step + 1, old_block);
    messages.finish(step);
    share_out(blocking.threads(), places, [&](int member, Index place) {
      const Index i = order.block_at(place);
      if (level_of(i) > update.highest_level + 1) return;
      const Block block =
          walkers[member].gathered(i, product.side, {old_block, messages, step}, update.arithmetic);
      apply_block(block, product, old_block(i),
                  {x.from(i * size), tables.tile_size, tables.precision, old_block(i)});
      if (census != nullptr) census->add(member, block.rates, old_block(i));
    });
  }
}

double MatrixFreeGenerator::in_place_share(MPI_Comm comm, const NodeClasses& classes) {
  constexpr double typical = 0.25;
  constexpr Index most_blocks_to_count = 1 << 19;
  if (classes.state_count() > 0x1p62) return typical;
  const ProductSpace space(classes);
  const Blocking blocking(space, {}, comm);
  if (blocking.blocks_of(0).size() > most_blocks_to_count) return typical;
  const Index slots = InPlaceOrder(blocking, rank_of(comm)).slot_count();
  return sum_over_ranks(comm, static_cast<double>(slots * blocking.block_size())) / classes.state_count();
}

}  // namespace sisq

#include "generator/matrix_free/block_aggregator.hpp"

#include <numeric>

#include "petsc/team.hpp"

namespace sisq {
namespace {

/// The doubles in all slots: 32 MiB, which hold those of six groups of four nodes at once.
constexpr Index most_slot_entries = 1 << 22;

/// A sum of many terms loses digits, so the slots are emptied when each has taken this many tiles on average.
constexpr Index tiles_per_slot = 256;

}  // namespace

SlotAggregator::SlotAggregator(const MatrixFreeGenerator& generator, const Aggregates& aggregates,
                               std::span<const Index> blocks)
    : generator_(generator),
      blocking_(generator.blocking()),
      aggregates_(aggregates),
      place_of_row_{AggregateFlows::mass},
      blocks_(blocks.begin(), blocks.end()),
      slot_of_(aggregates.size()),
      tile_slots_(blocking_.tiles_per_block()) {
  add_subsets();
  for (Index place = 0; place < blocking_.tile_size(); ++place) of_place_.push_back(aggregate_of(place));
  for (Index tile = 0; tile < blocking_.tiles_per_block(); ++tile)
    of_tile_.push_back(aggregate_of(tile * blocking_.tile_size()));
  capacity_ = std::max(most_slot_entries / blocking_.threads(),
                       2 * blocking_.block_size() * std::ssize(place_of_row_));
  capacity_ = std::min(capacity_, (aggregates.size() * blocking_.tile_size() + blocking_.block_size()) *
                                      std::ssize(place_of_row_));
  slots_ = std::make_unique<AlignedArray>(capacity_);
}

void SlotAggregator::add_subsets() {
  const ClassRates& rates = generator_.rates();
  const auto add_row = [&](FlowTerm::Kind kind, int place) {
    terms_.push_back({{subsets_.back().tables, subsets_.back().of_block}, kind});
    place_of_row_.push_back(place);
  };
  for (int group = 0; group < aggregates_.group_count(); ++group) {
    std::vector<bool> members(rates.count());
    Spread curing;
    for (int c = 0; c < rates.count(); ++c) {
      members[c] = aggregates_.group_of(c) == group;
      if (members[c]) curing.include(rates.curing(c));
    }
    subsets_.emplace_back(blocking_, rates.transitions_of(members));
    add_row(FlowTerm::Kind::infections, AggregateFlows::infections(group));
    uniform_curing_.push_back(curing.least == curing.greatest ? curing.least : 0);
    if (curing.least != curing.greatest) add_row(FlowTerm::Kind::curings, AggregateFlows::curings(group));
  }
  if (!rates.has_killing()) return;
  subsets_.emplace_back(blocking_, rates.killing_alone());
  add_row(FlowTerm::Kind::curings, AggregateFlows::stopped);
}

Index SlotAggregator::aggregate_of(Index state) const {
  Counts counts{};
  blocking_.space().decode(state, counts);
  return aggregates_.of_counts(counts);
}

bool SlotAggregator::has_room_for_block(int rows) const {
  return (std::ssize(with_slot_) * blocking_.tile_size() + blocking_.block_size()) * rows <= capacity_;
}

template <class Fill>
void SlotAggregator::find_slots(Index i, int rows, const Fill& fill) {
  const Index of_block = aggregate_of(generator_.owned().begin + i * blocking_.block_size());
  for (std::size_t tile = 0; tile < of_tile_.size(); ++tile) {
    const Index aggregate = of_block + of_tile_[tile];
    double*& slot = slot_of_[aggregate];
    if (slot == nullptr) {
      slot = slots_->data() + std::ssize(with_slot_) * rows * blocking_.tile_size();
      with_slot_.push_back(aggregate);
      fill(aggregate, slot);
    }
    tile_slots_[tile] = slot;
  }
}

void SlotAggregator::clear_slots() {
  for (const Index aggregate : with_slot_) slot_of_[aggregate] = nullptr;
  with_slot_.clear();
}

void SlotAggregator::empty_slots_into(AggregateFlows& flows) {
  for (const Index aggregate : with_slot_) {
    const double* sum = slot_of_[aggregate];
    for (const int place : place_of_row_) {
      for (const Index offset : of_place_) flows.of(aggregate + offset)[place] += *sum++;
    }
  }
  clear_slots();
}

void SlotAggregator::add_uniform_curings(AggregateFlows& flows) const {
  for (Index aggregate = 0; aggregate < aggregates_.size(); ++aggregate) {
    if (!generator_.rates().last_node_cures() && aggregates_.level(aggregate) <= 1) continue;
    double* sums = flows.of(aggregate);
    for (int group = 0; group < aggregates_.group_count(); ++group) {
      sums[AggregateFlows::curings(group)] +=
          sums[AggregateFlows::mass] * aggregates_.count_in(aggregate, group) * uniform_curing_[group];
    }
  }
}

void SlotAggregator::add_flows(const ReadEntries& x, AggregateFlows& flows) {
  const int rows = static_cast<int>(place_of_row_.size());
  Index tiles = 0;
  for (const Index i : blocks_) {
    if (!has_room_for_block(rows) || tiles > tiles_per_slot * std::ssize(with_slot_)) {
      empty_slots_into(flows);
      tiles = 0;
    }
    find_slots(i, rows, [&](Index /*aggregate*/, double* slot) {
      std::fill_n(slot, rows * blocking_.tile_size(), 0);
    });
    for (RateSubset& subset : subsets_)
      subset.of_block.select(blocking_.space(), generator_.owned().begin + i * blocking_.block_size());
    sum_flow_terms(terms_, x.from(i * blocking_.block_size()), tile_slots_.data());
    tiles += blocking_.tiles_per_block();
  }
  empty_slots_into(flows);
}

void SlotAggregator::scale(const WriteEntries& x, std::span<const double> factors) {
  for (const Index i : blocks_) {
    if (!has_room_for_block(1)) clear_slots();
    find_slots(i, 1, [&](Index aggregate, double* slot) {
      for (const Index offset : of_place_) *slot++ = factors[aggregate + offset];
    });
    scale_block(subsets_.front().tables, tile_slots_.data(), x.from(i * blocking_.block_size()));
  }
  clear_slots();
}

BlockAggregator::BlockAggregator(const MatrixFreeGenerator& generator, const Aggregates& aggregates)
    : comm_(generator.comm()), aggregates_(aggregates) {
  const Blocking& blocking = generator.blocking();
  std::vector<Index> of_block;
  Counts counts{};
  for (Index block = blocking.owned_blocks().begin; block < blocking.owned_blocks().end; ++block) {
    blocking.space().decode(block * blocking.block_size(), counts);
    of_block.push_back(aggregates.of_counts(counts));
  }
  // Blocks that share slots come together.
  std::vector<Index> blocks(of_block.size());
  std::iota(blocks.begin(), blocks.end(), 0);
  std::ranges::stable_sort(blocks, {}, [&](Index i) { return of_block[i]; });
  for (int member = 0; member < blocking.threads(); ++member) {
    const IndexRange share = even_share(std::ssize(blocks), member, blocking.threads());
    members_.emplace_back(generator, aggregates, std::span(blocks).subspan(share.begin, share.size()));
  }
}

AggregateFlows BlockAggregator::flows(Vec vector) {
  const ReadEntries x(vector);
  std::vector<AggregateFlows> parts(members_.size(), AggregateFlows(aggregates_));
  run_team(static_cast<int>(members_.size()),
           [&](int member) { members_[member].add_flows(x, parts[member]); });
  const std::span<double> total = parts.front().all();
  for (AggregateFlows& part : std::span(parts).subspan(1))
    std::ranges::transform(total, part.all(), total.begin(), std::plus());
  sum_over_ranks(comm_, total);
  members_.front().add_uniform_curings(parts.front());
  return std::move(parts.front());
}

void BlockAggregator::scale(Vec vector, std::span<const double> factors) {
  const WriteEntries x(vector);
  run_team(static_cast<int>(members_.size()), [&](int member) { members_[member].scale(x, factors); });
}

}  // namespace sisq

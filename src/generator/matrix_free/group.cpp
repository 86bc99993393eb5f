#include "generator/matrix_free/group.hpp"

#include <hwy/cache_control.h>

#include "petsc/team.hpp"

namespace sisq {

Group::Group(MPI_Comm comm, const Blocking& blocking, const ClassRates& rates, GroupDigits digits,
             Precision entries)
    : comm_(comm),
      rank_(rank_of(comm)),
      blocking_(blocking),
      space_(blocking.space()),
      rates_(rates),
      digits_(digits),
      tables_(space_, rates, tile_nodes_for(entries), digits.inner, entries),
      is_shared_(digits.outer.last > blocking.first_shared_digit()),
      owned_(blocks_of(rank_)) {
  tabulate_blocks();
  // Ranks that share chunks take them in step, so their teams must be alike.
  const int threads =
      is_shared_ ? static_cast<int>(min_over_ranks(comm, blocking.threads())) : blocking.threads();
  for (int member = 0; member < threads; ++member)
    members_.push_back({BlockRates(tables_, rates), Influence(rates, {}, {}), {}});
  if (is_lowest() && !is_shared_ && entries == blocking.precision()) return;
  buffers_.emplace(comm, is_shared_ && blocking.shares_memory(),
                   static_cast<Index>(max_over_ranks(comm, static_cast<double>(owned_.size()))),
                   tables_.tile_count * tables_.tile_size * entry_bytes(entries), threads, borders());
}

IndexRange Group::blocks_of(int rank) const {
  const Index stride = space_.stride(digits_.outer.first);
  if (!is_shared_) return {0, space_.stride(digits_.outer.last) / stride};
  const IndexRange owned = blocking_.blocks_of(rank);
  return {owned.begin * blocking_.block_size() / stride, owned.end * blocking_.block_size() / stride};
}

void Group::tabulate_blocks() {
  const Index stride = space_.stride(digits_.outer.first);
  for (Index state = owned_.begin * stride; state < owned_.end * stride; state += stride) {
    const Counts counts = counts_of(space_, state);
    blocks_.push_back({counts, Influence(rates_, counts, digits_.outer), {}});
    for (int digit = digits_.outer.first; digit < digits_.outer.last; ++digit) {
      for (const int change : {-1, 1}) {
        if (counts[digit] + change < 0 || counts[digit] + change > rates_.size(digit)) continue;
        const Index other = state + change * space_.stride(digit);
        const int owner = is_shared_ ? blocking_.owner_of(other / blocking_.block_size()) : rank_;
        const auto term = [&](Side side) { return term_along(rates_, side, digit, counts[digit], change); };
        blocks_.back().links.push_back({owner,
                                        other / stride - blocks_of(owner).begin,
                                        change,
                                        {term(Side::forward), term(Side::backward)}});
      }
    }
  }
}

std::map<int, ChunkBuffers::Border> Group::borders() const {
  std::map<int, ChunkBuffers::Border> borders;
  for (Index place = 0; place < owned_.size(); ++place) {
    for (const Link& link : blocks_[place].links) {
      if (link.rank == rank_) continue;
      borders[link.rank].own.insert(place);
      borders[link.rank].theirs.insert(link.place);
    }
  }
  return borders;
}

std::vector<Index> Group::chunks_up_to(int level) const {
  const IndexRange states = is_shared_ ? IndexRange{0, space_.size()} : blocking_.owned_states();
  std::vector<Index> chunks;
  for (Index above = states.begin; above < states.end; above += space_.stride(digits_.outer.last)) {
    for (Index below = 0; below < space_.stride(digits_.inner.first); below += tables_.tile_size) {
      if (level >= space_.node_count() || space_.level(above + below) <= level)
        chunks.push_back(above + below);
    }
  }
  return chunks;
}

Index Group::offset_of(Index chunk, Index place) const {
  const Index state = chunk + (owned_.begin + place) * space_.stride(digits_.outer.first);
  return (state - blocking_.owned_states().begin) * static_cast<Index>(entry_bytes(blocking_.precision()));
}

void Group::select_chunk(Member& member, Index chunk) const {
  member.block.counts = counts_of(space_, chunk);
  // Above the lowest group only the level and the pressure count, to which the group's own zeros add nothing.
  const int first = is_lowest() ? digits_.outer.last : tables_.tile_digits;
  member.of_chunk = Influence(rates_, member.block.counts, {first, rates_.count()});
}

void Group::select_block(Member& member, const BlockInChunk& block) const {
  const Influence& far = member.of_chunk;
  const Influence& near = block.influence;
  Influence& outer = member.block.outer;
  for (int digit = digits_.outer.first; digit < digits_.outer.last; ++digit)
    member.block.counts[digit] = block.counts[digit];
  outer.level = far.level + near.level;
  for (int digit = is_lowest() ? 0 : digits_.inner.first, end = digits_.outer.last; digit < end; ++digit)
    outer.pressure[digit] = far.pressure[digit] + near.pressure[digit];
  if (!is_lowest()) return;
  for (int digit = 0, end = digits_.inner.last; digit < end; ++digit)
    outer.exposure[digit] = far.exposure[digit] + near.exposure[digit];
  outer.curing = far.curing + near.curing;
  outer.infection = far.infection + near.infection;
  for (int digit = digits_.outer.first; digit < digits_.outer.last; ++digit) {
    const int infected = block.counts[digit];
    outer.infection += (rates_.size(digit) - infected) * far.pressure[digit] + infected * far.exposure[digit];
  }
  member.block.add_inner_digits();
}

void Group::take_turn(Trip& trip, int member, Index turn) {
  const IndexRange share = even_share(std::ssize(trip.chunks), member, static_cast<int>(members_.size()));
  const Index phase_count = std::ssize(trip.phases);
  if (share.size() == 0 || turn > share.size() * phase_count) return;
  const Index stride = space_.stride(digits_.inner.first);
  const auto filled = static_cast<int>(turn % 2);

  // What the next turn reads, if there is one.
  const bool is_last = turn == share.size() * phase_count;
  const Index next_chunk = trip.chunks[share.begin + (is_last ? turn - 1 : turn) / phase_count];
  const auto* next_x = static_cast<const std::byte*>(trip.phases[turn % phase_count].x);
  const auto destination_of = [&](Index place, void* y) {
    Destination destination{y, stride, blocking_.precision(), next_x + offset_of(next_chunk, place)};
    if (!buffers_ || is_last) return destination;
    destination.packed = buffers_->block(rank_, member, filled, place);
    destination.published = buffers_->for_peers(member, filled, place);
    return destination;
  };
  if (turn == 0) {
    for (Index place = 0; buffers_ && place < owned_.size(); ++place)
      pack_block(tables_, destination_of(place, nullptr));
    return;
  }

  Member& own = members_[member];
  const Index chunk = trip.chunks[share.begin + (turn - 1) / phase_count];
  const Phase& phase = trip.phases[(turn - 1) % phase_count];
  if (&phase == &trip.phases.front()) select_chunk(own, chunk);
  Product product = phase.product;
  product.has_tile_terms = is_lowest();
  const Precision arithmetic =
      tables_.precision == Precision::float32 ? product.update.arithmetic : Precision::float64;
  const auto input = [&](int rank, Index place) -> const void* {
    return buffers_ ? buffers_->block(rank, member, 1 - filled, place)
                    : static_cast<const std::byte*>(phase.x) + offset_of(chunk, place);
  };
  for (Index place = 0; place < owned_.size(); ++place) {
    select_block(own, blocks_[place]);
    Destination destination =
        destination_of(place, static_cast<std::byte*>(phase.y) + offset_of(chunk, place));
    own.neighbours.clear();
    for (const Link& link : blocks_[place].links) {
      Term term = link.term[static_cast<int>(product.side)];
      term.pressure += own.block.outer.pressure[term.digit];
      own.neighbours.push_back({input(link.rank, link.place), term, is_infection(product.side, link.change)});
      if (link.rank != rank_) destination.remote = own.neighbours.back().block;
    }
    const void* x = input(rank_, place);
    apply_block({tables_, own.block, own.neighbours, arithmetic}, product, x, destination);
    if (phase.census_of_x != nullptr && own.block.outer.level <= product.update.highest_level)
      trip.census->add(member, own.block, x);
  }
}

void Group::trip(std::span<const Phase> phases) {
  const auto threads = static_cast<int>(members_.size());
  int highest_level = 0;
  for (const Phase& phase : phases)
    highest_level = std::max(highest_level, phase.product.update.highest_level);
  Trip trip{phases, chunks_up_to(highest_level + 1), {}};
  Census* census = phases.back().census_of_x;
  if (census != nullptr) trip.census.emplace(space_, tables_, threads);
  const Index last_turn = (std::ssize(trip.chunks) + threads - 1) / threads * std::ssize(phases);
  if (is_shared_) {
    for (Index turn = 0; turn <= last_turn; ++turn) {
      run_team(threads, [&](int member) {
        take_turn(trip, member, turn);
        // Stores past the caches need a fence of their own.
        hwy::FlushStream();
      });
      buffers_->exchange(static_cast<int>(turn % 2));
    }
  } else {
    run_team(threads, [&](int member) {
      for (Index turn = 0; turn <= last_turn; ++turn) take_turn(trip, member, turn);
    });
  }
  if (census != nullptr) *census = trip.census->total(comm_);
}

}  // namespace sisq

#include "generator/block_exchange.hpp"

#include <algorithm>

#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

int link_tag(int digit, int change) { return 2 * digit + (change > 0 ? 1 : 0); }

}  // namespace

BlockExchange::BlockExchange(MPI_Comm comm, const Blocking& blocking,
                             const std::function<Index(int, Index)>& step_of)
    : comm_(comm), block_size_(blocking.block_size()) {
  const IndexRange owned = blocking.owned_blocks();
  const ProductSpace& space = blocking.space();
  const int rank = rank_of(comm);
  std::vector<int> counts(space.classes().count());
  std::size_t most_per_step = 0;
  for (Index i = 0; i < owned.size(); ++i) {
    space.decode((owned.begin + i) * block_size_, counts);
    const std::size_t earlier = receives_.size();
    step_count_ = std::max(step_count_, step_of(rank, i) + 1);
    for (int digit = blocking.outer_digits().first; digit < blocking.outer_digits().last; ++digit) {
      for (const int change : {-1, 1}) {
        const int reached = counts[digit] + change;
        const Index other = owned.begin + i + change * blocking.block_stride(digit);
        if (reached < 0 || reached > space.classes().size(digit) || owned.contains(other)) continue;
        const int peer = blocking.owner_of(other);
        receives_.push_back({step_of(rank, i), i, peer, link_tag(digit, change)});
        sends_.push_back(
            {step_of(peer, other - blocking.blocks_of(peer).begin), i, peer, link_tag(digit, -change)});
      }
    }
    most_per_step = std::max(most_per_step, receives_.size() - earlier);
  }
  step_count_ = static_cast<Index>(max_over_ranks(comm, static_cast<double>(step_count_)));
  for (auto* messages : {&sends_, &receives_}) {
    std::stable_sort(messages->begin(), messages->end(),
                     [](const Message& a, const Message& b) { return a.step < b.step; });
  }
  buffer_ = std::make_unique<AlignedArray>(2 * most_per_step * block_size_);
}

std::span<const BlockExchange::Message> BlockExchange::of_step(const std::vector<Message>& messages,
                                                               Index step) {
  const auto from = [&](Index first) {
    return std::partition_point(messages.begin(), messages.end(),
                                [&](const Message& m) { return m.step < first; });
  };
  return {from(step), from(step + 1)};
}

double* BlockExchange::slot(Index step, std::size_t place) const {
  return buffer_->data() + (2 * place + step % 2) * block_size_;
}

void BlockExchange::start(Index step, const double* local) {
  std::vector<MPI_Request>& requests = requests_[step % 2];
  const int count = static_cast<int>(block_size_);
  std::size_t place = 0;
  for (const Message& message : of_step(receives_, step)) {
    MPI_Irecv(slot(step, place++), count, MPI_DOUBLE, message.rank, message.tag, comm_,
              &requests.emplace_back());
  }
  for (const Message& message : of_step(sends_, step)) {
    MPI_Isend(local + message.local_block * block_size_, count, MPI_DOUBLE, message.rank, message.tag, comm_,
              &requests.emplace_back());
  }
}

void BlockExchange::finish(Index step) {
  std::vector<MPI_Request>& requests = requests_[step % 2];
  if (!requests.empty()) MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  requests.clear();
}

const double* BlockExchange::received(Index step, int digit, int change) const {
  const auto messages = of_step(receives_, step);
  const auto found = std::find_if(messages.begin(), messages.end(),
                                  [&](const Message& m) { return m.tag == link_tag(digit, change); });
  return slot(step, found - messages.begin());
}

}  // namespace sisq

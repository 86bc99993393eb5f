#include "io/parallel_write.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <vector>

#include "io/write_failure.hpp"
#include "sisq/petsc/collective.hpp"

namespace sisq {
namespace {

/// NFS clients write whole pages, so two machines must not share one. No page is larger than this.
constexpr std::int64_t largest_page = 1 << 16;

/// What rank 0 takes from another rank at a time.
constexpr std::int64_t relayed_piece = 1 << 22;

template <class Value>
std::vector<Value> from_each_rank(MPI_Comm comm, const Value& own) {
  std::vector<Value> all(rank_count(comm));
  check_mpi(MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, comm));
  return all;
}

/// Remembers its first failure, so that no rank leaves while others still send.
class PartWriter {
 public:
  explicit PartWriter(const std::string& path)
      : descriptor_(open(path.c_str(), O_WRONLY | O_CLOEXEC)), opening_fault_(descriptor_ < 0 ? errno : 0) {}
  PartWriter(const PartWriter&) = delete;
  PartWriter& operator=(const PartWriter&) = delete;
  ~PartWriter() { close(descriptor_); }

  bool is_open() const { return descriptor_ >= 0; }

  void write(std::string_view bytes, std::int64_t offset) {
    if (!bytes.empty() && !is_open()) fault_ = opening_fault_;
    while (fault_ == 0 && !bytes.empty()) {
      const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
      if (written < 0 && errno != EINTR) fault_ = errno;
      bytes.remove_prefix(std::max<ssize_t>(written, 0));
      offset += std::max<ssize_t>(written, 0);
    }
  }

  void finish(const std::string& name) {
    if (fault_ == 0 && is_open() && fsync(descriptor_) != 0 && errno != EINVAL) fault_ = errno;
    if (fault_ != 0) throw_write_failure(name, fault_);
  }

 private:
  int descriptor_;
  int opening_fault_;
  int fault_ = 0;
};

/// A rank's part of the file, and the stretch of it that the rank writes itself.
struct FilePart {
  std::int64_t begin;
  std::int64_t direct_begin;
  std::int64_t direct_end;
  std::int64_t end;
};

}  // namespace

void write_in_parallel(MPI_Comm comm, FilePlace place, std::string_view part) {
  const PrivateComm relay(comm);
  const int rank = rank_of(comm);
  broadcast(comm, place.path);
  broadcast(comm, place.name);
  const std::vector<std::int64_t> sizes = from_each_rank<std::int64_t>(comm, std::ssize(part));
  std::int64_t begin = from_each_rank(comm, place.offset).front();
  for (int earlier = 0; earlier < rank; ++earlier) begin += sizes[earlier];
  const std::int64_t end = begin + std::ssize(part);

  PartWriter file(place.path);
  FilePart own{begin, begin, end, end};
  if (rank > 0) {
    own.direct_begin =
        file.is_open() ? std::min(end, (begin + largest_page - 1) / largest_page * largest_page) : end;
    own.direct_end = std::max(own.direct_begin, end / largest_page * largest_page);
  }
  file.write(part.substr(own.direct_begin - begin, own.direct_end - own.direct_begin), own.direct_begin);

  const std::vector<FilePart> parts = from_each_rank(comm, own);
  std::string piece;
  for (int sender = 1; sender < std::ssize(parts); ++sender) {
    const FilePart& sent = parts[sender];
    for (const auto& [first, last] :
         {std::pair(sent.begin, sent.direct_begin), std::pair(sent.direct_end, sent.end)}) {
      for (std::int64_t offset = first; offset < last; offset += relayed_piece) {
        const auto count = static_cast<int>(std::min(relayed_piece, last - offset));
        if (rank == sender) check_mpi(MPI_Ssend(&part[offset - begin], count, MPI_BYTE, 0, 0, relay));
        if (rank != 0) continue;
        piece.resize(count);
        check_mpi(MPI_Recv(piece.data(), count, MPI_BYTE, sender, 0, relay, MPI_STATUS_IGNORE));
        file.write(piece, offset);
      }
    }
  }
  fail_together(comm, [&] { file.finish(place.name); });
}

std::uint64_t checksum_with_parts(MPI_Comm comm, std::uint64_t before, std::string_view part) {
  const std::array<std::uint64_t, 2> own{crc32_z(0, reinterpret_cast<const Bytef*>(part.data()), part.size()),
                                         part.size()};
  for (const auto& [checksum, size] : from_each_rank(comm, own))
    before = crc32_combine(before, checksum, static_cast<z_off_t>(size));
  return before;
}

}  // namespace sisq

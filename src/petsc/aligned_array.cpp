#include "sisq/petsc/aligned_array.hpp"

#include <sys/mman.h>

#include <memory>
#include <new>

#include "petsc/team.hpp"

namespace sisq {

constexpr std::size_t huge_page = std::size_t{1} << 21;

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, memory, bytes) != nullptr)
    madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

AlignedArray::AlignedArray(std::size_t size) : mapped_bytes_((size + 1) * sizeof(double)), size_(size) {
  // Even a buffer that fits the L2 cache gains from a huge page: its lines then spread evenly over the sets.
  const bool huge = mapped_bytes_ >= huge_page / 16;
  const std::size_t whole_pages = (size * sizeof(double) + huge_page - 1) / huge_page * huge_page;
  if (huge) mapped_bytes_ = whole_pages + huge_page;
  mapping_ = mmap(nullptr, mapped_bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping_ == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
  void* start = mapping_;
  if (huge) {
    std::size_t room = mapped_bytes_;
    std::align(huge_page, whole_pages, start, room);
    prefer_huge_pages(start, whole_pages);
  }
  data_ = static_cast<double*>(start);
}

void AlignedArray::touch_in_parallel() {
  constexpr Index doubles_per_page = 4096 / sizeof(double);
  const int members = team_size_for(static_cast<double>(size_ * sizeof(double)), huge_page);
  if (members == 1) return;
  share_out(members, {0, static_cast<Index>(size_) / doubles_per_page},
            [&](int /*member*/, Index page) { data_[page * doubles_per_page] = 0; });
}

AlignedArray::~AlignedArray() { munmap(mapping_, mapped_bytes_); }

}  // namespace sisq

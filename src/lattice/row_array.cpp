#include "lattice/row_array.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

#include "lattice/vector_target.hpp"

namespace diracsea {
namespace {

constexpr Index kPage = 4096;
constexpr Index kHugePage = Index{2} << 20;

Index rounded_up(Index count, Index unit) { return (count + unit - 1) / unit * unit; }

/// Lengthens a stride of whole pages, since addresses that far apart evict each other from the
/// cache.
Index off_the_page_grid(Index stride, int real_bytes) {
  return stride * real_bytes % kPage == 0 ? stride + kCacheLine / real_bytes : stride;
}

std::shared_ptr<std::byte> allocate(Index bytes) {
  const Index alignment = bytes >= kHugePage ? kHugePage : kPage;
  auto* memory =
      static_cast<std::byte*>(std::aligned_alloc(alignment, rounded_up(bytes, alignment)));
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(memory, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
  return {memory, [](std::byte* unused) { std::free(unused); }};
}

/// Arrays of middling size share a huge page. They gain from one, but would each waste most of it.
std::shared_ptr<std::byte> part_of_huge_page(Index bytes) {
  static std::weak_ptr<std::byte> newest;
  static Index taken = 0;
  std::shared_ptr<std::byte> page = newest.lock();
  if (!page || taken + bytes > kHugePage) {
    newest = page = allocate(kHugePage);
    taken = 0;
  }
  return {page, page.get() + std::exchange(taken, taken + rounded_up(bytes, kPage))};
}

}  // namespace

RowShape::RowShape(const Block& block, int dims, int reals, int real_bytes)
    : axis{dims - 3, dims - 2, dims - 1},
      components(reals),
      value_bytes(real_bytes),
      lanes(std::max(vector_bytes() / real_bytes, 1)) {
  for (int direction = 0; direction < 3; ++direction) {
    if (axis[direction] < 0) continue;
    origin[direction] = block.origin[axis[direction]];
    extent[direction] = block.extent[axis[direction]];
  }
  pitch = off_the_page_grid(rounded_up(length(), lanes), real_bytes);
  row_stride = off_the_page_grid(components * pitch, real_bytes);
  plane_stride = off_the_page_grid(extent[kRows] * row_stride, real_bytes);
  member_stride = extent[kPlanes] * plane_stride;
}

AlignedBytes::AlignedBytes(std::size_t count) {
  // Successive arrays start at different places in a page. Otherwise the processor takes a load
  // from one array to depend on a store to another ("4K aliasing").
  static Index arrays = 0;
  const Index lead = kCacheLine * (1 + 23 * arrays++ % (kPage / kCacheLine));
  const Index used = lead + static_cast<Index>(count) + kCacheLine;
  const bool is_middling = used >= kHugePage / 64 && used <= kHugePage / 2;
  memory_ = is_middling ? part_of_huge_page(used) : allocate(used);
  std::memset(memory_.get(), 0, used);
  data_ = memory_.get() + lead;
}

}  // namespace diracsea

// The limit for a one-pass kernel: two arrays that update each other in place.
//
//   stream BYTES PASSES    prints the seconds for one pass over BYTES
#include <sys/mman.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <memory>

int main(int argc, char** argv) {
  if (argc != 3) {
    std::puts("usage: stream BYTES PASSES");
    return 2;
  }
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  constexpr std::size_t kGap = 136;  // keeps the two off the same cache sets
  const std::size_t count = std::strtoull(argv[1], nullptr, 10) / (2 * sizeof(double));
  const std::size_t passes = std::strtoull(argv[2], nullptr, 10);
  const std::size_t bytes = ((2 * count + kGap) * sizeof(double) / kHugePage + 1) * kHugePage;
  const std::unique_ptr<void, void (*)(void*)> memory(std::aligned_alloc(kHugePage, bytes),
                                                      std::free);
  if (!memory) {
    std::puts("stream: out of memory");
    return 1;
  }
#ifdef MADV_HUGEPAGE
  madvise(memory.get(), bytes, MADV_HUGEPAGE);  // as the product does
#endif
  auto* q = static_cast<double*>(memory.get());
  double* p = q + count + kGap;
  std::fill_n(q, 2 * count + kGap, 1.0);

  const auto start = std::chrono::steady_clock::now();
  for (std::size_t pass = 0; pass < passes; ++pass) {
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) {
      p[i] -= 0.1 * q[i];
      q[i] += 0.1 * p[i];
    }
    asm volatile("" : : "r"(q) : "memory");  // or the compiler may merge passes
  }
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
  std::printf("%g\n", spent.count() / static_cast<double>(passes));
}

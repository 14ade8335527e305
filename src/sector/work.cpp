#include "sector/work.hpp"

#include <cmath>

#include "lattice/row_array.hpp"

namespace diracsea {
namespace {

constexpr double kNanosecond = 1e-9;
constexpr double kBytesLostAtRowEnds = 64;  // a row costs as much as one more vector

double doublings(double ranks) { return std::ceil(std::log2(ranks)); }

}  // namespace

Work& Work::operator+=(const Work& more) {
  seconds += more.seconds;
  streamed += more.streamed;
  halos += more.halos;
  reduction += more.reduction;
  messages += more.messages;
  waits += more.waits;
  return *this;
}

Work operator*(double times, const Work& work) {
  return {times * work.seconds,   times * work.streamed, times * work.halos,
          times * work.reduction, times * work.messages, times * work.waits};
}

BlockWork::BlockWork(const Geometry& geometry, const Layout& layout)
    : geometry_(geometry), layout_(layout), block_(layout.block(geometry, 0)) {}

double BlockWork::stored_sites(int real_bytes) const {
  const RowShape shape(block_, geometry_.dims, 1, real_bytes);
  const Index rows = block_.sites() / shape.length();
  return static_cast<double>(rows * shape.pitch);
}

Work BlockWork::sweep(double nanoseconds, double bytes, int real_bytes) const {
  const Index rows = block_.sites() / block_.extent[geometry_.dims - 1];
  const double sites = stored_sites(real_bytes);
  const double lost = static_cast<double>(rows) * kBytesLostAtRowEnds / real_bytes;
  return {.seconds = kNanosecond * nanoseconds * (sites + lost), .streamed = bytes * sites};
}

Work BlockWork::faces(double reals, int real_bytes) const {
  Work work;
  for (int axis = 0; axis < geometry_.dims && reals > 0; ++axis) {
    if (layout_.domain[axis] == 1) continue;
    // A face across the last axis has one site of each row. Other faces are whole, padded rows.
    const double sites =
        axis == geometry_.dims - 1 ? static_cast<double>(block_.sites()) : stored_sites(real_bytes);
    work.halos += 2 * sites / static_cast<double>(block_.extent[axis]) * reals * real_bytes;
    work.messages += 2;
    work.waits = 1;
  }
  return work;
}

// Bytes sent = 2 (S - 1) / S times the array, for S shares: a reduce-scatter and an all-gather.
Work BlockWork::share_sum(double reals, int real_bytes) const {
  const double shares = layout_.ensemble;
  const double rounds = 2 * doublings(shares);
  return {.reduction = 2 * stored_sites(real_bytes) * reals * real_bytes * (shares - 1) / shares,
          .messages = rounds,
          .waits = rounds};
}

Work BlockWork::small_sum() const {
  const double rounds = doublings(layout_.ranks());
  return {.messages = rounds, .waits = rounds};
}

}  // namespace diracsea

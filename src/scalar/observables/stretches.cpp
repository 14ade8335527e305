#include "scalar/observables/stretches.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <stdexcept>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/observables/stretches.cpp"
#include <hwy/foreach_target.h>
// Keep this after the choice of targets.
#include <hwy/highway.h>

// This code is compiled for each of Highway's targets, also where it uses no vectors, because only
// then does __builtin_popcountll become a single instruction.
HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Word = Stretches::Word;
using Number = Stretches::Number;
using Link = Stretches::Link;

/// Fills the row's `words`, adds the number of its stretches to `count`, and returns the number of
/// its sites above the threshold.
Index mark_row(const double* density, Index length, double threshold, Word* words, Number& count) {
  const hn::ScalableTag<double> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  const auto thresholds = hn::Set(tag, threshold);
  Index sites = 0;
  std::uint64_t carried = 0;
  for (Index first = 0; first < length; first += 64) {
    const Index width = HWY_MIN(length - first, 64);
    std::uint64_t bits = 0;
    for (Index x = 0; x < width; x += lanes) {
      std::array<std::uint8_t, 8> mask{};
      hn::StoreMaskBits(tag, hn::Gt(hn::Load(tag, density + first + x), thresholds), mask.data());
      bits |= std::uint64_t{mask[0]} << x;
    }
    bits &= ~std::uint64_t{0} >> (64 - width);
    const std::uint64_t starts = bits & ~(bits << 1 | carried);
    *words++ = {bits, starts, count};
    count += static_cast<Number>(__builtin_popcountll(starts));
    sites += __builtin_popcountll(bits);
    carried = bits >> 63;
  }
  return sites;
}

/// The sum of the density over the row's sites that are above the threshold.
double sum_above(const double* density, Index length, double threshold) {
  const hn::ScalableTag<double> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  const auto thresholds = hn::Set(tag, threshold);
  auto sum = hn::Zero(tag);
  for (Index x = 0; x < length; x += lanes) {
    const auto values = hn::Load(tag, density + x);
    const auto in_row = hn::FirstN(tag, static_cast<std::size_t>(HWY_MIN(length - x, lanes)));
    sum = hn::Add(sum, hn::IfThenElseZero(hn::And(in_row, hn::Gt(values, thresholds)), values));
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

/// Makes each stretch in [first, end) a piece of its own: parents[i] = i.
void number_stretches(Number first, Number end, Number* parents) {
  const hn::ScalableTag<Number> tag;
  const auto lanes = static_cast<Number>(hn::Lanes(tag));
  const auto ramp = hn::Iota(tag, 0);
  for (Number at = first; at < end; at += lanes) {
    hn::StoreU(hn::Add(ramp, hn::Set(tag, at)), tag, parents + at);
  }
}

/// Merges the pieces of the two stretches of each link. In a round, the two parents are looked up,
/// and the later one is pointed at the earlier. If the later one already had another parent, that
/// one and the earlier must still be merged, so they are kept as a link for the next round.
void join_links(Link* links, Link* end, Number* parents) {
  while (end != links) {
    Link* kept = links;
    for (const Link* link = links; link != end; ++link) {
      const Number first = parents[link->first];
      const Number second = parents[link->second];
      const Number later = HWY_MAX(first, second);
      const Number earlier = HWY_MIN(first, second);
      const Number former = parents[later];
      parents[later] = HWY_MIN(former, earlier);
      *kept = {former, earlier};
      kept += static_cast<int>(former != later) & static_cast<int>(former != earlier) &
              static_cast<int>(later != earlier);
    }
    end = kept;
  }
}

/// Appends a link for each run of sites that are above the threshold in both of two neighbouring
/// rows, and returns the new end of the list. With `has_rows_before`, a run is skipped if the two
/// preceding rows also overlap somewhere along it: its stretches are then already joined through
/// those rows.
HWY_INLINE Link* link_rows(const Word* later, const Word* earlier, Index words,
                           bool has_rows_before, Link* end) {
  for (Index w = 0; w < words; ++w) {
    const Word a = later[w];
    const Word b = earlier[w];
    const std::uint64_t both = a.sites & b.sites;
    const std::uint64_t beside =
        has_rows_before ? later[w - words].sites & earlier[w - words].sites : 0;
    // Find the last site of each run in `both` that has no site in `beside`. Adding 1 at the run's
    // first bit of `alone` carries through to the bit after the run exactly if the run has no gap
    // in `alone`.
    const std::uint64_t alone = both & ~beside;
    const std::uint64_t sum = alone + (alone & ~(both << 1));
    std::uint64_t ends = (sum & ~both) >> 1 | static_cast<std::uint64_t>(sum < alone) << 63;
    for (; ends != 0; ends &= ends - 1) {
      const std::uint64_t up_to = ends ^ (ends - 1);
      *end++ = {a.before + static_cast<Number>(__builtin_popcountll(a.starts & up_to)) - 1,
                b.before + static_cast<Number>(__builtin_popcountll(b.starts & up_to)) - 1};
    }
  }
  return end;
}

/// Joins the stretches of a new row to those of the previous row of its plane, if `has_row_before`,
/// and to those of the same row of the previous plane, unless that is null. Each new stretch simply
/// takes an ancestor of one neighbour as its parent. Only where its neighbours have different
/// ancestors is the slower `join_links` needed.
void join_new_row(const Word* row, Index words, bool has_row_before, const Word* in_plane_before,
                  Number* parents, Link* links) {
  Link* end = links;
  if (in_plane_before != nullptr) end = link_rows(row, in_plane_before, words, has_row_before, end);
  if (has_row_before) end = link_rows(row, row - words, words, false, end);
  for (Link* link = links; link != end; ++link) {
    parents[link->first] = link->second = parents[parents[link->second]];
  }
  Link* kept = links;
  for (const Link* link = links; link != end; ++link) {
    const Link ancestors{parents[link->first], link->second};
    *kept = ancestors;
    kept += static_cast<int>(ancestors.first != ancestors.second);
  }
  join_links(links, kept, parents);
}

void join_old_rows(const Word* first, const Word* second, Index words, Number* parents,
                   Link* links) {
  join_links(links, link_rows(first, second, words, false, links), parents);
}

Index count_roots(const Number* parents, Number count) {
  Number roots = 0;
  for (Number at = 0; at < count; ++at) roots += parents[at] == at ? 1 : 0;
  return roots;
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(mark_row);
HWY_EXPORT(sum_above);
HWY_EXPORT(number_stretches);
HWY_EXPORT(join_new_row);
HWY_EXPORT(join_old_rows);
HWY_EXPORT(count_roots);

namespace {

constexpr Index kWordSites = 64;

Index words_in_row(const RowShape& shape) { return (shape.length() + kWordSites - 1) / kWordSites; }

Index rows_in_block(const RowShape& shape) {
  return shape.extent[RowShape::kPlanes] * shape.extent[RowShape::kRows];
}

/// The most stretches that a block can have, one on every other site, plus padding for the last
/// vector store of `number_stretches`.
Index most_stretches(const RowShape& shape) {
  return rows_in_block(shape) * ((shape.length() + 1) / 2) + kWordSites;
}

}  // namespace

Stretches::Stretches(const RowShape& shape, bool joins)
    : shape_(shape),
      joins_(joins),
      row_words_(words_in_row(shape)),
      words_(row_words_ * (joins ? rows_in_block(shape) : 1)) {
  if (!joins) return;
  if (most_stretches(shape) > std::numeric_limits<Number>::max()) {
    throw std::length_error(
        "a rank has too many sites to count their regions; use more ranks, or set "
        "output.oscillon_count and output.oscillon_catalogue to false");
  }
  parents_ = std::make_unique_for_overwrite<Number[]>(most_stretches(shape));
  links_.resize(kWordSites * row_words_ + 1);
}

double Stretches::bytes(const RowShape& shape) {
  return static_cast<double>(rows_in_block(shape) * words_in_row(shape)) * sizeof(Word) +
         static_cast<double>(most_stretches(shape)) * sizeof(Number);
}

Stretches::Word* Stretches::words_of(Index plane, Index row) {
  return &words_[(plane * shape_.extent[RowShape::kRows] + row) * row_words_];
}

void Stretches::add_row(Index plane, Index row, const double* density, double threshold) {
  if (plane == 0 && row == 0) {
    sites_ = count_ = 0;
    density_ = 0;
  }
  Word* words = joins_ ? words_of(plane, row) : words_.data();
  const Number first = count_;
  sites_ += HWY_DYNAMIC_DISPATCH(mark_row)(density, shape_.length(), threshold, words, count_);
  if (!joins_ || count_ == first) return;
  density_ += HWY_DYNAMIC_DISPATCH(sum_above)(density, shape_.length(), threshold);
  HWY_DYNAMIC_DISPATCH(number_stretches)(first, count_, parents_.get());
  HWY_DYNAMIC_DISPATCH(join_new_row)
  (words, row_words_, row > 0, plane > 0 ? words_of(plane - 1, row) : nullptr, parents_.get(),
   links_.data());
}

void Stretches::join_rows(const Word* later, const Word* earlier) {
  HWY_DYNAMIC_DISPATCH(join_old_rows)
  (later, earlier, row_words_, parents_.get(), links_.data());
}

void Stretches::wrap(int direction) {
  const auto [planes, rows, length] = shape_.extent;
  if (direction == RowShape::kPlanes) {
    for (Index row = 0; row < rows; ++row) join_rows(words_of(planes - 1, row), words_of(0, row));
  } else if (direction == RowShape::kRows) {
    for (Index at = 0; at < planes; ++at) join_rows(words_of(at, rows - 1), words_of(at, 0));
  } else {
    shape_.each_row([&](Index plane, Index row) {
      const Index front = stretch_at({plane, row, 0});
      const Index back = stretch_at({plane, row, shape_.length() - 1});
      if (front < 0 || back < 0) return;
      const Number first = piece_of(static_cast<Number>(front));
      const Number second = piece_of(static_cast<Number>(back));
      parents_[std::max(first, second)] = std::min(first, second);
    });
  }
}

Index Stretches::pieces() const {
  return HWY_DYNAMIC_DISPATCH(count_roots)(parents_.get(), count_);
}

Stretches::Number Stretches::piece_of(Number stretch) {
  while (parents_[stretch] != stretch) stretch = parents_[stretch] = parents_[parents_[stretch]];
  return stretch;
}

Index Stretches::stretch_at(const Coord& at) const {
  const Index row = at[RowShape::kPlanes] * shape_.extent[RowShape::kRows] + at[RowShape::kRows];
  const Word& word = words_[row * row_words_ + at[RowShape::kSites] / kWordSites];
  const auto beyond = static_cast<int>(kWordSites - 1 - at[RowShape::kSites] % kWordSites);
  if ((word.sites << beyond) >> 63 == 0) return -1;
  return Index{word.before} + std::popcount(word.starts << beyond) - 1;
}

}  // namespace diracsea
#endif

#include "scalar/observables/regions.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lattice/ghosted_field.hpp"

namespace diracsea {
namespace {

constexpr double kNoRegion = -1;

/// Sums over a region's sites. Ranks exchange them as doubles, which hold a site number exactly.
struct RegionSums {
  static constexpr int kLabel = 0;
  static constexpr int kSites = 1;
  static constexpr int kDensity = 2;
  static constexpr int kCosines = 3;  // of each coordinate, as an angle round the box
  static constexpr int kSines = 6;
  static constexpr int kCount = 9;

  std::array<double, kCount> values{};
};

/// The mean of a periodic coordinate is the direction of its mean on a circle.
double periodic_mean(Complex on_circle, double sites, double length) {
  constexpr double kRoundOff = 1e-10;
  if (std::abs(on_circle) < kRoundOff * sites) return 0;  // spread evenly round the box
  const double turns = std::arg(on_circle) / (2 * std::numbers::pi);
  return length * (turns < -kRoundOff ? turns + 1 : std::max(turns, 0.0));
}

Oscillon describe_region(const RegionSums& region, const Geometry& geometry, double background) {
  constexpr std::array<double, 3> kUnitBall{2, std::numbers::pi, 4 * std::numbers::pi / 3};
  const auto& sums = region.values;
  const double sites = sums[RegionSums::kSites];
  Oscillon oscillon;
  oscillon.sites = static_cast<Index>(sites);
  oscillon.radius =
      geometry.spacing * std::pow(sites / kUnitBall[geometry.dims - 1], 1.0 / geometry.dims);
  oscillon.energy = (sums[RegionSums::kDensity] - sites * background) * geometry.cell_volume();
  for (int axis = 0; axis < geometry.dims; ++axis) {
    const Complex on_circle(sums[RegionSums::kCosines + axis], sums[RegionSums::kSines + axis]);
    oscillon.position[axis] = periodic_mean(on_circle, sites, geometry.length(axis));
  }
  return oscillon;
}

/// Adds `length` sites along the last axis, from site number `first` on.
void add_to_circles(const Geometry& geometry, Index first, Index length, RegionSums& region) {
  const auto sites = static_cast<double>(length);
  for (int axis = geometry.dims - 1; axis >= 0; --axis) {
    const double angle = 2 * std::numbers::pi / static_cast<double>(geometry.size[axis]);
    auto middle = static_cast<double>(first % geometry.size[axis]);
    first /= geometry.size[axis];
    double weight = sites;
    if (axis == geometry.dims - 1 && length > 1) {  // a geometric series
      middle += (sites - 1) / 2;
      weight = std::sin(sites * angle / 2) / std::sin(angle / 2);
    }
    region.values[RegionSums::kCosines + axis] += weight * std::cos(middle * angle);
    region.values[RegionSums::kSines + axis] += weight * std::sin(middle * angle);
  }
}

}  // namespace

void Regions::add_row(const SiteRow& row, const Field& density) {
  const auto is_above = [threshold = threshold_](double value) { return value > threshold; };
  const Index row_site = grid_.geometry().site_number(row.start);
  auto begin = std::find_if(density.begin(), density.end(), is_above);
  while (begin != density.end()) {
    const auto end = std::find_if_not(begin, density.end(), is_above);
    const Index offset = begin - density.begin();
    stretches_.push_back({row_site + offset, offset, end - density.begin(), std::reduce(begin, end),
                          std::ssize(stretches_)});
    begin = std::find_if(end, density.end(), is_above);
  }
  row_starts_.push_back(std::ssize(stretches_));
}

void Regions::connect() {
  join_within_block();
  // Parents come first, so one sweep points every stretch at its root.
  for (Stretch& stretch : stretches_) stretch.parent = stretches_[stretch.parent].parent;
  if (grid_.domain().size() > 1) join_across_cuts();
}

Index Regions::root_of(Index stretch) {
  while (stretches_[stretch].parent != stretch) {
    Index& parent = stretches_[stretch].parent;
    parent = stretches_[parent].parent;
    stretch = parent;
  }
  return stretch;
}

void Regions::join(Index a, Index b) {
  a = root_of(a);
  b = root_of(b);
  stretches_[std::max(a, b)].parent = std::min(a, b);
}

void Regions::join_rows(Index a, Index b) {
  Index i = row_starts_[a];
  Index j = row_starts_[b];
  while (i < row_starts_[a + 1] && j < row_starts_[b + 1]) {
    if (stretches_[i].begin < stretches_[j].end && stretches_[j].begin < stretches_[i].end) {
      join(i, j);
    }
    ++(stretches_[i].end < stretches_[j].end ? i : j);
  }
}

void Regions::join_within_block() {
  const int last = grid_.geometry().dims - 1;
  const Coord& extent = grid_.block().extent;
  Block rows{{0, 0, 0}, extent};
  rows.extent[last] = 1;
  const Coord stride{rows.extent[1], 1, 0};
  for_each_site(rows, [&](Index row, const Coord& x) {
    const Index front = row_starts_[row];
    const Index back = row_starts_[row + 1] - 1;
    if (back < front) return;
    for (int axis = 0; axis < last; ++axis) {
      if (x[axis] > 0) {
        join_rows(row, row - stride[axis]);
      } else if (!grid_.is_split(axis)) {
        join_rows(row, row + (extent[axis] - 1) * stride[axis]);
      }
    }
    const bool reaches_both_ends =
        stretches_[front].begin == 0 && stretches_[back].end == extent[last];
    if (reaches_both_ends && !grid_.is_split(last)) join(front, back);
  });
}

std::vector<double> Regions::face_labels(int axis, int side) const {
  const int last = grid_.geometry().dims - 1;
  Block face{{0, 0, 0}, grid_.block().extent};
  face.origin[axis] = side * (face.extent[axis] - 1);
  face.extent[axis] = 1;
  std::vector<double> labels(face.sites(), kNoRegion);
  const Index begin = face.origin[last];
  const Index length = face.extent[last];
  face.origin[last] = 0;
  face.extent[last] = 1;
  const Index rows_in_slice = last == 2 ? grid_.block().extent[1] : 1;
  for_each_site(face, [&](Index number, const Coord& x) {
    const Index row = x[0] * rows_in_slice + x[1];
    for (Index i = row_starts_[row]; i < row_starts_[row + 1]; ++i) {
      const Index end = std::min(stretches_[i].end - begin, length);
      for (Index site = std::max<Index>(stretches_[i].begin - begin, 0); site < end; ++site) {
        labels[number * length + site] = static_cast<double>(label_of(i));
      }
    }
  });
  return labels;
}

void Regions::join_across_cuts() {
  std::vector<std::pair<double, double>> touching;
  for (int axis = 0; axis < grid_.geometry().dims; ++axis) {
    if (!grid_.is_split(axis)) continue;
    const std::vector<double> mine = face_labels(axis, 1);
    std::vector<double> theirs = face_labels(axis, 0);
    pass_face(grid_, axis, 0, theirs);
    for (std::size_t i = 0; i < mine.size(); ++i) {
      if (mine[i] == kNoRegion || theirs[i] == kNoRegion) continue;
      const std::pair pair(mine[i], theirs[i]);
      if (touching.empty() || touching.back() != pair) touching.push_back(pair);
    }
  }
  std::sort(touching.begin(), touching.end());
  touching.erase(std::unique(touching.begin(), touching.end()), touching.end());
  std::vector<double> pairs;
  for (const auto& [a, b] : touching) pairs.insert(pairs.end(), {a, b});
  pairs = grid_.domain().all_gather(pairs);

  // A second union-find, on the labels, which every rank repeats.
  const auto find_root = [&](Index label) {
    for (auto link = lowest_labels_.find(label); link != lowest_labels_.end();
         link = lowest_labels_.find(label)) {
      label = link->second = lowest_label(link->second);
    }
    return label;
  };
  for (std::size_t i = 0; i < pairs.size(); i += 2) {
    const Index a = find_root(static_cast<Index>(pairs[i]));
    const Index b = find_root(static_cast<Index>(pairs[i + 1]));
    if (a != b) lowest_labels_[std::max(a, b)] = std::min(a, b);
  }
  for (auto& [label, lower] : lowest_labels_) lower = lowest_label(lower);
}

Index Regions::label_of(Index stretch) const {
  return stretches_[stretches_[stretch].parent].first_site;
}

Index Regions::lowest_label(Index label) const {
  const auto link = lowest_labels_.find(label);
  return link == lowest_labels_.end() ? label : link->second;
}

Index Regions::sites_here() const {
  Index sites = 0;
  for (const Stretch& stretch : stretches_) sites += stretch.end - stretch.begin;
  return sites;
}

Index Regions::regions_here() const {
  Index count = 0;
  for (Index i = 0; i < std::ssize(stretches_); ++i) {
    if (stretches_[i].parent == i && !lowest_labels_.contains(label_of(i))) ++count;
  }
  return count;
}

std::vector<Oscillon> Regions::catalogue(double background) const {
  const Geometry& geometry = grid_.geometry();
  std::map<Index, RegionSums> regions;
  for (Index i = 0; i < std::ssize(stretches_); ++i) {
    const Stretch& stretch = stretches_[i];
    RegionSums& region = regions[lowest_label(label_of(i))];
    region.values[RegionSums::kSites] += static_cast<double>(stretch.end - stretch.begin);
    region.values[RegionSums::kDensity] += stretch.sum;
    add_to_circles(geometry, stretch.first_site, stretch.end - stretch.begin, region);
  }

  std::vector<double> parts;
  for (auto& [label, region] : regions) {
    region.values[RegionSums::kLabel] = static_cast<double>(label);
    parts.insert(parts.end(), region.values.begin(), region.values.end());
  }
  parts = grid_.domain().all_gather(parts);
  regions.clear();
  for (std::size_t part = 0; part < parts.size(); part += RegionSums::kCount) {
    RegionSums& region = regions[static_cast<Index>(parts[part + RegionSums::kLabel])];
    for (int i = RegionSums::kSites; i < RegionSums::kCount; ++i)
      region.values[i] += parts[part + i];
  }

  std::vector<Oscillon> oscillons;
  oscillons.reserve(regions.size());
  for (const auto& [label, region] : regions) {
    oscillons.push_back(describe_region(region, geometry, background));
  }
  return oscillons;
}

}  // namespace diracsea

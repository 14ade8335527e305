#include "scalar/observables/regions.hpp"

#include <algorithm>
#include <utility>

namespace diracsea {
namespace {

/// A piece's label, unique among all ranks, is rank * kLabelsPerRank + its number in the block. A
/// double holds that exactly.
constexpr double kLabelsPerRank = 0x1p32;

/// The centroid along a periodic axis: (L / 2 pi) arg S, in [0, L), where S = `on_circle` is the
/// sum of exp(2 pi i x / L) over the region's sites.
double periodic_mean(Complex on_circle, double sites, double length) {
  constexpr double kRoundOff = 1e-10;
  if (std::abs(on_circle) < kRoundOff * sites) return 0;  // spread evenly round the box
  const double turns = std::arg(on_circle) / (2 * std::numbers::pi);
  return length * (turns < -kRoundOff ? turns + 1 : std::max(turns, 0.0));
}

}  // namespace

Regions::Regions(const ProcessGrid& grid, double threshold, double background, double min_energy,
                 Detail detail)
    : grid_(grid),
      threshold_(threshold),
      background_(background),
      min_energy_(min_energy),
      detail_(detail),
      shape_(grid.block(), grid.geometry().dims, 1, sizeof(double)),
      stretches_(shape_, detail != Detail::kSites) {
  if (detail != Detail::kCatalogue) return;
  double half_step = 0;
  for (int direction = 3 - grid.geometry().dims; direction < 3; ++direction) {
    half_step =
        std::numbers::pi / static_cast<double>(grid.geometry().size[shape_.axis[direction]]);
    for (Index half = 0; half < 2 * shape_.extent[direction]; ++half) {
      const auto halves = static_cast<double>(2 * shape_.origin[direction] + half);
      on_circle_[direction].push_back(std::polar(1.0, halves * half_step));
    }
  }
  // Over n consecutive sites, exp(2 pi i x / L) sums as a geometric series to its value at their
  // midpoint times the weight sin(n h) / sin(h), with h = pi dx / L.
  row_weights_ = {0, 1};
  for (Index length = 2; length <= shape_.length(); ++length) {
    row_weights_.push_back(std::sin(static_cast<double>(length) * half_step) / std::sin(half_step));
  }
}

void Regions::add_row(const WindowRow& row, const double* density) {
  stretches_.add_row(row.plane, row.row, density, threshold_);
  if (detail_ != Detail::kCatalogue) return;
  if (row.plane == 0 && row.row == 0) extents_.clear();
  for (Index x = 0; std::ssize(extents_) < stretches_.count(); ++x) {
    if (!(density[x] > threshold_)) continue;
    Extent extent{shape_.site(row.plane, row.row) + x, 0, 0};
    for (; x < row.length && density[x] > threshold_; ++x, ++extent.length) {
      extent.density += density[x];
    }
    extents_.push_back(extent);
  }
}

RegionSums Regions::sums_of(const Extent& extent) const {
  RegionSums sums{.sites = static_cast<double>(extent.length), .density = extent.density};
  Coord x{};
  Index rest = extent.first;
  for (int direction = 2; direction >= 3 - grid_.geometry().dims; --direction) {
    const int axis = shape_.axis[direction];
    const Index at = rest % shape_.extent[direction];
    rest /= shape_.extent[direction];
    x[axis] = shape_.origin[direction] + at;
    const Complex sum =
        direction == RowShape::kSites
            ? row_weights_[extent.length] * on_circle_[direction][2 * at + extent.length - 1]
            : sums.sites * on_circle_[direction][2 * at];
    sums.cosines[axis] = sum.real();
    sums.sines[axis] = sum.imag();
  }
  sums.first_site = static_cast<double>(grid_.geometry().site_number(x));
  return sums;
}

double Regions::energy_of(const RegionSums& region) const {
  return (region.density - region.sites * background_) * site_volume_;
}

void Regions::label_face(int direction, int side, std::vector<double>& labels) {
  Block face{{0, 0, 0}, shape_.extent};
  face.origin[direction] = side * (face.extent[direction] - 1);
  face.extent[direction] = 1;
  labels.resize(face.sites());
  const double first_label = grid_.domain().rank() * kLabelsPerRank;
  for_each_site(face, [&](Index site, const Coord& at) {
    const Index stretch = stretches_.stretch_at(at);
    labels[site] = stretch < 0
                       ? -1
                       : first_label + stretches_.piece_of(static_cast<Stretches::Number>(stretch));
  });
}

std::vector<RegionContact> Regions::find_contacts() {
  const double first_label = grid_.domain().rank() * kLabelsPerRank;
  std::vector<RegionContact> contacts;
  for (int direction = 3 - grid_.geometry().dims; direction < 3; ++direction) {
    if (!grid_.is_split(shape_.axis[direction])) continue;
    for (const int side : {0, 1}) label_face(direction, side, own_labels_[side]);
    for (const int side : {0, 1}) {
      facing_labels_ = own_labels_[1 - side];
      pass_face(grid_, shape_.axis[direction], 1 - side, facing_labels_);
      for (std::size_t site = 0; site < facing_labels_.size(); ++site) {
        const double own = own_labels_[side][site];
        const double facing = facing_labels_[site];
        if (own < 0 || facing < 0) continue;
        const std::array labels{std::min(own, facing), std::max(own, facing)};
        if (contacts.empty() || contacts.back().labels != labels) {
          contacts.push_back({labels, own - first_label});
        }
      }
    }
  }
  std::ranges::sort(contacts, {}, &RegionContact::labels);
  const auto is_same = [](const auto& a, const auto& b) { return a.labels == b.labels; };
  contacts.erase(std::unique(contacts.begin(), contacts.end(), is_same), contacts.end());
  return contacts;
}

void Regions::connect(double site_volume) {
  if (detail_ == Detail::kSites) return;
  site_volume_ = site_volume;
  for (int direction = 3 - grid_.geometry().dims; direction < 3; ++direction) {
    if (!grid_.is_split(shape_.axis[direction])) stretches_.wrap(direction);
  }

  // A piece with a contact is open: it continues on another rank. Number the open pieces from 0.
  // Every other piece is a whole region.
  OpenPieces open{{}, find_contacts()};
  std::ranges::sort(open.contacts, {}, &RegionContact::piece);
  std::vector<double> open_numbers;  // their numbers in Stretches, in rising order
  for (RegionContact& contact : open.contacts) {
    if (open_numbers.empty() || open_numbers.back() != contact.piece) {
      open_numbers.push_back(contact.piece);
    }
    contact.piece = static_cast<double>(open_numbers.size() - 1);
  }
  open.pieces.resize(open_numbers.size());
  regions_here_ = stretches_.pieces() - std::ssize(open_numbers);

  complete_.clear();
  if (detail_ == Detail::kCatalogue) {
    complete_.reserve(regions_here_);
    std::vector<RegionSums*> sums(extents_.size());  // of each piece
    std::size_t opened = 0;
    for (Stretches::Number stretch = 0; stretch < extents_.size(); ++stretch) {
      const Stretches::Number piece = stretches_.piece_of(stretch);
      if (piece == stretch) {
        const bool is_open = opened < open_numbers.size() && open_numbers[opened] == piece;
        sums[piece] = is_open ? &open.pieces[opened++] : &complete_.emplace_back();
      }
      sums[piece]->add(sums_of(extents_[stretch]));
    }
  }
  const std::vector<RegionSums> merged = merge_pieces(grid_, std::move(open));
  regions_here_ += std::ssize(merged);
  complete_.insert(complete_.end(), merged.begin(), merged.end());

  if (min_energy_ == 0) {
    energy_here_ = energy_of(
        {.sites = static_cast<double>(stretches_.sites()), .density = stretches_.density()});
    return;
  }
  // Each whole region is now on exactly one rank.
  std::erase_if(complete_,
                [&](const RegionSums& region) { return energy_of(region) < min_energy_; });
  regions_here_ = std::ssize(complete_);
  energy_here_ = 0;
  for (const RegionSums& region : complete_) energy_here_ += energy_of(region);
}

std::vector<Oscillon> Regions::catalogue() const {
  constexpr std::array<double, 3> kUnitBall{2, std::numbers::pi, 4 * std::numbers::pi / 3};
  const Geometry& geometry = grid_.geometry();
  std::vector<Oscillon> oscillons;
  for (const RegionSums& region : gather_regions(grid_.domain(), complete_)) {
    Oscillon& oscillon = oscillons.emplace_back();
    oscillon.sites = static_cast<Index>(region.sites);
    oscillon.radius = geometry.spacing *
                      std::pow(region.sites / kUnitBall[geometry.dims - 1], 1.0 / geometry.dims);
    oscillon.energy = energy_of(region);
    for (int axis = 0; axis < geometry.dims; ++axis) {
      oscillon.position[axis] = periodic_mean({region.cosines[axis], region.sines[axis]},
                                              region.sites, geometry.length(axis));
    }
  }
  return oscillons;
}

}  // namespace diracsea

#include "lattice/row_window.hpp"

#include <algorithm>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lattice/row_window.cpp"
#include <hwy/foreach_target.h>
// Keep this after the choice of targets.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void drift_row(const double* values, const double* rates, double time, Index length, double* out) {
  constexpr Index kAhead = 512;
  const hn::ScalableTag<double> tag;
  const auto factor = hn::Set(tag, time);
  for (Index x = 0; x < length; x += static_cast<Index>(hn::Lanes(tag))) {
    hwy::Prefetch(values + x + kAhead);
    hwy::Prefetch(rates + x + kAhead);
    hn::Store(hn::MulAdd(factor, hn::Load(tag, rates + x), hn::Load(tag, values + x)), tag,
              out + x);
  }
}

/// The same bits for one site, so that a neighbour's copy equals the original.
double drift_site(double value, double rate, double time) {
  const hn::ScalableTag<double> tag;
  return hn::GetLane(hn::MulAdd(hn::Set(tag, time), hn::Set(tag, rate), hn::Set(tag, value)));
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(drift_row);
HWY_EXPORT(drift_site);

namespace {

constexpr int kPlanes = RowShape::kPlanes;
constexpr int kRows = RowShape::kRows;
constexpr int kSites = RowShape::kSites;

/// Whole vectors, with one more at either end.
Index window_pitch(const RowShape& shape) {
  return ((shape.length() + shape.lanes - 1) / shape.lanes + 2) * shape.lanes;
}

Index window_rows(const RowShape& shape) {
  if (shape.axis[kPlanes] >= 0) return 3 * (shape.extent[kRows] + 2);
  return shape.axis[kRows] >= 0 ? 3 : 1;
}

/// A face has the ends of the directions after its own, which fills the corners.
Index face_values(const RowShape& shape, int direction) {
  Index count = shape.components;
  for (int other = 0; other < 3; ++other) {
    if (other != direction) count *= shape.extent[other] + (other > direction ? 2 : 0);
  }
  return count;
}

}  // namespace

void pass_face(const ProcessGrid& grid, int axis, int side, std::span<double> face) {
  if (!grid.is_split(axis)) return;
  MPI_Sendrecv_replace(face.data(), message_length(face.size()), MPI_DOUBLE,
                       grid.neighbour(axis, side), 0, grid.neighbour(axis, 1 - side), 0,
                       grid.domain().native(), MPI_STATUS_IGNORE);
}

RowWindow::RowWindow(const ProcessGrid& grid, int components)
    : grid_(grid),
      shape_(grid.block(), grid.geometry().dims, components, sizeof(double)),
      pitch_(window_pitch(shape_)),
      slices_(window_rows(shape_) * components * pitch_ * sizeof(double)) {
  for (int direction = 0; direction < 3; ++direction) {
    if (!is_split(direction)) continue;
    for (std::vector<double>& face : faces_[direction]) face.resize(face_values(shape_, direction));
  }
}

double RowWindow::bytes(const Geometry& geometry, const Layout& layout, int components) {
  const RowShape shape(layout.block(geometry, 0), geometry.dims, components, sizeof(double));
  Index count = window_rows(shape) * components * window_pitch(shape);
  for (int direction = 0; direction < 3; ++direction) {
    const int axis = shape.axis[direction];
    if (axis >= 0 && layout.domain[axis] > 1) count += 2 * face_values(shape, direction);
  }
  return static_cast<double>(count) * sizeof(double);
}

bool RowWindow::is_split(int direction) const {
  return shape_.axis[direction] >= 0 && grid_.is_split(shape_.axis[direction]);
}

double* RowWindow::slot(Index plane, Index row) const {
  Index number = 0;
  if (shape_.axis[kPlanes] >= 0) {
    number = (plane + 1) % 3 * (shape_.extent[kRows] + 2) + row + 1;
  } else if (shape_.axis[kRows] >= 0) {
    number = (row + 1) % 3;
  }
  return reinterpret_cast<double*>(slices_.data()) + number * shape_.components * pitch_ +
         shape_.lanes;
}

void RowWindow::load(const DriftedFields& fields, Coord at, double* out) const {
  const Index length = shape_.length();
  const int components = shape_.components;
  for (const int direction : {kPlanes, kRows}) {
    if (at[direction] >= 0 && at[direction] < shape_.extent[direction]) continue;
    const int side = at[direction] < 0 ? 0 : 1;
    if (!is_split(direction)) {
      at[direction] = side == 0 ? shape_.extent[direction] - 1 : 0;
      continue;
    }
    const Index number = direction == kPlanes ? at[kRows] + 1 : at[kPlanes];
    const double* face = &faces_[direction][side][number * components * (length + 2)];
    for (int c = 0; c < components; ++c) {
      std::copy_n(face + c * (length + 2), length + 2, out + c * pitch_ - 1);
    }
    return;
  }
  const Index end = (at[kPlanes] * shape_.extent[kRows] + at[kRows]) * components;
  const bool has_ends = is_split(kSites);
  for (int c = 0; c < components; ++c, out += pitch_) {
    HWY_DYNAMIC_DISPATCH(drift_row)
    (fields.values.row(c, at[kPlanes], at[kRows]), fields.rates.row(c, at[kPlanes], at[kRows]),
     fields.time, length, out);
    out[-1] = has_ends ? faces_[kSites][0][end + c] : out[length - 1];
    out[length] = has_ends ? faces_[kSites][1][end + c] : out[0];
  }
}

void RowWindow::pack_ends(const DriftedFields& fields, int side, std::vector<double>& face) const {
  auto out = face.begin();
  shape_.each_row([&](Index plane, Index row) {
    for (int c = 0; c < shape_.components; ++c) {
      const Index at = side * (shape_.length() - 1);
      *out++ = HWY_DYNAMIC_DISPATCH(drift_site)(fields.values.row(c, plane, row)[at],
                                                fields.rates.row(c, plane, row)[at], fields.time);
    }
  });
}

void RowWindow::pack_rows(const DriftedFields& fields, int direction, int side,
                          std::vector<double>& face) {
  const int across = 1 - direction;
  const Index margin = direction == kPlanes ? 1 : 0;
  double* row = slot(0, 0);
  auto out = face.begin();
  Coord at{};
  at[direction] = side * (shape_.extent[direction] - 1);
  for (at[across] = -margin; at[across] < shape_.extent[across] + margin; ++at[across]) {
    load(fields, at, row);
    for (int c = 0; c < shape_.components; ++c) {
      out = std::copy_n(row + c * pitch_ - 1, shape_.length() + 2, out);
    }
  }
}

void RowWindow::exchange(const DriftedFields& fields) {
  for (const int direction : {kSites, kRows, kPlanes}) {
    if (!is_split(direction)) continue;
    for (const int side : {0, 1}) {
      std::vector<double>& face = faces_[direction][1 - side];
      direction == kSites ? pack_ends(fields, side, face)
                          : pack_rows(fields, direction, side, face);
      pass_face(grid_, shape_.axis[direction], side, face);
    }
  }
}

void RowWindow::for_each_row(const DriftedFields& fields,
                             const std::function<void(const WindowRow&)>& visit) {
  const bool has_planes = shape_.axis[kPlanes] >= 0;
  const Index reach = shape_.axis[kRows] >= 0 ? 1 : 0;
  const Index rows = shape_.extent[kRows];
  const auto fetch = [&](Index plane, Index row) {
    load(fields, {plane, row, 0}, slot(plane, row));
  };
  for (Index plane = -1; has_planes && plane < 1; ++plane) {
    for (Index row = -1; row <= rows; ++row) fetch(plane, row);
  }
  WindowRow shown{.length = shape_.length(), .pitch = pitch_};
  shown.below[shape_.axis[kSites]] = -1;
  shown.above[shape_.axis[kSites]] = 1;
  for (Index plane = 0; plane < shape_.extent[kPlanes]; ++plane) {
    const Index leading = has_planes ? plane + 1 : plane;
    for (Index row = -reach; row < reach; ++row) fetch(leading, row);
    for (Index row = 0; row < rows; ++row) {
      fetch(leading, row + reach);
      shown.plane = plane;
      shown.row = row;
      shown.values = slot(plane, row);
      if (has_planes) {
        shown.below[0] = slot(plane - 1, row) - shown.values;
        shown.above[0] = slot(plane + 1, row) - shown.values;
      }
      if (reach > 0) {
        shown.below[shape_.axis[kRows]] = slot(plane, row - 1) - shown.values;
        shown.above[shape_.axis[kRows]] = slot(plane, row + 1) - shown.values;
      }
      visit(shown);
    }
  }
}

}  // namespace diracsea
#endif

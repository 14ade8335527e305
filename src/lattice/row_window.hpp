#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lattice/process_grid.hpp"
#include "lattice/row_array.hpp"

namespace diracsea {

/// Sends `face` to the next block on `side` of `axis`, and replaces it by the face that arrives
/// from the other side.
void pass_face(const ProcessGrid& grid, int axis, int side, std::span<double> face);

/// The fields `values + time * rates`, which need never be stored whole. The arrays have one
/// field for each real component.
struct DriftedFields {
  const RowArray<double>& values;
  const RowArray<double>& rates;
  double time = 0;
};

/// A row of sites along the lattice's last axis, with all that lies within one step along each
/// axis, corners included. It starts a vector, and its last vector may be read whole.
struct WindowRow {
  Index plane = 0;  // in the block, as in RowShape
  Index row = 0;
  Index length = 0;
  const double* values = nullptr;  // of the first component
  Index pitch = 0;                 // between components
  Coord below{};                   // offsets along each axis; 0 for an axis that the lattice lacks
  Coord above{};

  const double* component(int number) const { return values + number * pitch; }
};

/// Shows periodic fields row by row. It holds three slices of the block, and the faces next to it.
/// It serves observables; the time loop uses HaloArray.
class RowWindow {
 public:
  RowWindow(const ProcessGrid& grid, int components);

  /// Fetches the neighbours' faces. Collective over `grid.domain()`.
  void exchange(const DriftedFields& fields);
  /// Visits the block's rows in C order, after `exchange`. Does not communicate.
  void for_each_row(const DriftedFields& fields,
                    const std::function<void(const WindowRow&)>& visit);

  static double bytes(const Geometry& geometry, const Layout& layout, int components);

 private:
  bool is_split(int direction) const;
  /// Where a row is held. Planes and rows count from -1.
  double* slot(Index plane, Index row) const;
  /// Fills `out` with a row and the sites at its ends.
  void load(const DriftedFields& fields, Coord at, double* out) const;
  void pack_ends(const DriftedFields& fields, int side, std::vector<double>& face) const;
  void pack_rows(const DriftedFields& fields, int direction, int side, std::vector<double>& face);

  const ProcessGrid& grid_;
  RowShape shape_;
  Index pitch_;
  AlignedBytes slices_;
  std::array<std::array<std::vector<double>, 2>, 3> faces_;  // by direction and side
};

}  // namespace diracsea

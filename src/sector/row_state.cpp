#include "sector/row_state.hpp"

#include <cstring>

namespace diracsea {
namespace {

/// Calls `copy(values, offset, bytes)` for each unbroken run of some slices along the first axis.
template <class Copy>
void for_each_stored_run(const Block& block, RowArray<double>& array, Index member, int component,
                         Range slices, const Copy& copy) {
  const RowShape& shape = array.shape();
  const Index slice_sites = block.sites() / block.extent[0];
  const Index first = (slices.begin - block.origin[0]) * slice_sites;
  const Index end = first + slices.count() * slice_sites;
  for (Index site = first; site < end;) {
    const Index row = site / shape.length();
    const Index along = site % shape.length();
    const Index count = std::min(shape.length() - along, end - site);
    const Index rows = shape.extent[RowShape::kRows];
    copy(array.row(member, row / rows, row % rows) + component * shape.pitch + along,
         (site - first) * sizeof(double), count * sizeof(double));
    site += count;
  }
}

}  // namespace

SharedArray row_state(const std::string& name, const ProcessGrid& grid, RowArray<double>& array,
                      Index member, int component) {
  SharedArray state = lattice_array("state/" + name, grid);
  state.give = [&grid, &array, member, component](Range slices, std::span<std::byte> buffer) {
    for_each_stored_run(grid.block(), array, member, component, slices,
                        [&](const double* values, std::size_t offset, std::size_t bytes) {
                          std::memcpy(&buffer[offset], values, bytes);
                        });
  };
  state.take = [&grid, &array, member, component](Range slices, std::span<const std::byte> buffer) {
    for_each_stored_run(grid.block(), array, member, component, slices,
                        [&](double* values, std::size_t offset, std::size_t bytes) {
                          std::memcpy(values, &buffer[offset], bytes);
                        });
  };
  return state;
}

}  // namespace diracsea

#pragma once

#include <vector>

#include "lattice/process_grid.hpp"
#include "lattice/row_array.hpp"
#include "lattice/sweep.hpp"

namespace diracsea {

/// A patch with its nearest neighbours, wherever they are held. Pointers are for its first row.
template <class T>
struct Stencil {
  const T* centre;
  std::array<const T*, 2> planes;  // below and above
  std::array<const T*, 2> rows;    // below the first row, and above the last
  std::array<const T*, 2> ends;    // the sites before and after a row
  Index end_pitch;                 // of `ends`, between components
  Index end_stride;                // and between rows
  T end_sign;                      // -1 where `ends` lie across an antiperiodic edge of this block
  Index pitch;
  Index row_stride;
  Index length;
  Index row_count;
  Range sites;

  /// The stencil whose first component is this one's `component`.
  Stencil of_component(int component) const {
    Stencil moved = *this;
    moved.centre += component * pitch;
    for (const int side : {0, 1}) {
      moved.planes[side] += component * pitch;
      moved.rows[side] += component * pitch;
      moved.ends[side] += component * end_pitch;
    }
    return moved;
  }
};

/// Fields with the faces of the neighbouring blocks. The fields hold no ghost sites: a stencil
/// points into the receive buffers, or round to the far side where an axis is not split.
template <class T>
class HaloArray : public RowArray<T> {
 public:
  HaloArray(const ProcessGrid& grid, int components, Index members, Boundary boundary);
  ~HaloArray();
  HaloArray(const HaloArray&) = delete;
  HaloArray& operator=(const HaloArray&) = delete;

  /// Copies one field's faces into the messages. Call it while they are still in the cache.
  void pack(Index member);
  /// Starts one message for each neighbour, with all fields in it.
  void send();
  /// Lets MPI move the messages on during other work.
  void progress() const;
  void receive() const;
  /// Packs every field, sends and receives.
  void exchange();

  /// For an antiperiodic array it is valid only until the next call.
  Stencil<T> stencil(Index member, const Patch& patch) const;

  /// The bytes of such an array, with its buffers.
  static double bytes(const Geometry& geometry, const Layout& layout, int components,
                      Index members);

 private:
  using Faces = std::array<std::array<T*, 2>, 3>;

  /// The `count` rows that lie next to the given one and those after it.
  const T* adjacent(Index member, Coord at, int direction, int side, Index count) const;
  void pack_face(Index member, int direction, int side);

  const ProcessGrid& grid_;
  T wrap_sign_;
  Coord face_size_{};  // for one member; 0 where the direction is not split
  std::vector<AlignedBytes> buffers_;
  Faces sent_{};
  Faces received_{};
  Faces negated_{};  // rows from across an antiperiodic edge
  mutable std::vector<MPI_Request> sends_;
  mutable std::vector<MPI_Request> receives_;
};

extern template class HaloArray<float>;
extern template class HaloArray<double>;

}  // namespace diracsea

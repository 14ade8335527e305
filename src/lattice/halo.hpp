#pragma once

#include <vector>

#include "lattice/process_grid.hpp"
#include "lattice/row_array.hpp"
#include "lattice/sweep.hpp"

namespace diracsea {

/// Part of a row with its nearest neighbours, wherever they are held. Components lie `pitch` apart.
template <class T>
struct StencilRow {
  const T* centre;
  std::array<const T*, 2> below;  // the adjacent rows across planes, and within the plane
  std::array<const T*, 2> above;
  const T* before;  // the sites past the row's two ends; their components lie `end_stride` apart
  const T* after;
  Index end_stride;
  T end_sign;
  Index pitch;
  Index length;
  Index begin;
  Index end;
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

  /// Copies a member's faces into the messages, best while they are still in the cache.
  void pack(Index member);
  /// Starts one message for each neighbour, with all members in it.
  void send();
  /// Lets MPI move the messages on during other work.
  void progress() const;
  void receive() const;
  /// Packs every member, sends and receives.
  void exchange();

  /// Valid until the next call.
  void stencil(Index member, const RowPart& part, StencilRow<T>& out) const {
    const RowShape& shape = this->shape();
    const T* centre = this->row(member, part.plane, part.row);
    out.centre = centre;
    out.pitch = shape.pitch;
    out.length = shape.length();
    out.begin = part.begin;
    out.end = part.end;
    if (shape.axis[0] >= 0) {
      out.below[0] = part.plane > 0 ? centre - shape.plane_stride : beyond(member, part, 0, 0);
      out.above[0] = part.plane + 1 < shape.extent[0] ? centre + shape.plane_stride
                                                      : beyond(member, part, 0, 1);
    }
    if (shape.axis[1] >= 0) {
      out.below[1] = part.row > 0 ? centre - shape.row_stride : beyond(member, part, 1, 0);
      out.above[1] =
          part.row + 1 < shape.extent[1] ? centre + shape.row_stride : beyond(member, part, 1, 1);
    }
    if (const Index size = face_size_[2]; size != 0) {
      const Index at = member * size + (part.plane * shape.extent[1] + part.row) * shape.components;
      out.before = received_[2][0] + at;
      out.after = received_[2][1] + at;
      out.end_stride = 1;
      out.end_sign = 1;
    } else {
      out.before = centre + out.length - 1;
      out.after = centre;
      out.end_stride = shape.pitch;
      out.end_sign = wrap_sign_;
    }
  }

  /// The bytes of such an array, with its buffers.
  static double bytes(const Geometry& geometry, const Layout& layout, int components,
                      Index members);

 private:
  using Faces = std::array<std::array<T*, 2>, 3>;

  const T* beyond(Index member, const RowPart& part, int direction, int side) const;
  void pack_face(Index member, int direction, int side);

  const ProcessGrid& grid_;
  T wrap_sign_;
  Coord face_size_{};  // for one member; 0 where the direction is not split
  std::vector<AlignedBytes> buffers_;
  Faces sent_{};
  Faces received_{};
  Faces negated_{};  // one row from across an antiperiodic edge
  mutable std::vector<MPI_Request> sends_;
  mutable std::vector<MPI_Request> receives_;
};

extern template class HaloArray<float>;
extern template class HaloArray<double>;

}  // namespace diracsea

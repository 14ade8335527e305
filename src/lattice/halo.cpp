#include "lattice/halo.hpp"

#include <type_traits>

#include "base/timing.hpp"

namespace diracsea {
namespace {

Coord face_sizes(const RowShape& shape, const Layout& layout) {
  Coord sizes{shape.extent[1] * shape.row_stride, shape.extent[0] * shape.row_stride,
              shape.extent[0] * shape.extent[1] * shape.components};
  for (int direction = 0; direction < 3; ++direction) {
    const int axis = shape.axis[direction];
    if (axis < 0 || layout.domain[axis] == 1) sizes[direction] = 0;
  }
  return sizes;
}

void wait_for(std::vector<MPI_Request>& requests) {
  if (requests.empty()) return;
  const Timed timed(Task::kHalos);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  requests.clear();
}

template <class T>
void copy_signed(const T* __restrict from, Index count, T sign, T* __restrict to) {
  for (Index i = 0; i < count; ++i) to[i] = sign * from[i];
}

}  // namespace

template <class T>
HaloArray<T>::HaloArray(const ProcessGrid& grid, int components, Index members, Boundary boundary)
    : RowArray<T>(grid.block(), grid.geometry().dims, components, members),
      grid_(grid),
      wrap_sign_(boundary == Boundary::kAntiperiodic ? -1 : 1),
      face_size_(face_sizes(this->shape(), grid.layout())) {
  const auto allocate = [&](Index count) {
    return reinterpret_cast<T*>(buffers_.emplace_back(count * sizeof(T)).data());
  };
  for (int direction = 0; direction < 3; ++direction) {
    if (this->shape().axis[direction] < 0) continue;
    for (const int side : {0, 1}) {
      if (face_size_[direction] != 0) {
        sent_[direction][side] = allocate(members * face_size_[direction]);
        received_[direction][side] = allocate(members * face_size_[direction]);
      } else if (direction != RowShape::kSites && wrap_sign_ < 0) {
        const RowShape& shape = this->shape();
        negated_[direction][side] =
            allocate(direction == 0 ? shape.plane_stride : shape.row_stride);
      }
    }
  }
}

template <class T>
HaloArray<T>::~HaloArray() {
  wait_for(receives_);
  wait_for(sends_);
}

template <class T>
double HaloArray<T>::bytes(const Geometry& geometry, const Layout& layout, int components,
                           Index members) {
  const RowShape shape(layout.block(geometry, 0), geometry.dims, components, sizeof(T));
  const Coord faces = face_sizes(shape, layout);
  return static_cast<double>(members) * sizeof(T) *
         static_cast<double>(shape.member_stride + 4 * (faces[0] + faces[1] + faces[2]));
}

template <class T>
inline const T* HaloArray<T>::adjacent(Index member, Coord at, int direction, int side,
                                       Index count) const {
  const RowShape& shape = this->shape();
  at[direction] += 2 * side - 1;
  if (at[direction] >= 0 && at[direction] < shape.extent[direction])
    return this->row(member, at[0], at[1]);
  if (face_size_[direction] != 0) {
    return received_[direction][side] + member * face_size_[direction] +
           at[1 - direction] * shape.row_stride;
  }
  at[direction] = side == 0 ? shape.extent[direction] - 1 : 0;
  const T* far = this->row(member, at[0], at[1]);
  if (wrap_sign_ > 0) return far;
  copy_signed(far, count * shape.row_stride, wrap_sign_, negated_[direction][side]);
  return negated_[direction][side];
}

template <class T>
Stencil<T> HaloArray<T>::stencil(Index member, const Patch& patch) const {
  const RowShape& shape = this->shape();
  const T* centre = this->row(member, patch.plane, patch.rows.begin);
  Stencil<T> stencil{.centre = centre,
                     .planes = {centre, centre},
                     .rows = {centre, centre},
                     .ends = {centre + shape.length() - 1, centre},
                     .end_pitch = shape.pitch,
                     .end_stride = shape.row_stride,
                     .end_sign = wrap_sign_,
                     .pitch = shape.pitch,
                     .row_stride = shape.row_stride,
                     .length = shape.length(),
                     .row_count = patch.rows.count(),
                     .sites = patch.sites};
  const Coord first{patch.plane, patch.rows.begin, 0};
  if (shape.axis[RowShape::kPlanes] >= 0) {
    stencil.planes = {adjacent(member, first, RowShape::kPlanes, 0, patch.rows.count()),
                      adjacent(member, first, RowShape::kPlanes, 1, patch.rows.count())};
  }
  if (shape.axis[RowShape::kRows] >= 0) {
    stencil.rows = {adjacent(member, first, RowShape::kRows, 0, 1),
                    adjacent(member, {patch.plane, patch.rows.end - 1, 0}, RowShape::kRows, 1, 1)};
  }
  if (const Index size = face_size_[RowShape::kSites]; size != 0) {
    const Index at = member * size + (first[0] * shape.extent[1] + first[1]) * shape.components;
    stencil.ends = {received_[RowShape::kSites][0] + at, received_[RowShape::kSites][1] + at};
    stencil.end_pitch = 1;
    stencil.end_stride = shape.components;
    stencil.end_sign = 1;
  }
  return stencil;
}

template <class T>
void HaloArray<T>::pack_face(Index member, int direction, int side) {
  const RowShape& shape = this->shape();
  const T sign = grid_.at_edge(shape.axis[direction], side) ? wrap_sign_ : 1;
  const Index at = side == 0 ? 0 : shape.extent[direction] - 1;
  T* out = sent_[direction][side] + member * face_size_[direction];
  if (direction == RowShape::kPlanes) {
    copy_signed(this->row(member, at, 0), face_size_[direction], sign, out);
    return;
  }
  for (Index plane = 0; plane < shape.extent[0]; ++plane) {
    if (direction == RowShape::kRows) {
      copy_signed(this->row(member, plane, at), shape.row_stride, sign, out);
      out += shape.row_stride;
      continue;
    }
    for (Index row = 0; row < shape.extent[1]; ++row) {
      const T* site = this->row(member, plane, row) + at;
      for (int c = 0; c < shape.components; ++c) *out++ = sign * site[c * shape.pitch];
    }
  }
}

template <class T>
void HaloArray<T>::pack(Index member) {
  wait_for(sends_);
  for (int direction = 0; direction < 3; ++direction) {
    if (face_size_[direction] == 0) continue;
    for (const int side : {0, 1}) pack_face(member, direction, side);
  }
}

template <class T>
void HaloArray<T>::send() {
  if (grid_.domain().size() == 1 || this->members() == 0) return;
  const Timed timed(Task::kHalos);
  wait_for(receives_);
  MPI_Datatype type = std::is_same_v<T, float> ? MPI_FLOAT : MPI_DOUBLE;
  MPI_Comm ranks = grid_.domain().native();
  for (int direction = 0; direction < 3; ++direction) {
    if (face_size_[direction] == 0) continue;
    const int count = message_length(this->members() * face_size_[direction]);
    const auto tag_from = [&](int side) { return 1 + 2 * direction + side; };
    for (const int side : {0, 1}) {
      const int peer = grid_.neighbour(this->shape().axis[direction], side);
      MPI_Irecv(received_[direction][side], count, type, peer, tag_from(1 - side), ranks,
                &receives_.emplace_back());
      MPI_Isend(sent_[direction][side], count, type, peer, tag_from(side), ranks,
                &sends_.emplace_back());
    }
  }
}

template <class T>
void HaloArray<T>::progress() const {
  for (std::vector<MPI_Request>* requests : {&receives_, &sends_}) {
    if (requests->empty()) continue;
    const Timed timed(Task::kHalos);
    int done = 0;
    MPI_Testall(static_cast<int>(requests->size()), requests->data(), &done, MPI_STATUSES_IGNORE);
    if (done != 0) requests->clear();
  }
}

template <class T>
void HaloArray<T>::receive() const {
  wait_for(receives_);
}

template <class T>
void HaloArray<T>::exchange() {
  for (Index member = 0; member < this->members(); ++member) pack(member);
  send();
  receive();
}

template class HaloArray<float>;
template class HaloArray<double>;

}  // namespace diracsea

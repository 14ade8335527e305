#include "lattice/followers.hpp"

#include <algorithm>

namespace diracsea {
namespace {

/// How far each row of a block has come, as the sweep is played through.
class RowProgress {
 public:
  RowProgress(const ProcessGrid& grid, const RowShape& shape)
      : extent_(shape.extent), stages_(extent_[0] * extent_[1], Stage::kOld) {
    for (int direction = 0; direction < 3; ++direction) {
      is_split_[direction] = shape.axis[direction] >= 0 && grid.is_split(shape.axis[direction]);
    }
  }

  void trail(const Patch& patch) {
    for (Index row = patch.rows.begin; row < patch.rows.end; ++row) {
      stages_[patch.plane * extent_[1] + row] = Stage::kTrailed;
    }
  }

  /// Whether a row has trailed, and so have the next row and the next plane. If the rows are cut
  /// between ranks, each one's last site has its neighbour on another rank.
  bool is_ready(Index plane, Index row) const {
    const auto has_trailed = [&](Index its_plane, Index its_row) {
      if (its_plane == extent_[0] && is_split_[RowShape::kPlanes]) return false;
      if (its_row == extent_[1] && is_split_[RowShape::kRows]) return false;
      return stages_[its_plane % extent_[0] * extent_[1] + its_row % extent_[1]] != Stage::kOld;
    };
    return !is_split_[RowShape::kSites] && has_trailed(plane, row) && has_trailed(plane + 1, row) &&
           has_trailed(plane, row + 1);
  }

  /// Adds a row to `patches` unless it has followed already. No patch grows beyond `most_rows`.
  void follow(Index plane, Index row, Index most_rows, std::vector<Patch>& patches) {
    Stage& stage = stages_[plane * extent_[1] + row];
    if (stage == Stage::kFollowed) return;
    stage = Stage::kFollowed;
    const bool joins_last = !patches.empty() && patches.back().plane == plane &&
                            patches.back().rows.end == row &&
                            patches.back().rows.count() < most_rows;
    if (!joins_last) patches.push_back({plane, {row, row}, {0, extent_[2]}});
    ++patches.back().rows.end;
  }

 private:
  enum class Stage : char { kOld, kTrailed, kFollowed };

  Coord extent_;
  std::array<bool, 3> is_split_{};
  std::vector<Stage> stages_;
};

}  // namespace

// The followers lie one plane and one row behind the trailing patch. The first plane trails last,
// so then it follows too.
Followers followers_of(const Sweep& sweep, const ProcessGrid& grid, const RowShape& shape) {
  const Index planes = shape.extent[RowShape::kPlanes];
  const Index rows = shape.extent[RowShape::kRows];
  RowProgress progress(grid, shape);
  Followers followers;
  for (const Sweep::Move& move : sweep.interior()) {
    std::vector<Patch>& patches = followers.after_move.emplace_back();
    if (move.leads) continue;
    const Patch& trailed = move.patch;
    progress.trail(trailed);
    const auto follow_in = [&](Index plane) {
      for (Index near = trailed.rows.begin - 1; near < trailed.rows.end; ++near) {
        const Index row = (near + rows) % rows;
        if (progress.is_ready(plane, row)) progress.follow(plane, row, sweep.patch_rows(), patches);
      }
    };
    follow_in((trailed.plane - 1 + planes) % planes);
    if (trailed.plane == 0) follow_in(0);
  }
  shape.each_row([&](Index plane, Index row) {
    progress.follow(plane, row, sweep.patch_rows(), followers.at_end);
  });
  return followers;
}

}  // namespace diracsea

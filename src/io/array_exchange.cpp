#include "io/array_exchange.hpp"

#include <algorithm>
#include <cstdlib>
#include <map>

namespace diracsea {
namespace {

constexpr Index kBatchBytes = Index{4} << 20;
constexpr Index kPieceBytes = Index{4} << 20;
constexpr double kMpiIoBytes = 32 << 20;  // the buffer of a collective transfer
constexpr int kPieceTag = 7001;

Index ranks_per_writer() {
  constexpr Index kUsual = 8;
  const char* const text = std::getenv("DIRACSEA_RANKS_PER_WRITER");
  const Index asked = text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  return asked > 0 ? asked : kUsual;
}

struct RankPart {
  ArrayPart box;
  bool takes_part;
};

std::vector<RankPart> all_parts(const Communicator& ranks, const ArrayPart& mine, bool takes_part) {
  std::vector<double> numbers(mine.origin.begin(), mine.origin.end());
  numbers.insert(numbers.end(), mine.extent.begin(), mine.extent.end());
  numbers.push_back(takes_part ? 1 : 0);
  const std::vector<double> all = ranks.all_gather(numbers);
  std::vector<RankPart> parts(ranks.size(), {mine, false});
  auto next = all.begin();
  for (RankPart& part : parts) {
    for (Index& origin : part.box.origin) origin = static_cast<Index>(*next++);
    for (Index& extent : part.box.extent) extent = static_cast<Index>(*next++);
    part.takes_part = *next++ != 0;
  }
  return parts;
}

/// The rows of a part that fall in batch `number`.
ArrayPart batch_of(ArrayPart part, Index number, Index batch_rows) {
  part.origin[0] += number * batch_rows;
  part.extent[0] = std::clamp<Index>(part.extent[0] - number * batch_rows, 0, batch_rows);
  return part;
}

/// The MPI datatype that picks the elements of `held` that also lie in `other`. Null if none do.
MPI_Datatype common_part(const ArrayPart& held, const ArrayPart& other, MPI_Datatype real) {
  const auto overlap = [&](std::size_t axis) {
    return Range{
        std::max(held.origin[axis], other.origin[axis]),
        std::min(held.origin[axis] + held.extent[axis], other.origin[axis] + other.extent[axis])};
  };
  const std::size_t axes = held.origin.size();
  for (std::size_t axis = 0; axis < axes; ++axis) {
    if (overlap(axis).count() <= 0) return MPI_DATATYPE_NULL;
  }
  std::vector<int> sizes(axes);
  std::vector<int> counts(axes);
  std::vector<int> starts(axes);
  for (std::size_t axis = 0; axis < axes; ++axis) {
    sizes[axis] = message_length(held.extent[axis]);
    counts[axis] = static_cast<int>(overlap(axis).count());
    starts[axis] = static_cast<int>(overlap(axis).begin - held.origin[axis]);
  }
  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Type_create_subarray(static_cast<int>(axes), sizes.data(), counts.data(), starts.data(),
                           MPI_ORDER_C, real, &type);
  MPI_Type_commit(&type);
  return type;
}

/// For each range of rows that some rank holds, the box around all parts with these rows.
std::vector<ArrayPart> slabs_of(const std::vector<RankPart>& parts) {
  std::map<Index, ArrayPart> by_first_row;
  for (const auto& [box, takes_part] : parts) {
    if (box.elements() == 0) continue;
    ArrayPart& slab = by_first_row.try_emplace(box.origin[0], box).first->second;
    for (std::size_t axis = 1; axis < box.origin.size(); ++axis) {
      const Index end =
          std::max(slab.origin[axis] + slab.extent[axis], box.origin[axis] + box.extent[axis]);
      slab.origin[axis] = std::min(slab.origin[axis], box.origin[axis]);
      slab.extent[axis] = end - slab.origin[axis];
    }
  }
  std::vector<ArrayPart> slabs;
  slabs.reserve(by_first_row.size());
  for (auto& entry : by_first_row) slabs.push_back(std::move(entry.second));
  return slabs;
}

}  // namespace

struct ArrayExchange::Batch {
  std::vector<ArrayPart> boxes;  // by rank; empty for those that take no part
  MPI_Datatype real;
};

ArrayExchange::ArrayExchange(const Communicator& ranks)
    : ranks_(ranks),
      touches_file_(ranks.node().rank() % ranks_per_writer() == 0),
      peers_(ranks.split(touches_file_ ? 0 : 1, ranks.rank())) {
  const std::vector<double> mine(touches_file_ ? 1 : 0, ranks.rank());
  for (const double rank : ranks.all_gather(mine)) file_ranks_.push_back(static_cast<int>(rank));
}

void ArrayExchange::gather(const SharedArray& array, const PieceWork& store) {
  move(array, Direction::kToFile, store);
}

void ArrayExchange::scatter(const SharedArray& array, const PieceWork& load) {
  move(array, Direction::kFromFile, load);
}

double ArrayExchange::buffer_bytes(double row_bytes, int ranks) {
  return std::max<double>(row_bytes, kBatchBytes) + kPieceBytes +
         (ranks > ranks_per_writer() ? kMpiIoBytes : 0);
}

// To keep the buffers small, each rank takes only a few of its rows at a time: a batch. The batches
// of all ranks together are cut into pieces. These are moved in rounds, with one piece in each
// round for each rank that touches the file.
void ArrayExchange::move(const SharedArray& array, Direction direction, const PieceWork& work) {
  const bool to_file = direction == Direction::kToFile;
  const std::vector<RankPart> parts =
      all_parts(ranks_, array.part, to_file ? !array.is_copy : array.take != nullptr);
  const std::vector<ArrayPart> slabs = slabs_of(parts);
  const Index width = array.bytes_per_real;
  Index batch_rows = kBatchBytes;
  for (const auto& [box, takes_part] : parts) {
    if (box.elements() == 0) continue;
    batch_rows =
        std::clamp<Index>(kBatchBytes / (box.elements() / box.extent[0] * width), 1, batch_rows);
  }
  const ArrayPart nothing{Shape(array.shape.size()), Shape(array.shape.size())};

  for (Index number = 0;; ++number) {
    std::vector<ArrayPart> pieces;
    for (const ArrayPart& slab : slabs) {
      const std::vector<ArrayPart> more =
          cut_part(batch_of(slab, number, batch_rows), kPieceBytes / width);
      pieces.insert(pieces.end(), more.begin(), more.end());
    }
    if (pieces.empty()) return;
    const std::size_t round_size = file_ranks_.size();
    pieces.resize((pieces.size() + round_size - 1) / round_size * round_size, nothing);

    Batch batch{{}, width == 4 ? MPI_FLOAT : MPI_DOUBLE};
    for (const auto& [box, takes_part] : parts) {
      batch.boxes.push_back(takes_part ? batch_of(box, number, batch_rows) : nothing);
    }
    const ArrayPart& mine = batch.boxes[ranks_.rank()];
    const Range rows{mine.origin[0], mine.origin[0] + mine.extent[0]};
    rows_.resize(mine.elements() * width);
    if (to_file && !rows_.empty()) array.give(rows, rows_);
    for (std::size_t first = 0; first < pieces.size(); first += round_size) {
      const std::span<const ArrayPart> round(&pieces[first], round_size);
      const ArrayPart& piece = touches_file_ ? round[peers_.rank()] : nothing;
      piece_.resize(piece.elements() * width);
      if (touches_file_ && !to_file) work(piece, piece_);
      exchange(batch, round, direction);
      if (touches_file_ && to_file) work(piece, piece_);
    }
    if (!to_file && !rows_.empty()) array.take(rows, rows_);
  }
}

void ArrayExchange::exchange(const Batch& batch, std::span<const ArrayPart> round,
                             Direction direction) {
  std::vector<MPI_Request> requests;
  const auto post = [&](bool sends, std::byte* data, const ArrayPart& held, const ArrayPart& other,
                        int rank) {
    MPI_Datatype type = common_part(held, other, batch.real);
    if (type == MPI_DATATYPE_NULL) return;
    MPI_Request* const request = &requests.emplace_back();
    if (sends) {
      MPI_Isend(data, 1, type, rank, kPieceTag, ranks_.native(), request);
    } else {
      MPI_Irecv(data, 1, type, rank, kPieceTag, ranks_.native(), request);
    }
    MPI_Type_free(&type);
  };
  const bool to_file = direction == Direction::kToFile;
  for (int rank = 0; touches_file_ && rank < ranks_.size(); ++rank) {
    post(!to_file, piece_.data(), round[peers_.rank()], batch.boxes[rank], rank);
  }
  for (std::size_t i = 0; i < round.size(); ++i) {
    post(to_file, rows_.data(), batch.boxes[ranks_.rank()], round[i], file_ranks_[i]);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace diracsea

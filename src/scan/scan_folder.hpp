#pragma once

#include <filesystem>
#include <vector>

#include "input/input.hpp"
#include "run/folder/folder.hpp"
#include "run/job.hpp"
#include "scan/scan_index.hpp"

namespace diracsea {

/// The top folder of a scan. Each run of the scan has two indices. Its `point` is its place in the
/// input's list of combinations. Its `number` is its row in index.csv, and names its folder. They
/// differ once a scan has gained values. Only `share_numbers` communicates.
class ScanFolder {
 public:
  ScanFolder(const Job& job, const Input& input);

  bool is_taken() const { return folder_.is_taken(); }

  /// Reads the index, and throws if the job may not run in this folder. Changes nothing on the
  /// disk. Returns the numbers of the job's points that are not finished, in rising order.
  std::vector<Index> review(Log& log);
  /// After `review`.
  const ScanIndex& index() const { return index_.value(); }

  /// Reviews the folder, takes it for this job alone and writes the index. Returns the points that
  /// are finished.
  std::vector<Index> open_for_all(Log& log);
  /// The same for a job that runs one point and shares the folder with others of its kind.
  void open_for_one(Index point, Log& log);
  void close();

  /// Collective. Tells the other ranks what `name_of` needs, once the root has opened the folder.
  void share_numbers(const Communicator& ranks);
  std::string name_of(Index point) const { return OutputFolder::point_name(numbers_[point]); }

  /// True for just one of the groups that ask for a point. Throws where the disk refuses.
  bool claim(Index point) const;
  std::filesystem::path stop_file() const { return folder_.stop_file(); }

 private:
  OutputFolder folder_at(Index number) const;
  RunInput run_at(Index number) const;
  void require_no_other_run() const;
  std::vector<Index> review_all(Log& log) const;
  std::vector<Index> review_one(Index number, Log& log) const;
  /// Throws InputError if this input gives other physics than those with which these points were
  /// run. Otherwise index.csv would list runs that differ in more than its columns.
  void require_alike(const std::vector<Index>& numbers, Log& log) const;
  /// For each set of start files, one point that has read it. Comparing with those finds a changed
  /// file without opening the results of every point.
  std::vector<Index> one_reader_of_each_file(const std::vector<Index>& numbers) const;
  void write_index(Log& log) const;
  std::filesystem::path claims() const { return folder_.path() / ".claims"; }

  const Job& job_;
  const Command& command_;
  const Input& input_;
  OutputFolder folder_;
  std::optional<ScanIndex> index_;  // on the root
  std::vector<Index> numbers_;
};

}  // namespace diracsea

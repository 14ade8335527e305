#pragma once

#include <filesystem>
#include <vector>

#include "input/input.hpp"
#include "run/command_line.hpp"
#include "run/folder.hpp"

namespace diracsea {

/// The top folder of a scan. Nothing here communicates.
class ScanFolder {
 public:
  ScanFolder(const Command& command, const Input& input);

  /// Checks what the folder holds, takes it for this job alone and writes the index. Returns the
  /// points that are finished.
  std::vector<Index> open_for_all(Log& log);
  /// The same for a job that runs one point and shares the folder with others of its kind.
  void open_for_one(Log& log);
  void close();

  /// True for just one of the groups that ask for a point. Throws where the disk refuses.
  bool claim(Index point) const;
  std::filesystem::path stop_file() const { return folder_.stop_file(); }

 private:
  std::string index_text() const;
  std::vector<Index> finished_points() const;
  OutputFolder folder_of(Index point) const;
  /// The index labels all points, so one of them may not bring other physics.
  void require_alike_points() const;
  void refuse_single_run() const;
  void write_index(const std::string& text, Log& log) const;
  std::filesystem::path claims() const { return folder_.path() / ".claims"; }

  const Command& command_;
  const Input& input_;
  OutputFolder folder_;
};

}  // namespace diracsea

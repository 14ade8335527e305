#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "gauge/starts/term.hpp"

namespace diracsea {

/// A gauge field from an HDF5 file with the names of a snapshot. What the file lacks is 0, or the
/// link 1. A faulty file gives an InputError that names it and the cause.
struct GaugeFileStart {
  static constexpr std::string_view kName = "file";
  static constexpr std::string_view kHelp = "a gauge field from a file, such as a snapshot";

  std::filesystem::path path;

  config::Keys keys(const GaugeTermKeys& types);
  void load(TermFiles& files) const;
  static double work_bytes(const Geometry& geometry, const Layout& layout);
  void add(const GaugeTermContext& context, const GaugeTermTarget& target) const;

  /// The datasets that it reads.
  static std::vector<std::string> names(Group group, int dims);
  /// These two do what their namesakes in scalar/starts/start_file.hpp do for a scalar.
  std::vector<std::string> inspect(Group group, const Geometry& geometry) const;
  std::uint64_t check_share(Group group, const Geometry& geometry, int count, int number) const;
};

}  // namespace diracsea

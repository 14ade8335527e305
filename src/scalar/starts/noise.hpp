#pragma once

#include <filesystem>
#include <optional>

#include "scalar/starts/term.hpp"

namespace diracsea {

struct NoiseStart {
  static constexpr std::string_view kName = "noise";
  static constexpr bool kIsPerturbation = true;
  static constexpr std::string_view kHelp = "Gaussian noise with a chosen occupation number n(k)";

  enum class Spectrum { kFlat, kPeak, kTable };

  Spectrum spectrum = Spectrum::kFlat;
  double occupation = 1;
  std::optional<double> cutoff;  // flat: zero above this k; empty: no cut
  double centre = 0;             // peak: occupation exp(-(k - centre)^2 / (2 width^2))
  double width = 1;
  OccupationTable table;
  std::optional<double> mass;  // of the modes' frequencies
  bool nested = false;
  std::filesystem::path path{};  // of the table

  config::Keys keys(const TermKeys& types);
  void load(TermFiles& files);
  void check(const TermContext& context) const;
  static double work_bytes(const Geometry& geometry, const Layout& layout);
  void add(const TermContext& context, const TermTarget& target) const;
};

struct ThermalStart {
  static constexpr std::string_view kName = "thermal";
  static constexpr bool kIsPerturbation = true;
  static constexpr std::string_view kHelp = "Gaussian noise at a temperature";

  enum class Statistics { kBose, kClassical };

  double temperature = 0;
  Statistics statistics = Statistics::kBose;
  std::optional<double> cutoff;
  std::optional<double> mass;
  bool nested = false;

  config::Keys keys(const TermKeys& types);
  void check(const TermContext& context) const;
  static double work_bytes(const Geometry& geometry, const Layout& layout);
  void add(const TermContext& context, const TermTarget& target) const;
};

}  // namespace diracsea

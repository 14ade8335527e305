#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "config/key.hpp"
#include "evolve/settings.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

struct SectorKind {
  /// Plans the sector, or gives nothing where the run has none.
  std::function<std::optional<SectorPlan>(const Settings&)> plan;
  /// Adds its keys to the input's, unless input/schema.cpp has them.
  std::function<void(config::Keys&, Settings&)> add_keys{};
};

/// A sector with a section of the input to itself, whose keys set a `Model`.
template <class Model>
SectorKind with_own_keys(const std::string& section, config::Keys (*keys)(Model&),
                         std::optional<SectorPlan> (*plan)(const Geometry&, const Stepping&,
                                                           const Model&)) {
  return {[=](const Settings& s) {
            const auto read = s.sector_models.find(section);
            const bool is_read = read != s.sector_models.end();
            return plan(s.geometry, s.stepping,
                        is_read ? std::any_cast<Model>(read->second) : Model{});
          },
          [=](config::Keys& all, Settings& s) {
            std::any& model = s.sector_models.try_emplace(section, Model{}).first->second;
            config::add_section(all, section, keys(std::any_cast<Model&>(model)));
          }};
}

/// Every kind of sector, in the order in which they are built, started, kicked and measured.
std::vector<SectorKind>& sector_kinds();

/// The sectors of one run. Throws InputError for settings that a sector cannot hold.
std::vector<SectorPlan> plan_sectors(const Settings& settings);

}  // namespace diracsea

#include "scalar/starts/custom.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/error.hpp"

namespace diracsea {

config::Keys CustomStart::keys(const TermKeys& /*types*/) {
  config::Keys rows;
  for (auto& [key, value] : parameters) {
    rows.push_back(config::key(config::folded(key), value, config::kNumber, ""));
  }
  return rows;
}

void CustomStart::add(const TermContext& context, const TermTarget& target) const {
  target.together(context, "", [&] {
    for_each_site(target.grid.block(), [&](Index site, const Coord& x) {
      Place place = place_at(context.geometry, x, context.potential.vev());
      place.field = context.field.name;
      const FieldValue value = function(place, parameters);
      if (!std::isfinite(std::abs(value.phi) + std::abs(value.pi) + std::abs(value.phi_2) +
                         std::abs(value.pi_2))) {
        throw InputError(fmt::format("the start `{}` gives a value that is not finite", name));
      }
      if (value.phi.imag() != 0 || value.pi.imag() != 0) {
        context.require_complex("", fmt::format("the imaginary part of the start `{}`", name));
      }
      if (value.phi_2 != 0.0 || value.pi_2 != 0.0) {
        context.require_doublet("", fmt::format("the second entry of the start `{}`", name));
      }
      target.add(site, value.phi, value.pi);
      target.add_second(site, value.phi_2, value.pi_2);
    });
  });
}

bool is_reserved_start_name(std::string_view name) {
  constexpr std::array kOfRelease1{"homogeneous", "wave",    "oscillons", "file",
                                   "noise",       "thermal", "walls",     "vortices"};
  return std::find(kOfRelease1.begin(), kOfRelease1.end(), name) != kOfRelease1.end();
}

Place place_at(const Geometry& geometry, const Coord& x, double vev) {
  Place place;
  place.dimensions = geometry.dims;
  place.spacing = geometry.spacing;
  place.vev = vev;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    place.box[axis] = geometry.length(axis);
    place.position[axis] = static_cast<double>(x[axis]) * geometry.spacing;
  }
  return place;
}

}  // namespace diracsea

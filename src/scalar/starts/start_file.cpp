#include "scalar/starts/start_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "base/error.hpp"
#include "io/stored_array.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;

constexpr Index kStartPieceSites = 1 << 20;

struct StartArray {
  const char* name;
  bool is_velocity;
  bool is_imaginary;
};

constexpr std::array<StartArray, 4> kStartArrays{{{"phi", false, false},
                                                  {"pi", true, false},
                                                  {"phi_imag", false, true},
                                                  {"pi_imag", true, true}}};

Shape site_in(const Box& box, Index number) {
  Shape site = box.origin;
  for (std::size_t axis = site.size(); axis-- > 0; number /= box.extent[axis]) {
    site[axis] += number % box.extent[axis];
  }
  return site;
}

/// With a null `state` it only checks.
void add_start_array(const StoredArray& stored, const StartArray& role, const Geometry& geometry,
                     const Block& block, int components, ScalarState* state) {
  if (stored.shape != shape_of(geometry)) {
    throw InputError(fmt::format("has the shape [{}], but lattice.size is [{}]; make them agree",
                                 fmt::join(stored.shape, ", "),
                                 fmt::join(shape_of(geometry), ", ")));
  }
  Index site = 0;
  for (const Box& piece : cut_box(box_of(geometry, block), kStartPieceSites)) {
    const ComplexField values = stored.read(piece);
    for (Index i = 0; i < std::ssize(values); ++i, ++site) {
      const auto refuse = [&](const char* fault, const char* fix) {
        throw InputError(
            fmt::format("has {} at site [{}]; {}", fault, fmt::join(site_in(piece, i), ", "), fix));
      };
      Complex value = values[i];
      if (!std::isfinite(value.real()) || !std::isfinite(value.imag())) {
        refuse("a value that is not finite", "replace every NaN and infinity");
      }
      if (role.is_imaginary) {
        if (value.imag() != 0) refuse("a complex value", "save real numbers there");
        value = {0, value.real()};
      }
      if (components == 1 && value.imag() != 0) {
        refuse("an imaginary part", "set `scalar.field: complex`, or save a real field");
      }
      if (state == nullptr) continue;
      auto& field = role.is_velocity ? state->pi : state->phi;
      field[0][site] += value.real();
      if (components == 2) field[1][site] += value.imag();
    }
  }
}

void read_start_file(const fs::path& path, const Geometry& geometry, const Block& block,
                     int components, ScalarState* state) {
  std::string subject = path.string();
  try {
    std::error_code unknown;
    if (!fs::is_regular_file(path, unknown)) throw InputError("is not a file; check the path");
    if (const auto array = open_npy_array(path)) {
      add_start_array(*array, kStartArrays[0], geometry, block, components, state);
      return;
    }
    if (!open_hdf5_array(path, "phi")) throw InputError("has no /phi; save the field by that name");
    for (const StartArray& role : kStartArrays) {
      subject = path.string();
      const auto array = open_hdf5_array(path, role.name);
      subject = fmt::format("/{} of {}", role.name, path.string());
      if (array) add_start_array(*array, role, geometry, block, components, state);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}", subject, error.what()));
  }
}

}  // namespace

void add_start_file(const fs::path& path, const Geometry& geometry, const Block& block,
                    ScalarState& state) {
  read_start_file(path, geometry, block, state.components, &state);
}

void check_start_file(const fs::path& path, const Geometry& geometry, int components) {
  read_start_file(path, geometry, Block{{0, 0, 0}, geometry.size}, components, nullptr);
}

}  // namespace diracsea

#include "scalar/starts/start_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "base/error.hpp"
#include "io/checksum.hpp"
#include "io/files.hpp"
#include "io/stored_array.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;

constexpr Index kStartPieceSites = 1 << 20;

struct StartArray {
  std::string name;
  bool is_velocity;
  bool is_imaginary;
  int entry;  // 1 for the second entry of a doublet
};

/// The datasets that a scalar may have: four, or eight for a doublet. The field itself comes first.
std::vector<StartArray> start_arrays(const std::string& field, bool is_doublet) {
  const std::string velocity = NamedField{field}.velocity_name();
  std::vector<StartArray> roles;
  for (int c = 0; c < (is_doublet ? 4 : 2); ++c) {
    roles.push_back({field + component_suffix(c), false, c % 2 == 1, c / 2});
    roles.push_back({velocity + component_suffix(c), true, c % 2 == 1, c / 2});
  }
  return roles;
}

/// The coordinates of the box's site with this number, counted in C order.
Shape site_in(const ArrayPart& box, Index number) {
  Shape site = box.origin;
  for (std::size_t axis = site.size(); axis-- > 0; number /= box.extent[axis]) {
    site[axis] += number % box.extent[axis];
  }
  return site;
}

/// Cuts a box into pieces of at most `limit` sites, along the axes that run slowest in the file, so
/// that each piece takes few reads.
std::vector<ArrayPart> start_pieces(const StoredArray& stored, ArrayPart box, Index limit) {
  const auto turn = [&](ArrayPart& part) {
    if (!stored.is_in_fortran_order) return;
    std::reverse(part.origin.begin(), part.origin.end());
    std::reverse(part.extent.begin(), part.extent.end());
  };
  turn(box);
  std::vector<ArrayPart> pieces = cut_part(box, std::min(limit, kStartPieceSites));
  std::for_each(pieces.begin(), pieces.end(), turn);
  return pieces;
}

/// What the piece adds to the field or to its velocity.
ComplexField read_start_piece(const StoredArray& stored, const StartArray& role,
                              const ArrayPart& piece, bool is_complex) {
  ComplexField values = stored.read(piece);
  for (Index i = 0; i < std::ssize(values); ++i) {
    const auto refuse = [&](const char* fault, const std::string& fix) {
      throw InputError(
          fmt::format("has {} at site [{}]; {}", fault, fmt::join(site_in(piece, i), ", "), fix));
    };
    Complex& value = values[i];
    if (!std::isfinite(value.real()) || !std::isfinite(value.imag())) {
      refuse("a value that is not finite", "replace every NaN and infinity");
    }
    if (role.is_imaginary) {
      if (value.imag() != 0) refuse("a complex value", "save real numbers there");
      value = {0, value.real()};
    }
    if (!is_complex && value.imag() != 0) {
      refuse("an imaginary part",
             "save a real field, or make this one complex, as with `scalar.field: complex`");
    }
  }
  return values;
}

[[noreturn]] void refuse_without_field(const StoredHdf5File& file, const std::string& field,
                                       const Geometry& geometry) {
  if (file.number("format_version") && file.number("steps")) {
    throw InputError(fmt::format(
        "is {}, not a start file. To go on from a run's state, remove this term and give the run "
        "or its checkpoint to `--from`; for the scalar alone, name one of the run's snapshots",
        file.number("finished") ? "the results of a run" : "a checkpoint"));
  }
  // Those that fit the lattice come first, since the field is likely among them.
  std::vector<std::string> names;
  const std::map<std::string, Shape> shapes = file.shapes();
  for (const bool fits : {true, false}) {
    for (const auto& [name, shape] : shapes) {
      if ((shape == shape_of(geometry)) == fits) names.push_back("/" + name);
    }
  }
  constexpr std::size_t kMostNamed = 8;
  if (const std::size_t count = names.size(); count > kMostNamed) {
    names.resize(kMostNamed);
    names.back() += fmt::format(" and {} more", count - kMostNamed);
  }
  throw InputError(fmt::format("has no /{}{}{}; save the field by that name", field,
                               names.empty() ? "" : ", but ", fmt::join(names, ", ")));
}

void require_shape(const StoredArray& stored, const Geometry& geometry) {
  if (stored.shape != shape_of(geometry)) {
    throw InputError(fmt::format("has the shape [{}], but lattice.size is [{}]; make them agree",
                                 fmt::join(stored.shape, ", "),
                                 fmt::join(shape_of(geometry), ", ")));
  }
}

using ArrayVisit = std::function<void(const StoredArray&, const StartArray&)>;

/// Calls `visit_file` for an HDF5 file, and then `visit_array` for each of the field's arrays. An
/// InputError gets the name of the file or dataset put in front of its message.
void visit_start_file(const fs::path& path, const std::string& field, bool is_doublet,
                      const Geometry& geometry, const ArrayVisit& visit_array,
                      const std::function<void(const StoredHdf5File&)>& visit_file = {}) {
  const auto visit = [&](const StoredArray& stored, const StartArray& role) {
    require_shape(stored, geometry);
    visit_array(stored, role);
  };
  const std::vector<StartArray> roles = start_arrays(field, is_doublet);
  std::string subject = path.string();
  try {
    std::error_code unknown;
    if (!fs::is_regular_file(path, unknown)) throw InputError("is not a file; check the path");
    if (const auto array = open_npy_array(path)) {
      visit(*array, roles.front());
      return;
    }
    const StoredHdf5File file(path);
    if (!file.has(field)) refuse_without_field(file, field, geometry);
    if (visit_file) visit_file(file);
    for (const StartArray& role : roles) {
      subject = fmt::format("/{} of {}", role.name, path.string());
      if (file.has(role.name)) visit(file.array(role.name), role);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}", subject, error.what()));
  }
}

/// Whether a name differs from the expected one only in case, in punctuation, or by `im` for
/// `imag`.
bool is_misspelling_of(const std::string& name, const StartArray& role) {
  const auto letters = [](const std::string& text) {
    std::string kept;
    for (const unsigned char letter : text) {
      if (std::isalnum(letter) != 0) kept += static_cast<char>(std::tolower(letter));
    }
    return kept;
  };
  const std::string found = letters(name);
  return found == letters(role.name) || (role.is_imaginary && found + "ag" == letters(role.name));
}

/// The datasets that look like a field and that no scalar reads. Throws for a misspelt one.
std::vector<std::string> unread_datasets(const StoredHdf5File& file, const std::string& field,
                                         const Geometry& geometry,
                                         const std::vector<NamedField>& readers,
                                         const std::vector<std::string>& also_read) {
  std::set<std::string> known(also_read.begin(), also_read.end());
  for (const NamedField& scalar : readers) {
    for (const StartArray& role : start_arrays(scalar.name, scalar.representation.is_doublet()))
      known.insert(role.name);
  }
  std::vector<std::string> unread;
  for (const auto& [name, shape] : file.shapes()) {
    if (known.contains(name) || shape.empty()) continue;
    for (const StartArray& role : start_arrays(field, false)) {
      if (!is_misspelling_of(name, role) || file.has(role.name)) continue;
      throw InputError(
          fmt::format("has /{}, which would be ignored; rename it to /{}", name, role.name));
    }
    if (shape == shape_of(geometry)) unread.push_back("/" + name);
  }
  return unread;
}

/// Whether a snapshot's dataset may be a field or its velocity, and so deserves a warning if
/// unread. The others, such as energy densities, follow from the fields. They have no velocity
/// beside them.
bool is_snapshot_of_scalar(const StoredHdf5File& file, const std::string& path) {
  const std::string name = path.substr(1);
  if (name.find('/') != std::string::npos) return true;  // no run wrote that
  if (name.starts_with("u1_potential_") || name.starts_with("su2_link_")) return true;
  return name == "pi" || name == "pi_2" || name.ends_with("_pi_2") || name.ends_with("_pi") ||
         file.has(NamedField{name}.velocity_name());
}

/// The lattice spacing that the file notes, if any: as an attribute of the file or the field, or as
/// a dataset.
std::vector<double> stored_spacings(const StoredHdf5File& file, const std::string& field) {
  constexpr Index kMostAxes = 3;
  const std::map<std::string, Shape> shapes = file.shapes();
  for (const std::string name : {"spacing", "dx"}) {
    for (const std::string& object : {std::string("."), field}) {
      if (auto found = file.numbers(name, object); !found.empty()) return found;
    }
    const auto dataset = shapes.find(name);
    if (dataset == shapes.end() || element_count(dataset->second) > kMostAxes) continue;
    if (auto found = file.numbers_in(name); !found.empty()) return found;
  }
  return {};
}

/// What any reader of the file should know. Each text is meant to follow the file's name.
std::vector<std::string> warnings_about(const StoredHdf5File& file, const fs::path& path,
                                        const std::string& field_name, const Geometry& geometry) {
  std::vector<std::string> warnings;
  const auto differs = [](std::optional<double> stored, double ours) {
    constexpr double kSinglePrecision = 1e-6;
    return stored && !(std::abs(*stored - ours) <= kSinglePrecision * ours);
  };
  const std::vector<double> spacings = stored_spacings(file, field_name);
  if (std::ranges::any_of(spacings, [&](double one) { return differs(one, geometry.spacing); })) {
    warnings.emplace_back(
        fmt::format("was made at spacing {}, and lattice.spacing is {}: the field is read site "
                    "by site, so its lengths and gradients change.",
                    fmt::join(spacings, ", "), geometry.spacing));
  }
  if (const auto scale_factor = file.number("scale_factor"); differs(scale_factor, 1)) {
    warnings.emplace_back(
        fmt::format("was made at the scale factor {:g}, and a run starts at 1, so its physical "
                    "lengths change. `--from` goes on with the expansion.",
                    scale_factor.value_or(0)));
  }
  if (ReadOnlyFile(path).has_writer()) {
    warnings.emplace_back(
        "is open for writing in another program, which may not have stored all values yet.");
  }
  return warnings;
}

}  // namespace

StartFile::StartFile(fs::path path, const Geometry& geometry)
    : path_(std::move(path)), geometry_(geometry) {
  try {
    std::error_code unknown;
    if (!fs::is_regular_file(path_, unknown)) throw InputError("is not a file; check the path");
    file_ = std::make_shared<const StoredHdf5File>(path_);
  } catch (const InputError& error) {
    refuse(error.what());
  }
}

void StartFile::refuse(const std::string& fault) const {
  throw InputError(fmt::format("{} {}", path_.string(), fault));
}

bool StartFile::has(const std::string& name) const { return file_->has(name); }

Field StartFile::read(const std::string& name, const Block& block) const {
  if (!has(name)) return {};
  Field values(block.sites());
  const ArrayPart whole = part_of(geometry_, block);
  try {
    const StoredArray stored = file_->array(name);
    require_shape(stored, geometry_);
    for (ArrayPart piece : start_pieces(stored, whole, kStartPieceSites)) {
      // An imaginary part is a dataset that must be real, like this one.
      const ComplexField found = read_start_piece(stored, {name, false, true, 0}, piece, true);
      auto value = found.begin();
      for (int axis = 0; axis < geometry_.dims; ++axis) piece.origin[axis] -= whole.origin[axis];
      for_each_run(whole.extent, piece, [&](Index first, Index count) {
        for (Index site = first; site < first + count; ++site) values[site] = value++->imag();
      });
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("/{} of {} {}", name, path_.string(), error.what()));
  }
  return values;
}

std::vector<std::string> StartFile::inspect(const std::vector<std::string>& names) const {
  for (const std::string& name : names) {
    try {
      if (has(name)) file_->array(name).require_whole();
    } catch (const InputError& error) {
      throw InputError(fmt::format("/{} of {} {}", name, path_.string(), error.what()));
    }
  }
  std::vector<std::string> warnings = warnings_about(*file_, path_, ".", geometry_);
  for (std::string& warning : warnings) warning.insert(0, path_.string() + " ");
  return warnings;
}

void add_start_file(const fs::path& path, const std::string& field_name, const Geometry& geometry,
                    const Block& block, ScalarState& state) {
  const ArrayPart whole = part_of(geometry, block);
  const bool is_doublet = state.components == 4;
  visit_start_file(
      path, field_name, is_doublet, geometry, [&](const auto& stored, const auto& role) {
        auto& field = role.is_velocity ? state.pi : state.phi;
        for (ArrayPart piece : start_pieces(stored, whole, kStartPieceSites)) {
          const ComplexField values = read_start_piece(stored, role, piece, state.components > 1);
          auto value = values.begin();
          for (int axis = 0; axis < geometry.dims; ++axis) piece.origin[axis] -= whole.origin[axis];
          for_each_run(whole.extent, piece, [&](Index first, Index count) {
            for (Index site = first; site < first + count; ++site, ++value) {
              field[2 * role.entry][site] += value->real();
              if (state.components > 1) field[2 * role.entry + 1][site] += value->imag();
            }
          });
        }
      });
}

std::vector<std::string> inspect_start_file(const fs::path& path, const std::string& field_name,
                                            const Geometry& geometry,
                                            const std::vector<NamedField>& readers,
                                            const std::vector<std::string>& also_read) {
  std::vector<std::string> warnings;
  const auto warn = [&](const std::string& text) {
    warnings.push_back(path.string() + " " + text);
  };
  const auto reader = std::ranges::find(readers, field_name, &NamedField::name);
  const bool is_doublet = reader != readers.end() && reader->representation.is_doublet();
  const auto inspect = [&](const StoredHdf5File& file) {
    std::ranges::for_each(warnings_about(file, path, field_name, geometry), warn);
    std::vector<std::string> unread =
        unread_datasets(file, field_name, geometry, readers, also_read);
    const std::vector<StartArray> roles = start_arrays(field_name, is_doublet);
    if (file.number("format_version") && file.has(roles[1].name)) {
      std::erase_if(unread, [&](const auto& name) { return !is_snapshot_of_scalar(file, name); });
    }
    if (!unread.empty()) {
      std::vector<std::string> names(roles.size() - 1);
      for (std::size_t i = 0; i < names.size(); ++i) names[i] = "/" + roles[i].name;
      warn(fmt::format("has {}, which no field reads: only {} and /{} count.",
                       fmt::join(unread, ", "), fmt::join(names, ", "), roles.back().name));
    }
  };
  visit_start_file(
      path, field_name, is_doublet, geometry,
      [](const StoredArray& stored, const StartArray& /*role*/) { stored.require_whole(); },
      inspect);
  return warnings;
}

std::uint64_t check_start_file_share(const fs::path& path, const NamedField& field,
                                     const Geometry& geometry, int count, int number) {
  const ArrayPart lattice = part_of(geometry, Block{{0, 0, 0}, geometry.size});
  Checksum sum;
  const bool is_doublet = field.representation.is_doublet();
  visit_start_file(
      path, field.name, is_doublet, geometry, [&](const auto& stored, const auto& role) {
        // Several pieces for each rank keep their amounts of work nearly equal.
        const Index limit = std::max<Index>(geometry.sites() / (Index{8} * count), 1);
        const std::vector<ArrayPart> pieces = start_pieces(stored, lattice, limit);
        const Range own = share_of(std::ssize(pieces), count, number);
        for (Index i = own.begin; i < own.end; ++i) {
          const ComplexField values =
              read_start_piece(stored, role, pieces[i], field.representation.is_complex());
          std::span<const Complex> rest = values;
          for_each_run(lattice.extent, pieces[i], [&](Index first, Index sites) {
            sum.add(role.name, 2 * first, std::as_bytes(rest.first(sites)), sizeof(double));
            rest = rest.subspan(sites);
          });
        }
      });
  return sum.value();
}

}  // namespace diracsea

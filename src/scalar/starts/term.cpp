#include "scalar/starts/term.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "scalar/keys.hpp"

namespace diracsea {

Complex FieldAmplitude::read(const config::Node& node) const {
  using config::kNumber;
  if (!node.is_list()) return kNumber.read(node);
  if (node.children.size() != 2) throw config::expected("a number or [re, im]", node);
  const Complex value(kNumber.read(node.children[0]), kNumber.read(node.children[1]));
  if (value.imag() != 0 && !representation.is_complex()) {
    throw config::BadText(fmt::format(
        "is complex, but the field is real. Give one number, or set `{}.field: complex`.",
        section));
  }
  return value;
}

std::string FieldAmplitude::write(Complex value) {
  using config::number_text;
  if (value.imag() == 0) return number_text(value.real());
  return fmt::format("[{}, {}]", number_text(value.real()), number_text(value.imag()));
}

Complex FieldAmplitude::read(const config::Node& node, Complex& second) const {
  second = 0;
  if (!node.is_list() || node.children.size() == 2) return read(node);
  if (node.children.size() != 4) {
    throw config::expected(representation.is_doublet() ? "a number, [re, im] or [re, im, re, im]"
                                                       : "a number or [re, im]",
                           node);
  }
  if (!representation.is_doublet()) {
    throw config::BadText(fmt::format(
        "has the four numbers of a doublet. Give fewer, or set `{}.field: doublet`.", section));
  }
  const auto part = [&](int n) { return config::kNumber.read(node.children[n]); };
  second = {part(2), part(3)};
  return {part(0), part(1)};
}

std::string FieldAmplitude::write(Complex first, Complex second) {
  if (second == 0.0) return write(first);
  return config::ListOf<double, config::Number>{}.write(
      {first.real(), first.imag(), second.real(), second.imag()});
}

config::Key FieldAmplitude::key(std::string name, Complex& first, Complex& second,
                                std::string_view help) const {
  return {std::move(name), help,
          [&first, &second, type = *this](const config::Node& node) {
            first = type.read(node, second);
          },
          [&first, &second] { return write(first, second); }, kind_with_doublets};
}

void TermContext::refuse(std::string_view key, std::string_view why) const {
  throw InputError(key.empty() ? section : config::joined(section, key), std::string(why));
}

void TermContext::warn(std::string_view key, std::string message) const {
  if (report != nullptr) report->warn(config::joined(section, key), std::move(message));
}

void TermContext::note(std::string message) const {
  if (report == nullptr) return;
  report->notes.push_back({report->line_of(section), section, std::move(message)});
}

bool TermContext::is_left_out(std::string_view key) const {
  return report != nullptr && !report->lines.contains(config::joined(section, key));
}

void TermContext::require_slower_than_light(std::string_view key, double speed) const {
  if (std::abs(speed) < 1) return;
  refuse(key, fmt::format("a speed of {:g} is not below that of light, which is 1", speed));
}

void TermContext::require_one_each(std::string_view key, std::size_t entries, Index count,
                                   std::string_view things) const {
  if (entries == 0 || static_cast<Index>(entries) == count) return;
  refuse(key, fmt::format("there are {} entries for {} {}; give one for each, or leave the key out",
                          entries, count, things));
}

void TermContext::require_fit(std::string_view key, double size, double box) const {
  if (!(size > 0)) refuse(key, fmt::format("must be positive, not {:g}", size));
  if (2 * size <= box) return;
  refuse(key, fmt::format("{:g} does not fit a box of length {:g}; give at most {:g}, or enlarge "
                          "the lattice",
                          size, box, box / 2));
}

void TermContext::require_complex(std::string_view key, std::string_view what) const {
  if (field.representation.is_complex()) return;
  refuse(key, fmt::format("{} needs `{}.field: complex`", what, section_of(field)));
}

void TermContext::require_doublet(std::string_view key, std::string_view what) const {
  if (field.representation.is_doublet()) return;
  refuse(key, fmt::format("{} needs `{}.field: doublet`", what, section_of(field)));
}

double TermContext::mass_for(std::string_view key) const {
  if (potential.mass() > 0) return potential.mass();
  const bool is_singular = !std::isfinite(potential.curvature(potential.vev()));
  refuse(key, fmt::format("cannot follow from the potential, whose {}; give a number",
                          is_singular ? "curvature is singular at its minimum" : "mass is zero"));
}

void TermTarget::together(const TermContext& context, std::string_view key,
                          const std::function<void()>& work) const {
  try {
    grid.all().together([&] {
      try {
        work();
      } catch (const InputError& error) {
        throw InputError(std::string(error.reason()));  // only text travels between ranks
      }
    });
  } catch (const InputError& error) {
    context.refuse(key, error.what());
  }
}

}  // namespace diracsea

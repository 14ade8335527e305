#include "input/origin.hpp"

#include <fmt/format.h>

#include "config/text.hpp"
#include "config/tree.hpp"

namespace diracsea {
namespace {

constexpr std::string_view kOriginComment = "# origin: ";

}  // namespace

std::string Origin::comment() const {
  using config::number_text;
  const std::string expansion =
      fmt::format(", scale_factor: {}, hubble: {}", number_text(scale_factor), number_text(hubble));
  const std::string levels = exact_levels
                                 ? fmt::format(", exact_vacuum: {}, exact_particles: {}",
                                               exact_levels->vacuum, exact_levels->particles)
                                 : "";
  return fmt::format("{}{{checkpoint: {}, time: {}{}{}, checksum: {}}}\n", kOriginComment,
                     config::string_text(checkpoint.string()), number_text(time),
                     expands ? expansion : "", levels, config::string_text(checksum));
}

std::optional<Origin> origin_in(std::string_view text) {
  for (const std::string_view line : config::split(text, '\n')) {
    if (!line.starts_with(kOriginComment)) continue;
    config::Report unused;
    config::Node map =
        config::parse_yaml(line.substr(kOriginComment.size()), unused).value_or(config::Node{});
    if (!map.is_map() || map.find("checksum") == nullptr) continue;  // a user's own comment
    const auto number = [&](std::string_view name) {
      return config::parse_number(map.take(name).text);
    };
    const std::optional<double> scale_factor = number("scale_factor");
    std::optional<ExactLevels> exact_levels;
    if (map.find("exact_vacuum") != nullptr) {
      exact_levels = ExactLevels{.vacuum = map.take("exact_vacuum").text == "true",
                                 .particles = map.take("exact_particles").text == "true"};
    }
    return Origin{.checkpoint = map.take("checkpoint").text,
                  .checksum = map.take("checksum").text,
                  .time = number("time").value_or(0),
                  .expands = scale_factor.has_value(),
                  .scale_factor = scale_factor.value_or(1),
                  .hubble = number("hubble").value_or(0),
                  .exact_levels = exact_levels};
  }
  return std::nullopt;
}

}  // namespace diracsea

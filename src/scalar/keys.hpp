#pragma once

#include <string>
#include <string_view>

#include "config/key.hpp"
#include "config/report.hpp"
#include "potential/model.hpp"

namespace diracsea {

constexpr std::string_view kExtraScalarsSection = "extra_scalars";

/// The input's section of one field: `scalar` for phi, and `extra_scalars.NAME` for the others.
std::string section_of(const NamedField& field);
/// The dotted key of its list of terms, and of one of them.
std::string start_key(const NamedField& field);
std::string term_key(const NamedField& field, std::size_t number);

/// `field` and `charge`, in that section.
config::Keys representation_keys(Representation& representation);

/// Throws BadText unless `name` can stand for an extra scalar in a formula and in a dotted key.
void require_field_name(std::string_view name);

/// Refuses an extra scalar that is named like a constant of the potential, or whose outputs would
/// have the names of others.
void check_field_names(const ScalarModel& model, config::Report& report);

}  // namespace diracsea

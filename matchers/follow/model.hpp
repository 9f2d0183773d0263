#pragma once
#include "matchers/core/family.hpp"

// The `follow` model: a phrase in any key and tempo, with slips, among other voices. docs/design.md explains it.
namespace notecue::models {
extern const Model follow;
}  // namespace notecue::models

namespace notecue::follow {
extern const Family family;
std::unique_ptr<const Matcher> compile(std::span<const Pattern> patterns, CompileOptions options);
}  // namespace notecue::follow

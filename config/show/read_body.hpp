#pragma once
#include "config/show/template.hpp"
#include "config/show/value.hpp"

namespace notecue {

enum class BodyKind : std::uint8_t { unknown, text, json, form };

struct Body {
  Template text;
  BodyKind kind;
};

// An MQTT payload or the body of a request: text, or any other value as JSON. Text that is JSON is known as such, and
// its fills keep it JSON. `declared` is what a Content-Type says. Throws InputError.
Body read_body(const Value& value, BodyKind declared);

}  // namespace notecue

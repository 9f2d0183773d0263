#pragma once
#include <functional>
#include <string_view>

namespace notecue {

// Told of a fault that a reader got past, with its place. If empty, nobody is told.
using Warn = std::function<void(std::string_view)>;

}  // namespace notecue

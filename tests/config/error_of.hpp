#pragma once
#include <string>

#include "config/input_error.hpp"

namespace notecue::test {

template <class Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace notecue::test

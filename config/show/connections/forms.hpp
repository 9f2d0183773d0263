#pragma once
#include <algorithm>
#include <variant>
#include <vector>

#include "config/show/connections/url.hpp"
#include "config/text.hpp"

namespace notecue {

// Answers questions about a table of kinds.hpp.
template <class Variant>
struct Forms;

template <class... Kinds>
struct Forms<std::variant<Kinds...>> {
  static std::vector<AddressForm> all() {
    std::vector<AddressForm> forms;
    (std::ranges::copy(Kinds::forms, std::back_inserter(forms)), ...);
    return forms;
  }

  // The URL has one of the forms.
  static std::variant<Kinds...> parse(const Url& url) {
    std::variant<Kinds...> parsed;
    ((std::ranges::count(Kinds::forms, url.scheme, &AddressForm::scheme) > 0 ? void(parsed = Kinds::parse(url))
                                                                             : void()),
     ...);
    return parsed;
  }

  // The usual keys, then those that only some forms have, each once.
  static std::vector<std::string_view> keys(std::vector<std::string_view> usual) {
    for (AddressForm form : all()) {
      while (!form.keys.empty()) {
        if (const std::string_view key = take_word(form.keys); std::ranges::count(usual, key) == 0)
          usual.push_back(key);
      }
    }
    return usual;
  }

  // The schemes that have the key, unless `address` has one of them or the key is a usual one.
  static std::vector<std::string_view> schemes_needed(std::string_view key, std::string_view address) {
    std::vector<std::string_view> schemes;
    for (AddressForm form : all()) {
      while (!form.keys.empty()) {
        if (take_word(form.keys) != key) continue;
        if (address.starts_with(form.scheme())) return {};
        schemes.push_back(form.scheme());
      }
    }
    return schemes;
  }
};

}  // namespace notecue

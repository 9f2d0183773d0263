#pragma once
#include "daemon/web/gate.hpp"

// What the monitor's server answers, apart from how it is sent.
namespace notecue {

struct WebResponse {
  enum class Body : std::uint8_t { given, metrics, events };

  unsigned status = 200;
  std::string body{};
  std::vector<std::pair<std::string_view, std::string>> headers{};
  Body kind = Body::given;  // the others are for the server to supply
  bool is_local = false;
};

// A refusal in plain text.
WebResponse web_refusal(unsigned status, std::string words);
// To a GET or a HEAD of `path`.
WebResponse web_response(const WebGate& gate, std::string_view path, const WebRequest& request);

}  // namespace notecue

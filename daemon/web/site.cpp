#include "daemon/web/site.hpp"

#include <fmt/core.h>

#include "daemon/system/embedded.hpp"

namespace notecue {
namespace {

WebResponse web_document(unsigned status, std::string body, std::string type) {
  return {status,
          std::move(body),
          {{"Content-Type", std::move(type)},
           {"Cache-Control", "no-store"},
           {"X-Content-Type-Options", "nosniff"},
           {"Referrer-Policy", "no-referrer"},
           {"Cross-Origin-Resource-Policy", "same-origin"}}};
}

WebResponse page_response(unsigned status, std::string_view name, std::string_view host) {
  const std::string_view body = page_file(name);
  if (body.empty()) return web_refusal(404, "There is no such page. The monitor is at /.");
  const char* type = name.ends_with(".html")  ? "text/html"
                     : name.ends_with(".css") ? "text/css"
                     : name.ends_with(".js")  ? "text/javascript"
                                              : "image/svg+xml";
  WebResponse response = web_document(status, std::string(body), fmt::format("{}; charset=utf-8", type));
  // Older browsers do not take a WebSocket for 'self'. A policy cannot name an IPv6 address.
  const std::string sockets = host.starts_with('[') ? "" : fmt::format(" ws://{0} wss://{0}", host);
  response.headers.emplace_back("Content-Security-Policy",
                                "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; "
                                "require-trusted-types-for 'script'; connect-src 'self'" +
                                    sockets);
  return response;
}

WebResponse ask_for_token(std::string_view path, const WebRequest& request, bool was_wrong) {
  if (path == "/style.css" || path == "/icon.svg") return page_response(200, path.substr(1), request.host);
  WebResponse response = path == "/" ? page_response(401, "token.html", request.host)
                                     : web_refusal(401, "This needs the show's token, as Authorization: Bearer TOKEN.");
  constexpr std::string_view hidden = " hidden";
  if (const std::size_t at = response.body.find(hidden); was_wrong && at != std::string::npos) {
    response.body.erase(at, hidden.size());
  }
  response.headers.emplace_back("WWW-Authenticate", "Bearer realm=\"notecue\"");
  return response;
}

}  // namespace

WebResponse web_refusal(unsigned status, std::string words) {
  return web_document(status, std::move(words) + '\n', "text/plain; charset=utf-8");
}

WebResponse web_response(const WebGate& gate, std::string_view path, const WebRequest& request) {
  using Verdict = WebGate::Verdict;
  const Verdict verdict = gate.judge(request);
  switch (verdict) {
    case Verdict::bad_host:
      return web_refusal(403,
                         "notecue does not know this name for its machine. Use its IP address, or add the name to "
                         "web_hosts in the show's [server].");
    case Verdict::bad_origin:
      return web_refusal(403, "Only the monitor's own page may ask for this.");
    case Verdict::has_no_token:
      return web_refusal(403,
                         "Beyond loopback the monitor needs a token, and this show has none. Set token in its "
                         "[server], or open the page as localhost.");
    case Verdict::needs_token:
    case Verdict::wrong_token:
      return ask_for_token(path, request, verdict == Verdict::wrong_token);
    case Verdict::local:
    case Verdict::trusted:
      break;
  }
  WebResponse response;
  if (path == "/metrics") {
    response = web_document(200, "", "text/plain; version=0.0.4; charset=utf-8");
    response.kind = WebResponse::Body::metrics;
  } else if (path == "/events") {
    response = web_refusal(426, "This is a WebSocket.");
    response.headers.emplace_back("Upgrade", "websocket");
    response.kind = WebResponse::Body::events;
  } else {
    response =
        page_response(200, path == "/" ? "index.html" : path.substr(path.starts_with('/') ? 1 : 0), request.host);
  }
  if (verdict == Verdict::trusted && path == "/") {
    response.headers.emplace_back("Set-Cookie", gate.cookie() + "; Path=/; Max-Age=2592000; HttpOnly; SameSite=Strict");
  }
  response.is_local = verdict == Verdict::local;
  return response;
}

}  // namespace notecue

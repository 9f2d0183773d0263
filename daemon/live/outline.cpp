#include "daemon/live/outline.hpp"

#include <fmt/core.h>

#include "config/show/address.hpp"
#include "config/show/read_named.hpp"
#include "config/text.hpp"
#include "daemon/web/gate.hpp"
#include "matchers/identify/library.hpp"

namespace notecue {

JsonLine outline_json(const ShowInstance& instance) {
  const Show& show = instance.show;
  JsonLine json;
  json.count("patterns", instance.script->roles.size());
  json.texts("inputs", names_in(show.inputs)).texts("outputs", names_in(show.outputs));
  if (!show.scores.empty()) json.texts("scores", names_in(show.scores));
  if (show.library) json.count("pieces", show.library->pieces->size());
  if (show.server.web) json.text("web", monitor_url(*show.server.web));
  return show.server.listen ? json.text("listen", to_string(*show.server.listen)) : json;
}

std::string outline_text(const ShowInstance& instance) {
  const Show& show = instance.show;
  return fmt::format("{}, {}{}{}, {}{}{}", count_of(instance.script->roles.size(), "pattern"),
                     show.scores.empty() ? "" : count_of(show.scores.size(), "score") + ", ",
                     show.library ? count_of(show.library->pieces->size(), "piece") + ", " : "",
                     count_of(show.inputs.size(), "input"), count_of(show.outputs.size(), "output"),
                     show.server.listen ? ", events on " + to_string(*show.server.listen) : "",
                     show.server.web ? ", monitor at " + monitor_url(*show.server.web) : "");
}

}  // namespace notecue

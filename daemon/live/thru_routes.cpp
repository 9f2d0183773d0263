#include "daemon/live/thru_routes.hpp"

#include "config/text.hpp"
#include "daemon/inputs/thru_tap.hpp"
#include "daemon/outputs/output.hpp"

namespace notecue {

void ThruRoutes::configure(const ShowInstance& instance, const std::vector<std::shared_ptr<Output>>& outputs) {
  Routes old = std::exchange(routes_, {});
  std::map<ThruTap*, ThruTap::Streams> taps;
  for (const auto& [ends, stream] : old) taps.try_emplace(ends.first);
  for (std::size_t index = 0; index < outputs.size(); ++index) {
    const OutputConfig& config = instance.show.outputs[index];
    for (const std::size_t input : config.thru) {
      const Routes::key_type ends{instance.inputs[input]->input.thru, outputs[index].get()};
      routes_.insert(old.extract(ends));
      std::shared_ptr<MidiStream>& stream = routes_[ends];
      if (!stream) {
        const std::string why = "what is passed through from " + in_quotes(instance.show.inputs[input].name) +
                                " was more than the output could carry";
        stream = outputs[index]->open_stream(config.max_age, reports_.counter("thru", config.name, why));
      }
      stream->set_max_age(config.max_age);
      taps[ends.first].push_back(stream);
    }
  }
  for (auto& [tap, streams] : taps) tap->connect(std::move(streams));
  for (const auto& [ends, stream] : old) stream->close();
}

}  // namespace notecue

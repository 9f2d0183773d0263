#include "matchers/distances/phrase.hpp"

#include <algorithm>

#include "matchers/core/tolerance.hpp"

namespace notecue::order {

Phrase::Phrase(const Pattern& source, PatternId source_id, std::uint32_t lane_place)
    : model(source.options.model),
      transpose(source.options.transpose),
      place(lane_place),
      id(source_id),
      pattern(&source) {
  const PatternOptions& options = source.options;
  if (options.voice != Voice::all) voice = voice_of(source);
  pitches.resize(voice.empty() ? source.notes.size() : voice.size());
  for (int i = 0; i < size(); ++i) pitches[i] = static_cast<std::uint8_t>(written(i).pitch.number());

  if (model != Model::contour) delta = delta_of(options);
  if (model == Model::gaps) alpha = options.alpha;
  if (options.gamma && (model == Model::delta_gamma || model == Model::indel)) {
    delta = std::min(delta, *options.gamma);
    if (*options.gamma < delta * size()) gamma = options.gamma;
  }
  if (model == Model::indel || model == Model::edit) {
    k = options.k;
    if (k == 0) model = Model::delta_gamma;
  }
}

}  // namespace notecue::order

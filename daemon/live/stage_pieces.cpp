#include "daemon/live/stage_pieces.hpp"

#include "daemon/events/event_lines.hpp"
#include "daemon/pieces/piece_thread.hpp"

namespace notecue {

void configure_pieces(const Stage& stage, PlayingLog& log) {
  const auto& library = stage.show.library;
  log.configure(library ? library->log : "");
  for (std::size_t input = 0; library && input < stage.pieces.size(); ++input) {
    if (stage.pieces[input]) stage.pieces[input]->configure(stage.show.inputs[input].name, *library);
  }
}

void stop_pieces(const Stage& stage) {
  for (const auto& thread : stage.pieces) {
    if (thread) thread->stop();
  }
}

JsonLine pieces_status(const Stage& stage) {
  const auto& library = stage.show.library;
  if (!library) return {};
  JsonLine outline;
  outline.text("file", library->file.string()).count("pieces", library->pieces->size());
  if (!library->log.empty()) outline.text("log", library->log.string());
  std::vector<JsonLine> playing;
  for (std::size_t input = 0; input < stage.pieces.size(); ++input) {
    auto event = stage.pieces[input] ? stage.pieces[input]->current() : std::nullopt;
    if (!event) continue;
    event->source = &stage.show.inputs[input].name;
    playing.push_back(piece_json(*event));
  }
  return JsonLine().raw("library", outline.object()).objects("pieces", playing);
}

}  // namespace notecue

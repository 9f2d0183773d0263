#pragma once
#include <map>

#include "daemon/live/show_instance.hpp"

namespace notecue {

class MidiStream;
class Output;

// Which input is passed through to which output. For the main thread.
class ThruRoutes {
 public:
  explicit ThruRoutes(Reports& reports) : reports_(reports) {}

  // `outputs` are the instance's. A route whose input and output are still open stays as it is, with its held notes.
  // At a reload, the old instance must still exist.
  void configure(const ShowInstance& instance, const std::vector<std::shared_ptr<Output>>& outputs);

 private:
  using Routes = std::map<std::pair<ThruTap*, const Output*>, std::shared_ptr<MidiStream>>;

  Reports& reports_;
  Routes routes_;
};

}  // namespace notecue

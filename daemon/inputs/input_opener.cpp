#include "daemon/inputs/input_opener.hpp"

#include "daemon/inputs/live_feed.hpp"
#include "daemon/system/clock.hpp"

namespace notecue {
InputOpener::InputOpener(Wakeup& matcher_wakeup, Reports& reports, const Clock& clock, CombiningLock* lock)
    : matcher_wakeup_(matcher_wakeup), lock_(lock), reports_(reports), clock_(clock), origin_(clock_.now()) {}

Input InputOpener::open(const InputConfig& config, IfTaken if_taken, const std::filesystem::path& state_file) {
  const auto open_live = [&](const auto& listen) -> Input {
    const auto combining = lock_ != nullptr ? std::optional(LiveFeed::Combining{*lock_, clock_}) : std::nullopt;
    auto feed = std::make_unique<LiveFeed>(config.name, origin_, matcher_wakeup_, reports_, combining);
    feed->lend_thread(true);
    auto listener = listen(*feed);
    ThruTap* thru = &feed->thru();
    return {std::move(feed), std::move(listener), {}, thru};
  };
  const InputContext context{config, if_taken, state_file, reports_, clock_, open_live};
  return std::visit([&](const auto& source) { return open_input(source, context); }, config.source);
}

}  // namespace notecue

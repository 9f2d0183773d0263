#include "daemon/sends/pending_releases.hpp"

#include "daemon/outputs/output.hpp"

namespace notecue {

PendingReleases::PendingReleases(Reports& reports)
    : wakeup_(reports.wakeup()),
      unkept_(reports.counter("state", "releases", "they came too fast to be saved, so a crash would lose them")) {}

std::uint64_t PendingReleases::open(const Schedule::Item& release) noexcept {
  const std::string_view cue = release.cue.substr(0, Outbox::max_cue_size);
  if (entries_.room() < open_ + 2 || texts_.room() < cue.size() + release.bytes.size()) {
    unkept_->add();
    return 0;
  }
  texts_.write(cue);
  texts_.write(release.bytes);
  static_cast<void>(
      entries_.push({++tickets_, release.absence, release.output, release.due, static_cast<std::uint32_t>(cue.size()),
                     static_cast<std::uint32_t>(release.bytes.size())}));
  ++open_;
  has_entries_ = true;
  return tickets_;
}

void PendingReleases::hand_over(std::uint64_t ticket, std::uint64_t number) noexcept {
  if (ticket == 0) return;
  static_cast<void>(entries_.push({ticket, number}));
  --open_;
  has_entries_ = true;
}

void PendingReleases::flush() noexcept {
  if (std::exchange(has_entries_, false)) wakeup_.notify();
}

void PendingReleases::catch_up() {
  for (Entry entry; entries_.pop(entry);) {
    if (entry.output == nullptr) {
      auto& list = waiting_.contains(entry.ticket) ? waiting_ : needless_;
      handed_over_.insert(list.extract(entry.ticket)).position->second.number = entry.number;
      has_news_ |= &list == &needless_ && entry.number != 0;
      continue;
    }
    Release release{entry.output->name(), entry.output->address(), std::string(entry.cue_size, '\0'),
                    std::string(entry.size, '\0'), entry.due};
    texts_.read(release.cue);
    texts_.read(release.bytes);
    needless_[entry.ticket] = {entry.output->shared_from_this(), std::move(release), entry.number};
  }
  for (auto next = needless_.begin(); next != needless_.end();) {
    const auto each = next++;
    if (each->second.number != 0 && each->second.number == each->second.output->absence()) continue;
    waiting_.insert(needless_.extract(each));
    has_news_ = true;
  }
  const auto has_left = [](const auto& each) { return each.second.output->releases_settled() >= each.second.number; };
  has_news_ |= std::erase_if(handed_over_, has_left) > 0;
}

void PendingReleases::orphan(const Output& output) {
  catch_up();
  std::erase_if(handed_over_, [&](const auto& each) {
    if (each.second.output.get() == &output) orphans_.emplace_back(each.second.release).due = never;
    return each.second.output.get() == &output;
  });
}

std::vector<Release> PendingReleases::adopt(const std::string& address) {
  const auto found =
      std::ranges::stable_partition(orphans_, [&](const Release& each) { return each.address != address; });
  std::vector<Release> adopted(found.begin(), found.end());
  orphans_.erase(found.begin(), found.end());
  return adopted;
}

std::optional<std::vector<Release>> PendingReleases::news(const std::vector<std::shared_ptr<Output>>& outputs) {
  catch_up();
  decltype(passed_) passed;
  for (const auto& output : outputs) {
    if (auto endings = output->stream_endings()) passed[output.get()] = std::move(endings);
  }
  has_news_ |= std::exchange(passed_, passed) != passed;
  if (!std::exchange(has_news_, false)) return std::nullopt;
  // In the order in which they would leave, since the last value to an address is the one that stays.
  std::vector<Release> all = orphans_;
  for (const auto& [output, endings] : passed) {
    for (const std::string& bytes : *endings) all.push_back({output->name(), output->address(), "", bytes});
  }
  std::vector<const Pending*> sorted;
  for (const auto* list : {&handed_over_, &waiting_}) {
    for (const auto& [ticket, pending] : *list) sorted.push_back(&pending);
  }
  const auto later = sorted.begin() + std::ssize(handed_over_);
  std::ranges::stable_sort(sorted.begin(), later, {}, &Pending::number);
  std::ranges::stable_sort(later, sorted.end(), {}, [](const Pending* each) { return each->release.due; });
  for (auto each = sorted.begin(); each != sorted.end(); ++each) {
    all.emplace_back((*each)->release).due = each < later ? never : (*each)->release.due;
  }
  return all;
}

}  // namespace notecue

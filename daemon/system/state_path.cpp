#include "daemon/system/state_path.hpp"

#include <unistd.h>

#include <algorithm>

#include "daemon/system/machine.hpp"

namespace notecue {
namespace {

namespace fs = std::filesystem;

fs::path with_real_folder(const fs::path& show) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(show, ignored).parent_path(), ignored) / show.filename();
}

// The name of a show's state in a folder that other shows use too.
std::string flat_name_of(const fs::path& show) {
  std::string flat = with_real_folder(show).relative_path().native() + ".state";
  std::ranges::replace(flat, '/', '-');
  return flat.erase(0, flat.size() - std::min<std::size_t>(flat.size(), 200));
}

// The service manager may name several.
fs::path service_folder(const char* variable) {
  const std::string_view folders = environment(variable);
  return folders.substr(0, folders.find(':'));
}

}  // namespace

// The service manager's folder, or else beside the show, or else the user's own.
fs::path usual_state_path(const fs::path& show) {
  if (std::error_code ignored; fs::is_other(show, ignored)) return {};
  const fs::path file = with_real_folder(show);
  const std::string flat = flat_name_of(show);
  if (const fs::path folder = service_folder("STATE_DIRECTORY"); !folder.empty()) return folder / flat;
  fs::path beside = file.parent_path() / ("." + file.filename().native() + ".state");
  if (::access(file.parent_path().c_str(), W_OK) == 0) return beside;
  if (const fs::path home = environment("XDG_STATE_HOME"); !home.empty()) return home / "notecue" / flat;
  if (const fs::path home = environment("HOME"); !home.empty()) return home / ".local/state/notecue" / flat;
  return beside;
}

fs::path state_path(const Show& show) {
  return show.resume.file.empty() ? usual_state_path(show.file) : show.resume.file;
}

fs::path spare_state_path(const fs::path& show) {
  fs::path folder = service_folder("RUNTIME_DIRECTORY");
  if (folder.empty()) folder = environment("XDG_RUNTIME_DIR");
  return folder.empty() ? folder : folder / ("notecue-" + flat_name_of(show));
}

}  // namespace notecue

#include "daemon/outputs/curl_library.hpp"

#include <dlfcn.h>

#include "config/input_error.hpp"

namespace notecue {
namespace {

// Becomes a pointer to any function.
struct CurlSymbol {
  void* address;

  template <class Function>
  operator Function*() const {
    return reinterpret_cast<Function*>(address);
  }
};

void* from_loader(void* found) {
  if (found != nullptr) return found;
  throw InputError("an http output", std::string("libcurl cannot be loaded (") + ::dlerror() + ")",
                   "Install it: on Debian, the package libcurl4");
}

CurlLibrary load_curl() {
  void* library = from_loader(::dlopen("libcurl.so.4", RTLD_NOW));
  const auto find = [&](const char* name) { return CurlSymbol{from_loader(::dlsym(library, name))}; };
  const decltype(&curl_global_init) start = find("curl_global_init");
  start(CURL_GLOBAL_DEFAULT);
  return {.easy_init = find("curl_easy_init"),
          .easy_cleanup = find("curl_easy_cleanup"),
          .easy_setopt = find("curl_easy_setopt"),
          .easy_getinfo = find("curl_easy_getinfo"),
          .easy_strerror = find("curl_easy_strerror"),
          .multi_init = find("curl_multi_init"),
          .multi_cleanup = find("curl_multi_cleanup"),
          .multi_add_handle = find("curl_multi_add_handle"),
          .multi_remove_handle = find("curl_multi_remove_handle"),
          .multi_perform = find("curl_multi_perform"),
          .multi_poll = find("curl_multi_poll"),
          .multi_info_read = find("curl_multi_info_read"),
          .slist_append = find("curl_slist_append"),
          .slist_free_all = find("curl_slist_free_all")};
}

}  // namespace

const CurlLibrary& curl() {
  static const CurlLibrary library = load_curl();
  return library;
}

}  // namespace notecue

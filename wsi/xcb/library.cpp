#include "wsi/xcb/library.h"

#include "base/diagnostics/log.h"
#include "base/platform/shared_library.h"

namespace tuff::wsi {
namespace {

base::Result<XcbLibrary> load_xcb() {
  XcbLibrary xcb;
#define TUFF_XCB_FIND(name) &&base::find_symbol(library, #name, xcb.name)
  void* library = base::open_library("libxcb.so.1");
  if (!(library != nullptr TUFF_XCB_FUNCTIONS(TUFF_XCB_FIND))) return base::lacking_library("X windows need libxcb");
  library = base::open_library("libxcb-shm.so.0");
  xcb.has_shm = library != nullptr TUFF_XCB_SHM_SYMBOLS(TUFF_XCB_FIND);
#undef TUFF_XCB_FIND
  return xcb;
}

}  // namespace

const base::Result<XcbLibrary>& xcb_library() {
  // Never destroyed, so that a late static destructor can still present.
  static const auto* const library = new base::Result<XcbLibrary>(load_xcb());
  return *library;
}

base::Status XcbConnection::check(const char* request, xcb_void_cookie_t cookie) const {
  if (const XcbReply<xcb_generic_error_t> error{xcb.xcb_request_check(handle, cookie)}) {
    return base::Error{base::ErrorKind::system,
                       base::format_text("the X server refused %s with error %u", request, error->error_code)};
  }
  if (xcb.xcb_connection_has_error(handle) != 0) {
    return base::Error{base::ErrorKind::system, "the connection to the X server is broken"};
  }
  return base::Done{};
}

void XcbConnection::send_and_forget(xcb_void_cookie_t cookie) const {
  xcb.xcb_discard_reply(handle, cookie.sequence);
  xcb.xcb_flush(handle);
}

}  // namespace tuff::wsi

#include "base/platform/files.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <poll.h>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <memory>
#include <system_error>

namespace tuff::base {
namespace {

FileFacts to_facts(const struct stat& status) {
  return {
      .is_folder = S_ISDIR(status.st_mode),
      .is_private = status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0,
      .size_bytes = static_cast<uint64_t>(status.st_size),
      .last_change = std::chrono::seconds(status.st_mtim.tv_sec) + std::chrono::nanoseconds(status.st_mtim.tv_nsec)};
}

}  // namespace

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

File File::create(const std::string& path) {
  return File(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
}

File File::open_to_read(const std::string& path) {
  return File(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
}

File File::open_to_append(const std::string& path) {
  return File(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600));
}

File File::create_unique(std::string& path) {
  path += ".XXXXXX";
  return File(mkostemp(path.data(), O_CLOEXEC));
}

std::optional<FileFacts> File::facts() const {
  struct stat status{};
  return *this && fstat(descriptor_, &status) == 0 ? std::optional(to_facts(status)) : std::nullopt;
}

bool File::read(std::span<std::byte> bytes) const {
  return *this && ::read(descriptor_, bytes.data(), bytes.size()) == std::ssize(bytes);
}

bool File::write(std::span<const std::byte> bytes) const {
  return *this && ::write(descriptor_, bytes.data(), bytes.size()) == std::ssize(bytes);
}

bool File::write_at(uint64_t offset_bytes, std::span<const std::byte> bytes) const {
  return *this &&
         pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset_bytes)) == std::ssize(bytes);
}

void File::mark_as_changed() const { futimens(descriptor_, nullptr); }

bool File::is_ready() const {
  pollfd request{descriptor_, POLLIN, 0};
  return poll(&request, 1, 0) > 0;
}

Result<std::string> read_text_file(const std::string& path, size_t most_bytes) {
  const auto refuse = [&](const std::string& cause) {
    return Error{ErrorKind::invalid_input, "cannot read " + path + ": " + cause};
  };
  const File file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) return refuse(last_system_error());
  std::string text;
  std::array<char, 4096> piece{};
  for (ssize_t count = 0; (count = ::read(file.descriptor(), piece.data(), piece.size())) != 0;) {
    if (count < 0 && errno != EINTR) return refuse(last_system_error());
    text.append(piece.data(), std::max<ssize_t>(count, 0));
    if (text.size() > most_bytes) return refuse("it has more than " + std::to_string(most_bytes) + " bytes");
  }
  if (text.find('\0') != std::string::npos)
    return refuse("it is not UTF-8 text, perhaps because it was saved as UTF-16");
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

File duplicate_file(int descriptor) { return File(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)); }

bool is_local_socket(int descriptor) {
  sockaddr_storage address{};
  socklen_t address_bytes = sizeof(address);
  getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &address_bytes);
  return address.ss_family == AF_UNIX;
}

std::optional<FileFacts> facts_of(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 ? std::optional(to_facts(status)) : std::nullopt;
}

std::vector<std::pair<std::string, FileFacts>> list_folder(const std::string& path) {
  std::vector<std::pair<std::string, FileFacts>> entries;
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir(path.c_str()), closedir);
  if (!folder) return entries;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream.
  while (const dirent* entry = readdir(folder.get())) {
    struct stat status{};
    if (fstatat(dirfd(folder.get()), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0)
      entries.emplace_back(entry->d_name, to_facts(status));
  }
  return entries;
}

void make_private_folder(const std::string& path) { mkdir(path.c_str(), 0700); }

uint64_t largest_file_bytes() {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : 0;
}

std::string last_system_error() { return std::generic_category().message(errno); }

}  // namespace tuff::base

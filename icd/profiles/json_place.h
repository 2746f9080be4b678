// A value in a JSON file that knows where it is, so that one of the wrong kind can say so.
#pragma once

#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>
#include <stdexcept>

namespace tuff::icd {

class JsonPlace {
 public:
  using Json = nlohmann::ordered_json;

  explicit JsonPlace(const Json& value, std::string path = "") : value_(&value), path_(std::move(path)) {}

  [[nodiscard]] const Json& value() const { return *value_; }
  [[noreturn]] void refuse(const std::string& why) const {
    throw std::runtime_error((path_.empty() ? "the file" : path_) + " " + why);
  }

  [[nodiscard]] std::optional<JsonPlace> find(const std::string& key) const {
    expect(value_->is_object(), "an object");
    const auto found = value_->find(key);
    return found != value_->end() ? std::optional(JsonPlace(*found, path_ + "/" + key)) : std::nullopt;
  }
  [[nodiscard]] JsonPlace at(const std::string& key) const {
    const std::optional<JsonPlace> found = find(key);
    if (!found) refuse("has no \"" + key + '"');
    return *found;
  }
  // Of the object under the key, which may be absent.
  [[nodiscard]] std::vector<std::pair<std::string, JsonPlace>> members_of(const std::string& key) const {
    const std::optional<JsonPlace> found = find(key);
    return found ? found->members() : std::vector<std::pair<std::string, JsonPlace>>();
  }
  [[nodiscard]] std::vector<std::pair<std::string, JsonPlace>> members() const {
    expect(value_->is_object(), "an object");
    std::vector<std::pair<std::string, JsonPlace>> all;
    for (const auto& member : value_->items())
      all.emplace_back(member.key(), JsonPlace(member.value(), path_ + "/" + member.key()));
    return all;
  }
  [[nodiscard]] std::vector<JsonPlace> elements() const {
    expect(value_->is_array(), "an array");
    std::vector<JsonPlace> all;
    for (const Json& element : *value_) all.emplace_back(element, path_ + "/" + std::to_string(all.size()));
    return all;
  }

  [[nodiscard]] std::string text() const {
    expect(value_->is_string(), "a string");
    return value_->get<std::string>();
  }
  [[nodiscard]] bool truth() const {
    expect(value_->is_boolean() || value_->is_number_unsigned(), "true or false");
    return number() != 0;
  }
  // Some tools write a 64-bit number as a string.
  [[nodiscard]] long double number() const {
    if (value_->is_boolean()) return value_->get<bool>() ? 1 : 0;
    if (value_->is_number()) return value_->get<long double>();
    const std::string digits = value_->is_string() ? text() : "";
    char* end = nullptr;
    const long double parsed = std::strtold(digits.c_str(), &end);
    expect(!digits.empty() && *end == 0 && std::isfinite(parsed), "a number");
    return parsed;
  }
  [[nodiscard]] uint64_t count() const {
    expect(number() >= 0, "zero or more");
    return static_cast<uint64_t>(std::min<long double>(number(), INT64_MAX));
  }

 private:
  void expect(bool holds, const char* kind) const {
    if (!holds) refuse(std::string("must be ") + kind);
  }

  const Json* value_;
  std::string path_;
};

}  // namespace tuff::icd

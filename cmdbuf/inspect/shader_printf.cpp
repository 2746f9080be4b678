#include "cmdbuf/inspect/shader_printf.h"

#include <bit>
#include <optional>

#include "base/diagnostics/log.h"
#include "base/diagnostics/reports.h"
#include "shader_store/shader.h"

namespace tuff::cmdbuf {
namespace {

struct Conversion {
  std::string prefix = "%";  // With the flags, the width and the precision.
  size_t components = 1;
  bool is_wide = false;
  char letter = 0;
  size_t length = 1;
};

// `text` starts with a percent sign. Only what is checked here ever reaches printf.
std::optional<Conversion> read_conversion(std::string_view text) {
  Conversion conversion;
  const auto take = [&](std::string_view allowed, size_t most) {
    const std::string_view rest = text.substr(conversion.length, most);
    const std::string_view taken = rest.substr(0, rest.find_first_not_of(allowed));
    conversion.length += taken.size();
    return taken;
  };
  constexpr std::string_view digits = "0123456789";
  conversion.prefix += take("-+ 0", 4);
  conversion.prefix += take(digits, 2);
  if (!take(".", 1).empty()) conversion.prefix.append(".").append(take(digits, 2));
  if (!take("v", 1).empty()) {
    const std::string_view count = take("234", 1);
    if (count.empty()) return {};
    conversion.components = count[0] - '0';
  }
  conversion.is_wide = !take("l", 1).empty();
  const std::string_view letter = take("diouxXaAeEfFgG", 1);
  if (letter.empty()) return {};
  conversion.letter = letter[0];
  if (letter == "u" && !take("l", 1).empty()) conversion.is_wide = true;
  return conversion;
}

std::string convert(const Conversion& conversion, uint64_t value) {
  const char letter = conversion.letter;
  if (std::string_view("diouxX").find(letter) == std::string_view::npos)
    return base::format_text((conversion.prefix + letter).c_str(), std::bit_cast<double>(value));
  const std::string format = conversion.prefix + "ll" + letter;
  if (letter == 'd' || letter == 'i')
    return base::format_text(format.c_str(),
                             conversion.is_wide ? static_cast<long long>(value) : static_cast<int32_t>(value));
  return base::format_text(format.c_str(),
                           static_cast<unsigned long long>(conversion.is_wide ? value : value & UINT32_MAX));
}

}  // namespace

std::string format_shader_printf(std::string_view format, std::span<const uint64_t> values) {
  std::string text;
  while (!format.empty()) {
    const std::optional<Conversion> conversion = format[0] == '%' ? read_conversion(format) : std::nullopt;
    if (!conversion || conversion->components > values.size()) {
      text += format[0];
      format.remove_prefix(format.starts_with("%%") ? 2 : 1);
      continue;
    }
    for (size_t index = 0; index < conversion->components; ++index)
      text += (index == 0 ? "" : ", ") + convert(*conversion, values[index]);
    values = values.subspan(conversion->components);
    format.remove_prefix(conversion->length);
  }
  return text;
}

void print_for_shader(const base::Invocation* invocation, const base::InspectCall* call) noexcept try {
  std::string format = shader_store::Shader::owning(*invocation->program).string(call->subject);
  if (format.ends_with('\n')) format.pop_back();
  std::vector<uint64_t> values(call->word_count / 2);
  for (uint64_t lanes = call->lanes; lanes != 0; lanes &= lanes - 1) {
    for (uint32_t index = 0; index < values.size(); ++index)
      values[index] = call->wide_word(2 * index, std::countr_zero(lanes));
    base::report({"Tuff-printf", format_shader_printf(format, values), false});
  }
} catch (const std::exception&) {
  return;  // No exception can pass through a shader, and without memory there can be no report.
}

}  // namespace tuff::cmdbuf

#include "cmdbuf/record/shuffle.h"

#include <random>
#include <vector>

#include "cmdbuf/execute/transfer_jobs.h"

namespace tuff::cmdbuf {
namespace {

// Commands that stay together.
struct Unit {
  CommandHeader* first;
  CommandHeader* last;
  bool may_move;
};

std::vector<Unit> units_of(const CommandList& list) {
  std::vector<Unit> units;
  bool in_pass = false;
  for (const CommandHeader* each = list.first; each != nullptr; each = each->next) {
    auto* header = const_cast<CommandHeader*>(each);
    Commands::visit(*header, [&]<class Command>(const Command&) {
      constexpr bool begins_pass = std::is_same_v<Command, BeginPass>;
      if (!in_pass)
        units.push_back({header, header, begins_pass || std::is_same_v<Command, Dispatch> || IsTransfer<Command>});
      units.back().last = header;
      in_pass = (in_pass || begins_pass) && !std::is_same_v<Command, EndPass>;
    });
  }
  return units;
}

}  // namespace

void shuffle_commands(CommandList& list, uint64_t seed) {
  std::vector<Unit> units = units_of(list);
  // The standard fixes this generator's numbers, but not those of std::shuffle.
  std::mt19937_64 random(seed);
  for (size_t index = 0, first_free = 0; index < units.size(); ++index) {
    if (units[index].may_move) {
      std::swap(units[index], units[first_free + random() % (index - first_free + 1)]);
    } else {
      first_free = index + 1;
    }
  }
  const CommandHeader** link = &list.first;
  for (const Unit& unit : units) *std::exchange(link, &unit.last->next) = unit.first;
  *link = nullptr;
}

}  // namespace tuff::cmdbuf

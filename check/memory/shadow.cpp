#include "check/memory/shadow.h"

#include <algorithm>
#include <bit>

namespace tuff::check {
namespace {

constexpr size_t most_interned_uses = 1 << 16;

const std::byte* end_of(Bytes bytes) { return bytes.data() + bytes.size(); }
uintptr_t number_of(const std::byte* place) { return reinterpret_cast<uintptr_t>(place); }

// A bit for each byte of the word that lies in the range.
uint32_t bytes_within(uintptr_t word, Bytes bytes) {
  const uintptr_t first = std::max(word, number_of(bytes.data())) - word;
  const uintptr_t last = std::min(word + 4, number_of(end_of(bytes))) - word;
  return (1U << last) - (1U << first);
}

bool is_behind(const Use& use, const Clock& clock) { return use.command->submission <= clock[use.command->queue]; }

bool is_same_invocation(const Actor& one, const Actor& other) {
  return one.group == other.group && one.member == other.member;
}

bool have_barrier_between(const Actor& one, const Actor& other, uint32_t subgroup_size) {
  return one.group == other.group &&
         (one.phase != other.phase ||
          (one.member / subgroup_size == other.member / subgroup_size && one.subgroup_phase != other.subgroup_phase));
}

}  // namespace

// Draws of a pass run tile by tile, so either may be the earlier.
void Shadow::compare(const Use& one, const Use& other, Bytes bytes) {
  if (one.command == other.command || (one.is_atomic && other.is_atomic)) return;
  const bool is_in_order = one.command->serial < other.command->serial;
  const Use& earlier = is_in_order ? one : other;
  const Use& later = is_in_order ? other : one;
  if (one.may_be_ordered && other.may_be_ordered) return;
  for (const std::byte* place = bytes.data(); place < end_of(bytes);) {
    const Order::Ruling ruling = order_.judge(earlier, later, place);
    const bool needs_only_order = one.may_be_coherent && other.may_be_coherent;
    if (ruling.verdict == Order::Verdict::unordered ||
        (ruling.verdict == Order::Verdict::not_visible && !needs_only_order))
      return tell_({earlier, later, place, ruling.verdict});
    place = ruling.end;
  }
}

void Shadow::compare_with_spans(const Use& use, Bytes bytes) {
  auto each = spans_.upper_bound(bytes.data());
  if (each != spans_.begin() && std::prev(each)->second.end > bytes.data()) --each;
  for (; each != spans_.end() && each->first < end_of(bytes); ++each) {
    const Span& span = each->second;
    const Bytes common(std::max(each->first, bytes.data()), std::min(span.end, end_of(bytes)));
    // A write that follows the reads follows what they read too.
    const bool has_reads = use.writes && !span.reads.empty();
    if (span.write && (use.reads || !has_reads)) compare(*span.write, use, common);
    if (!has_reads) continue;
    for (const auto& read : span.reads) compare(*read, use, common);
  }
}

Shadow::Spans::iterator Shadow::split_at(const std::byte* place) {
  const auto next = spans_.lower_bound(place);
  if (next == spans_.begin() || std::prev(next)->second.end <= place) return next;
  Span& before = std::prev(next)->second;
  const auto added = spans_.emplace_hint(next, place, before);
  before.end = place;
  return added;
}

void Shadow::add_read(const std::shared_ptr<const Use>& use, Bytes bytes) {
  split_at(end_of(bytes));
  auto each = split_at(bytes.data());
  for (const std::byte* place = bytes.data(); place < end_of(bytes); place = (each++)->second.end) {
    if (each == spans_.end() || each->first > place)
      each = spans_.emplace_hint(each, place,
                                 Span{each == spans_.end() ? end_of(bytes) : std::min(each->first, end_of(bytes))});
    auto& reads = each->second.reads;
    std::erase_if(reads, [&](const auto& read) {
      return read->stage == use->stage && read->command->queue == use->command->queue;
    });
    reads.push_back(use);
  }
}

template <class Visit>
void Shadow::for_each_cell(Bytes bytes, bool needs_writes, const Visit& visit) {
  const uintptr_t first = number_of(bytes.data()) / 4 * 4;
  const uintptr_t last = number_of(end_of(bytes));
  for (auto each = pages_.lower_bound(first / page_bytes * page_bytes); each != pages_.end() && each->first < last;) {
    auto& [start, page] = *each;
    const uintptr_t stop = needs_writes && !page.has_writes ? 0 : std::min(last, start + page_bytes);
    for (uintptr_t word = std::max(first, start); word < stop; word += 4)
      visit(page.cells[(word - start) / 4], reinterpret_cast<const std::byte*>(word), bytes_within(word, bytes));
    if (needs_writes && page.has_writes)
      page.has_writes = std::ranges::any_of(page.cells, [](const Cell& cell) { return cell.write.bytes != 0; });
    const bool is_overwritten = !needs_writes && start >= number_of(bytes.data()) && start + page_bytes <= last;
    each = is_overwritten ? pages_.erase(each) : std::next(each);
  }
  last_page_ = {};
}

// Reads at ever new offsets would otherwise cut a buffer into ever more of them.
void Shadow::drop_old_spans() {
  constexpr size_t most_spans = 1 << 18;
  const auto is_old = [&](const std::shared_ptr<const Use>& use) {
    return !use || is_behind(*use, order_.host_clock());
  };
  std::erase_if(spans_, [&](const auto& each) {
    return is_old(each.second.write) && std::ranges::all_of(each.second.reads, is_old);
  });
  if (spans_.size() > most_spans) spans_.clear();
  spans_kept_ = spans_.size();
}

void Shadow::touch(const Use& use, Bytes bytes) {
  if (bytes.empty()) return;
  if (spans_.size() > 2 * spans_kept_ + 1024) drop_old_spans();
  compare_with_spans(use, bytes);
  for_each_cell(bytes, !use.writes, [&](Cell& cell, const std::byte* word, uint32_t touched) {
    const auto meet = [&](Mark& mark) {
      if ((mark.bytes & touched) == 0) return false;
      compare(uses_[mark.use], use, {std::max(word, bytes.data()), 1});
      if (use.writes || is_behind(uses_[mark.use], *use.command->known)) mark.bytes &= ~touched;
      return true;
    };
    const bool had_reads = use.writes && std::ranges::count_if(cell.reads, meet) != 0;
    if (had_reads && !use.reads) cell.write.bytes &= ~touched;
    meet(cell.write);
  });
  const auto kept = std::make_shared<const Use>(use);
  if (!use.writes) return add_read(kept, bytes);
  const auto after = split_at(end_of(bytes));
  spans_.emplace_hint(spans_.erase(split_at(bytes.data()), after), bytes.data(), Span{end_of(bytes), kept});
}

void Shadow::compare_with_all(const Use& use, Bytes bytes) {
  compare_with_spans(use, bytes);
  for_each_cell(bytes, false, [&](const Cell& cell, const std::byte* word, uint32_t touched) {
    for (const Mark& mark : {cell.write, cell.reads[0], cell.reads[1]}) {
      if ((mark.bytes & touched) != 0) compare(uses_[mark.use], use, {std::max(word, bytes.data()), 1});
    }
  });
}

uint32_t Shadow::intern(const Use& use) {
  if (pages_.size() >= most_pages_ || uses_.size() >= most_interned_uses) {
    pages_.clear();
    last_page_ = {};
    uses_.resize(1);
    use_numbers_.clear();
  }
  const auto [found, is_new] =
      use_numbers_.try_emplace({use.command->serial, use.shader.get(), use.word_offset, use.access}, uses_.size());
  if (is_new) uses_.push_back(use);
  return found->second;
}

void Shadow::compare_marks(const Mark& old, const Mark& mark, const std::byte* word, bool is_same_value) {
  const uint32_t common = old.bytes & mark.bytes;
  if (common == 0) return;
  const Use& before = uses_[old.use];
  const Use& use = uses_[mark.use];
  const std::byte* place = word + std::countr_zero(common);
  if (before.command != use.command) {
    if (!is_same_value) compare(before, use, {place, 1});
    return;
  }
  if (is_same_value || before.shader != use.shader || use.may_be_ordered || (before.is_atomic && use.is_atomic) ||
      is_same_invocation(old.actor, mark.actor) ||
      have_barrier_between(old.actor, mark.actor, use.shader->program().info.subgroup_size))
    return;
  tell_({before, use, place, Order::Verdict::unordered, std::pair(old.actor, mark.actor)});
}

void Shadow::touch_words(uint32_t use_number, Bytes bytes, const Actor& actor, std::optional<uint32_t> value) {
  const Use& use = uses_[use_number];
  bool knows_writer = true;
  for (uintptr_t word = number_of(bytes.data()) / 4 * 4; word < number_of(end_of(bytes)); word += 4) {
    const uintptr_t start = word / page_bytes * page_bytes;
    if (last_page_.first != start) last_page_ = {start, &pages_[start]};
    Cell& cell = last_page_.second->cells[(word - start) / 4];
    const auto* place = reinterpret_cast<const std::byte*>(word);
    const Mark mark{use_number, bytes_within(word, bytes), value.has_value() && !use.reads, actor};
    const auto overlaps = [&](const Mark& other) { return (other.bytes & mark.bytes) != 0; };
    const bool has_reads = use.writes && std::ranges::any_of(cell.reads, overlaps);
    knows_writer &= (cell.write.bytes & mark.bytes) == mark.bytes || (has_reads && !use.reads);

    const bool is_same_value = use.writes && mark.has_value != 0 && cell.write.has_value != 0 && cell.value == *value;
    const bool is_rival = uses_[cell.write.use].command == use.command;
    if (use.reads || !has_reads || is_rival) compare_marks(cell.write, mark, place, is_same_value);
    if (!use.writes) {
      const Mark& first = cell.reads[0];
      const bool keeps_first = uses_[first.use].command == use.command && first.actor.phase == actor.phase &&
                               !is_same_invocation(first.actor, actor);
      if (uses_[first.use].command != use.command) cell.reads[1] = first;
      cell.reads[keeps_first ? 1 : 0] = mark;
      continue;
    }
    for (Mark& read : cell.reads) {
      compare_marks(read, mark, place, false);
      read.bytes &= ~mark.bytes;
    }
    cell.write = mark;
    cell.value = value.value_or(0);
    last_page_.second->has_writes = true;
  }
  // A range that a shader has written over since is no longer what a read finds.
  if (!knows_writer || use.writes) compare_with_spans(use, bytes);
}

std::optional<Use> Shadow::forget(Bytes bytes, const Clock& clock) {
  std::optional<Use> open;
  const auto look_at = [&](const Use* use) {
    if (use != nullptr && use->command && use->command->queue != presentation_queue && !is_behind(*use, clock))
      open = *use;
  };
  for_each_cell(bytes, false, [&](Cell& cell, const std::byte* /*word*/, uint32_t touched) {
    for (Mark* mark : {&cell.write, cell.reads.data(), &cell.reads[1]}) {
      if ((mark->bytes & touched) != 0 && !open) look_at(&uses_[mark->use]);
      mark->bytes &= ~touched;
    }
  });
  const auto after = split_at(end_of(bytes));
  for (auto each = split_at(bytes.data()); each != after; each = spans_.erase(each)) {
    look_at(each->second.write.get());
    for (const auto& read : each->second.reads) look_at(read.get());
  }
  return open;
}

}  // namespace tuff::check

#pragma once

#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

#include "lattice/communicator.hpp"

// Sends lists between ranks when the receiver does not know their length in advance. An item of a
// list is a struct that holds nothing but doubles.
namespace diracsea {

void send_doubles(const Communicator& ranks, int to, const void* values, std::size_t count);
std::vector<double> receive_doubles(const Communicator& ranks, int from);
std::vector<double> gather_doubles(const Communicator& ranks, const void* values,
                                   std::size_t count);

template <class Item>
requires(std::is_trivially_copyable_v<Item> &&
         sizeof(Item) % sizeof(double) ==
             0) inline constexpr std::size_t kDoublesIn = sizeof(Item) / sizeof(double);

template <class Item>
void append_items(std::span<const double> values, std::vector<Item>& items) {
  if (values.empty()) return;
  const std::size_t held = items.size();
  items.resize(held + values.size() / kDoublesIn<Item>);
  std::memcpy(static_cast<void*>(&items[held]), values.data(), values.size_bytes());
}

template <class Item>
void send_items(const Communicator& ranks, int to, const std::vector<Item>& items) {
  send_doubles(ranks, to, items.data(), items.size() * kDoublesIn<Item>);
}

/// Waits for the next list that rank `from` sends, and appends it to `items`.
template <class Item>
void receive_more(const Communicator& ranks, int from, std::vector<Item>& items) {
  append_items(receive_doubles(ranks, from), items);
}

/// Collective. The root gets every rank's items, in rank order, and the others none.
template <class Item>
std::vector<Item> gather_items(const Communicator& ranks, const std::vector<Item>& items) {
  std::vector<Item> all;
  append_items(gather_doubles(ranks, items.data(), items.size() * kDoublesIn<Item>), all);
  return all;
}

}  // namespace diracsea

#include "scalar/observables/region_merge.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lattice/item_messages.hpp"

namespace diracsea {
namespace {

/// Merges each two pieces whose contacts have the same labels, by union-find. Merged pieces with no
/// unmatched contact left are whole regions, and go to `complete`. Returns the others.
OpenPieces join_contacts(OpenPieces both, std::vector<RegionSums>& complete) {
  std::vector<std::size_t> parents(both.pieces.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](double piece) {
    auto at = static_cast<std::size_t>(piece);
    while (parents[at] != at) at = parents[at] = parents[parents[at]];
    return at;
  };
  OpenPieces open;
  std::ranges::sort(both.contacts, {}, &RegionContact::labels);
  for (auto contact = both.contacts.begin(); contact != both.contacts.end(); ++contact) {
    if (contact + 1 == both.contacts.end() || contact[1].labels != contact->labels) {
      open.contacts.push_back(*contact);
      continue;
    }
    const std::size_t first = root_of(contact->piece);
    const std::size_t second = root_of((++contact)->piece);
    if (first == second) continue;
    parents[second] = first;
    both.pieces[first].add(both.pieces[second]);
  }
  std::vector<double> places(parents.size(), -1);  // in `open.pieces`
  for (RegionContact& contact : open.contacts) {
    const std::size_t root = root_of(contact.piece);
    if (places[root] < 0) {
      places[root] = static_cast<double>(open.pieces.size());
      open.pieces.push_back(both.pieces[root]);
    }
    contact.piece = places[root];
  }
  for (std::size_t piece = 0; piece < parents.size(); ++piece) {
    if (parents[piece] == piece && places[piece] < 0) complete.push_back(both.pieces[piece]);
  }
  return open;
}

}  // namespace

void RegionSums::add(const RegionSums& other) {
  first_site = sites == 0 ? other.first_site : std::min(first_site, other.first_site);
  sites += other.sites;
  density += other.density;
  for (int axis = 0; axis < 3; ++axis) {
    cosines[axis] += other.cosines[axis];
    sines[axis] += other.sines[axis];
  }
}

std::vector<RegionSums> merge_pieces(const ProcessGrid& grid, OpenPieces open) {
  const Communicator& ranks = grid.domain();
  const Coord& blocks = grid.layout().domain;
  const Coord rank_stride{blocks[1] * blocks[2], blocks[2], 1};  // from a block to the next
  std::vector<RegionSums> complete;
  for (Index width = 1; width < std::ranges::max(blocks); width *= 2) {
    for (int axis = 2; axis >= 0; --axis) {
      const Index place = ranks.rank() / rank_stride[axis] % blocks[axis];
      if (place % (2 * width) != 0) {
        const auto receiver = static_cast<int>(ranks.rank() - width * rank_stride[axis]);
        send_items(ranks, receiver, open.pieces);
        send_items(ranks, receiver, open.contacts);
        return complete;
      }
      if (place + width >= blocks[axis]) continue;
      const auto sender = static_cast<int>(ranks.rank() + width * rank_stride[axis]);
      const auto own_pieces = static_cast<double>(open.pieces.size());
      const std::size_t own_contacts = open.contacts.size();
      receive_more(ranks, sender, open.pieces);
      receive_more(ranks, sender, open.contacts);
      for (RegionContact& contact : std::span(open.contacts).subspan(own_contacts)) {
        contact.piece += own_pieces;
      }
      open = join_contacts(std::move(open), complete);
    }
  }
  return complete;
}

std::vector<RegionSums> gather_regions(const Communicator& ranks,
                                       const std::vector<RegionSums>& regions) {
  std::vector<RegionSums> all = gather_items(ranks, regions);
  std::ranges::sort(all, {}, &RegionSums::first_site);
  return all;
}

}  // namespace diracsea

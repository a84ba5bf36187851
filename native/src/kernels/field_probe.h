// Lets tests reach the field arithmetic with chosen operands, which no curve point would supply.
#pragma once

#include "field/pack.h"

namespace lemma::LEMMA_PATH {

// Fills `out` with six lists, by pack: a + b, a − b, a · b, a², −a and 1/b. No b may be zero.
template <class P, class Field>
void probeField(std::span<const Field> a, std::span<const Field> b, std::span<Field> out) {
  const size_t count = a.size();
  require(b.size() == count && out.size() == 6 * count && count % P::kLanes == 0, "whole packs of operands");
  for (size_t i = 0; i < count; i += P::kLanes) {
    const P x = loadPack<P>(&a[i]), y = loadPack<P>(&b[i]);
    const P results[] = {x + y,         x - y, x * y, x.squared(), x.negatedIn((1u << P::kLanes) - 1),
                         invertLanes(y)};
    for (size_t list = 0; list < std::size(results); list++) storePack(results[list], &out[list * count + i]);
  }
}

}  // namespace lemma::LEMMA_PATH

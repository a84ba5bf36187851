// Lets tests reach the field arithmetic with chosen operands, which no curve point would supply.
#pragma once

#include "curve/batch_adder.h"

namespace lemma::LEMMA_PATH {

// Fills `out` with six lists: a + b, a − b, a · b, a², −a and 1/b. No b may be zero.
template <class P, class Field>
void probeField(std::span<const Field> a, std::span<const Field> b, std::span<Field> out) {
  const size_t count = a.size();
  require(b.size() == count && out.size() == 6 * count && count % P::kLanes == 0, "whole packs of operands");
  for (size_t i = 0; i < count; i += P::kLanes) {
    const P x = loadPack<P>(&a[i]), y = loadPack<P>(&b[i]);
    storePack(x - y, &out[count + i]);
    storePack(x * y, &out[2 * count + i]);
  }
  for (size_t i = 0; i < count; i++) {
    out[i] = a[i] + b[i];
    out[3 * count + i] = a[i].squared();
    out[4 * count + i] = -a[i];
    out[5 * count + i] = b[i].inverse();
  }
}

// Adds each addend to its sum, or subtracts every second one. No point needs to be on a curve.
template <class Field>
void probeAdder(std::span<Affine<Field>> sums, std::span<const Affine<Field>> addends) {
  require(sums.size() == addends.size(), "one addend for each sum");
  const auto adder = std::make_unique<BatchAdder<Field>>();
  for (size_t i = 0; i < sums.size(); i++) {
    if (adder->isFull()) adder->flush();
    adder->addUnseen(sums[i], addends[i], i % 2 == 1);
  }
  adder->flush();
}

}  // namespace lemma::LEMMA_PATH

// Booth's recoding: signed digits, each computed from its own bits and the one below, with no carry to pass
// on.
#pragma once

#include "field/limbs.h"

namespace lemma::LEMMA_PATH {

// The top digit must see a clear sign bit, hence the extra bit.
constexpr size_t windowCount(size_t bits, size_t width) { return divideUp(bits + 1, width); }

constexpr size_t largestDigit(size_t width) { return size_t{1} << (width - 1); }

template <size_t N>
LEMMA_INLINE int signedDigit(const Limbs<N>& value, size_t window, size_t width) {
  const u64 bits = window == 0 ? bitsAt(value, 0, width) << 1 : bitsAt(value, window * width - 1, width + 1);
  return static_cast<int>((bits + 1) >> 1) - static_cast<int>(bits >> width << width);
}

}  // namespace lemma::LEMMA_PATH

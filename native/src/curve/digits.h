// Booth's recoding: signed digits, each computed from its own bits and the one below, with no carry to pass
// on.
#pragma once

#include "field/limbs.h"

namespace lemma::LEMMA_PATH {

// The top digit must see a clear sign bit, hence the extra bit.
constexpr size_t windowCount(size_t bits, size_t width) { return divideUp(bits + 1, width); }

constexpr size_t largestDigit(size_t width) { return size_t{1} << (width - 1); }

// The digit in the `width` bits from bit `first` up, for integers of N limbs. `first` is at most 64·N.
template <size_t N>
class Window {
 public:
  Window(size_t first, size_t width) : width_(width), rise_(first == 0) {
    const size_t below = first + rise_ - 1;
    byte_ = std::min(below / 8, 8 * (N - 1));
    drop_ = below - 8 * byte_;
  }

  LEMMA_INLINE int digit(const Limbs<N>& value) const {
    u64 bits;
    std::memcpy(&bits, reinterpret_cast<const char*>(&value) + byte_, sizeof bits);
    bits = (bits << rise_ >> drop_) & ((u64{2} << width_) - 1);
    return static_cast<int>((bits + 1) >> 1) - static_cast<int>(bits >> width_ << width_);
  }

 private:
  size_t width_, rise_, byte_, drop_;
};

}  // namespace lemma::LEMMA_PATH

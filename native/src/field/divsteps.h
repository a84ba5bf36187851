// The greatest common divisor of Bernstein and Yang (https://eprint.iacr.org/2019/266), in variable time. It
// inverts several times faster than Fermat's theorem, which lets batches stay small enough for the cache.
#pragma once

#include "field/limbs.h"

namespace lemma::LEMMA_PATH {

// 62 division steps as a matrix: f becomes (ff·f + fg·g) / 2^62, and g becomes (gf·f + gg·g) / 2^62.
struct Transition {
  i64 ff, fg, gf, gg;
};

template <size_t N>
class Divsteps {
 public:
  Divsteps(const Limbs<N>& odd, const Limbs<N>& other) {
    for (size_t i = 0; i < kDigits; i++) {
      f_[i] = bitsAt(odd, kSteps * i, kSteps);
      g_[i] = bitsAt(other, kSteps * i, kSteps);
    }
  }

  // Once g is zero, f is the divisor or its negative.
  bool isDone() const {
    i64 any = 0;
    for (const i64 digit : g_) any |= digit;
    return any == 0;
  }

  bool isNegative() const { return f_[kDigits - 1] < 0; }

  Transition advance() {
    const Transition step = nextTransition();
    i128 f = 0, g = 0;
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++) {
      f += i128{step.ff} * f_[i] + i128{step.fg} * g_[i];
      g += i128{step.gf} * f_[i] + i128{step.gg} * g_[i];
      if (i > 0) {
        f_[i - 1] = static_cast<i64>(f) & kDigitMask;
        g_[i - 1] = static_cast<i64>(g) & kDigitMask;
      }
      f >>= kSteps;
      g >>= kSteps;
    }
    f_[kDigits - 1] = static_cast<i64>(f);
    g_[kDigits - 1] = static_cast<i64>(g);
    return step;
  }

 private:
  static constexpr int kSteps = 62;
  static constexpr size_t kDigits = 64 * N / kSteps + 1;
  static constexpr i64 kDigitMask = (i64{1} << kSteps) - 1;

  // The next 62 steps depend only on the lowest digits.
  Transition nextTransition() {
    u64 f = f_[0], g = g_[0], ff = 1, fg = 0, gf = 0, gg = 1;
    for (int left = kSteps;;) {
      const int zeros = std::countr_zero(g | (u64{1} << left));
      g >>= zeros;
      ff <<= zeros;
      fg <<= zeros;
      delta_ += zeros;
      left -= zeros;
      if (left == 0) return {i64(ff), i64(fg), i64(gf), i64(gg)};
      if (delta_ > 0) {
        delta_ = -delta_;
        f = std::exchange(g, -f);
        ff = std::exchange(gf, -ff);
        fg = std::exchange(gg, -fg);
      }
      // No swap can come within 1 − delta steps, so clear up to six bits at once: f·(f² − 2) is −1/f mod 64.
      const int bits = std::min(std::min(1 - delta_, left), 6);
      const u64 multiple = (g * f * (f * f - 2)) & ((u64{1} << bits) - 1);
      g += multiple * f;
      gf += multiple * ff;
      gg += multiple * fg;
    }
  }

  // Digits of 62 bits. The top one carries the sign.
  i64 f_[kDigits], g_[kDigits];
  int delta_ = 1;
};

}  // namespace lemma::LEMMA_PATH

// A prime field in Montgomery form, with radix 2^(64·limbs) as in a .zkey file. Every operation returns a
// fully reduced value, so equal elements have equal limbs.
#pragma once

#include "field/divsteps.h"
#include "field/limbs.h"
#ifdef LEMMA_USE_ADX
#include "field/limbs_adx.h"
#endif

namespace lemma::LEMMA_PATH {

template <class Prime>
struct PrimeField {
  static constexpr size_t kLimbs = Prime::kValue.size();
  using Integer = Limbs<kLimbs>;
  static constexpr Integer kModulus = Prime::kValue;
  static constexpr size_t kBits = 64 * kLimbs - std::countl_zero(kModulus[kLimbs - 1]);
  static constexpr u64 kNegatedInverse = negatedInverse(kModulus[0]);
  static constexpr Integer kRadix = powerOfTwo(64 * kLimbs, kModulus);
  static constexpr Integer kRadixSquared = powerOfTwo(128 * kLimbs, kModulus);
  static_assert(kBits < 64 * kLimbs, "Sums and products rely on a spare top bit.");

  Integer limbs;

  static PrimeField one() { return {kRadix}; }
  static PrimeField fromInteger(const Integer& value) {
    return PrimeField{value} * PrimeField{kRadixSquared};
  }

  Integer toInteger() const {
    Integer value = limbs;
    LEMMA_UNROLL
    for (size_t i = 0; i < kLimbs; i++) divideByLimb(value, 0);
    return value;
  }

  LEMMA_INLINE bool isZero() const {
    u64 any = 0;
    LEMMA_UNROLL
    for (size_t i = 0; i < kLimbs; i++) any |= limbs[i];
    return any == 0;
  }

  LEMMA_INLINE PrimeField operator+(const PrimeField& other) const {
    Integer sum = limbs;
    addLimbs(sum, other.limbs);
    return difference(sum, kModulus);
  }

  LEMMA_INLINE PrimeField operator-(const PrimeField& other) const { return difference(limbs, other.limbs); }
  LEMMA_INLINE PrimeField operator-() const { return difference(Integer{}, limbs); }

  LEMMA_NOINLINE PrimeField operator*(const PrimeField& other) const {
    Integer sum{};
    LEMMA_UNROLL
    for (size_t i = 0; i < kLimbs; i++) {
      u64 top = 0;
      addProduct(sum, top, limbs, other.limbs[i]);
      divideByLimb(sum, top);
    }
    return difference(sum, kModulus);
  }

  // a · b + c · d, with one reduction.
  static LEMMA_NOINLINE PrimeField productSum(const PrimeField& a, const PrimeField& b, const PrimeField& c,
                                              const PrimeField& d) {
    static_assert(kBits + 2 <= 64 * kLimbs, "A round holds three multiples of the modulus.");
    Integer sum{};
    LEMMA_UNROLL
    for (size_t i = 0; i < kLimbs; i++) {
      u64 top = 0;
      addProduct(sum, top, a.limbs, b.limbs[i]);
      addProduct(sum, top, c.limbs, d.limbs[i]);
      divideByLimb(sum, top);
    }
    return difference(sum, kModulus);
  }

  PrimeField squared() const { return *this * *this; }

  PrimeField power(const Integer& exponent) const {
    PrimeField result = one();
    for (size_t bit = kBits; bit-- > 0;) {
      result = result.squared();
      if (bitsAt(exponent, bit, 1)) result = result * *this;
    }
    return result;
  }

  // Zero for zero. Keeps fFactor · this = f and gFactor · this = g, while f and g run down to ±1 and 0.
  LEMMA_NOINLINE PrimeField inverse() const {
    Divsteps<kLimbs> gcd(kModulus, limbs);
    PrimeField fFactor{}, gFactor{kRadixSquared};
    while (!gcd.isDone()) {
      const Transition step = gcd.advance();
      const PrimeField next = combine(fFactor, step.ff, gFactor, step.fg);
      gFactor = combine(fFactor, step.gf, gFactor, step.gg);
      fFactor = next;
    }
    return gcd.isNegative() ? -fFactor : fFactor;
  }

 private:
  static LEMMA_INLINE PrimeField difference(Integer value, const Integer& subtrahend) {
    const u64 negative = subtractLimbs(value, subtrahend);
    Integer correction;
    LEMMA_UNROLL
    for (size_t i = 0; i < kLimbs; i++) correction[i] = kModulus[i] & negative;
    addLimbs(value, correction);
    return {value};
  }

  // One round of Montgomery reduction: value = (top, value) / 2^64.
  static LEMMA_INLINE void divideByLimb(Integer& value, u64 top) {
    addProduct(value, top, kModulus, value[0] * kNegatedInverse);
    LEMMA_UNROLL
    for (size_t i = 0; i + 1 < kLimbs; i++) value[i] = value[i + 1];
    value[kLimbs - 1] = top;
  }

  // (a · aWeight + b · bWeight) / 2^62, for weights whose magnitudes add up to at most 2^62.
  static LEMMA_NOINLINE PrimeField combine(const PrimeField& a, i64 aWeight, const PrimeField& b,
                                           i64 bWeight) {
    Integer sum{};
    u64 top = 0;
    addProduct(sum, top, (aWeight < 0 ? -a : a).limbs, std::abs(aWeight));
    addProduct(sum, top, (bWeight < 0 ? -b : b).limbs, std::abs(bWeight));
    divideByLimb(sum, top);
    const PrimeField quarter = difference(sum, kModulus);
    const PrimeField half = quarter + quarter;
    return half + half;
  }
};

}  // namespace lemma::LEMMA_PATH

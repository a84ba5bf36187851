// Eight field elements as 52-bit digits, one vector for each digit. The Montgomery radix is PrimeField's, so
// that moving between the two forms only regroups bits. Results are fully reduced.
#pragma once

#include "field/prime_field.h"

namespace lemma::LEMMA_PATH {

template <class Field>
struct IfmaPack {
  using Element = Field;
  static constexpr size_t kLanes = 8;
  static constexpr size_t kDigitBits = 52;
  static constexpr size_t kDigits = divideUp(64 * Field::kLimbs, kDigitBits);

  __m512i digits[kDigits];

  static LEMMA_INLINE IfmaPack broadcast(const Field& element) {
    __m512i limbs[Field::kLimbs];
    LEMMA_UNROLL
    for (size_t i = 0; i < Field::kLimbs; i++) limbs[i] = splat(element.limbs[i]);
    return fromLimbs(limbs);
  }

  // Loads and shuffles four limbs at a time, which beats the gather instructions. Six limbs take two
  // overlapping blocks.
  template <class At>
  static LEMMA_INLINE IfmaPack gather(At at) {
    __m512i limbs[Field::kLimbs];
    LEMMA_UNROLL
    for (size_t block = 0; block < kBlocks; block++) {
      const size_t first = block * (Field::kLimbs - 4);
      __m512i* rows = limbs + first;
      LEMMA_UNROLL
      for (size_t row = 0; row < 4; row++) {
        const __m256i low = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&at(row)->limbs[first]));
        const __m256i high = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(&at(row + 4)->limbs[first]));
        rows[row] = _mm512_inserti64x4(_mm512_castsi256_si512(low), high, 1);
      }
      transposeHalves(rows);
    }
    return fromLimbs(limbs);
  }

  template <class At>
  LEMMA_INLINE void scatter(At at) const {
    LEMMA_UNROLL
    for (size_t block = 0; block < kBlocks; block++) {
      const size_t first = block * (Field::kLimbs - 4);
      __m512i rows[4] = {limb(first), limb(first + 1), limb(first + 2), limb(first + 3)};
      transposeHalves(rows);
      LEMMA_UNROLL
      for (size_t row = 0; row < 4; row++) {
        const __m256i low = _mm512_castsi512_si256(rows[row]), high = _mm512_extracti64x4_epi64(rows[row], 1);
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(&at(row)->limbs[first]), low);
        _mm256_storeu_si256(reinterpret_cast<__m256i*>(&at(row + 4)->limbs[first]), high);
      }
    }
  }

  static void transpose(IfmaPack* packs) {
    for (size_t digit = 0; digit < kDigits; digit++) {
      __m512i rows[kLanes];
      LEMMA_UNROLL
      for (size_t row = 0; row < 4; row++) {
        const __m512i upper = packs[row].digits[digit], lower = packs[row + 4].digits[digit];
        rows[row] = _mm512_shuffle_i64x2(upper, lower, 0x44);
        rows[row + 4] = _mm512_shuffle_i64x2(upper, lower, 0xee);
      }
      transposeHalves(rows);
      transposeHalves(rows + 4);
      LEMMA_UNROLL
      for (size_t row = 0; row < kLanes; row++) packs[row].digits[digit] = rows[row];
    }
  }

  LEMMA_INLINE unsigned zeroLanes() const {
    __m512i any = digits[0];
    LEMMA_UNROLL
    for (size_t i = 1; i < kDigits; i++) any |= digits[i];
    return _mm512_testn_epi64_mask(any, any);
  }

  LEMMA_INLINE IfmaPack operator-(const IfmaPack& other) const {
    IfmaPack difference, raised;
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++) {
      difference.digits[i] = digits[i] - other.digits[i];
      raised.digits[i] = difference.digits[i] + modulus(i);
    }
    return firstUnlessNegative(difference, raised);
  }

  LEMMA_NOINLINE IfmaPack operator*(const IfmaPack& other) const {
    __m512i columns[2 * kDigits] = {};
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++) {
      LEMMA_UNROLL
      for (size_t j = 0; j < kDigits; j++) addProduct(columns + i + j, digits[j], other.digits[i]);
      cancelColumn(columns, i);
    }
    return dividedByRadix(columns);
  }

 private:
  template <class, size_t>
  friend struct Loose;

  static constexpr size_t kBlocks = divideUp(Field::kLimbs, 4);
  static constexpr u64 kDigitMask = (u64{1} << kDigitBits) - 1;
  // The radix is not a whole number of digits, so the last round of a reduction is a short one.
  static constexpr size_t kLastRoundBits = 64 * Field::kLimbs - kDigitBits * (kDigits - 1);
  static constexpr u64 kLastRoundMask = (u64{1} << kLastRoundBits) - 1;

  static LEMMA_INLINE __m512i splat(u64 value) { return _mm512_set1_epi64(static_cast<long long>(value)); }
  static LEMMA_INLINE __m512i modulus(size_t i) {
    return splat(bitsAt(Field::kModulus, kDigitBits * i, kDigitBits));
  }

  // Transposes the 4×4 matrix in the low halves of four vectors, and the one in the high halves.
  static LEMMA_INLINE void transposeHalves(__m512i* rows) {
    const __m512i front = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i back = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    const __m512i even01 = _mm512_unpacklo_epi64(rows[0], rows[1]);
    const __m512i odd01 = _mm512_unpackhi_epi64(rows[0], rows[1]);
    const __m512i even23 = _mm512_unpacklo_epi64(rows[2], rows[3]);
    const __m512i odd23 = _mm512_unpackhi_epi64(rows[2], rows[3]);
    rows[0] = _mm512_permutex2var_epi64(even01, front, even23);
    rows[1] = _mm512_permutex2var_epi64(odd01, front, odd23);
    rows[2] = _mm512_permutex2var_epi64(even01, back, even23);
    rows[3] = _mm512_permutex2var_epi64(odd01, back, odd23);
  }

  static LEMMA_INLINE IfmaPack fromLimbs(const __m512i* limbs) {
    IfmaPack result;
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++) {
      const size_t index = kDigitBits * i / 64, shift = kDigitBits * i % 64;
      result.digits[i] = _mm512_srli_epi64(limbs[index], shift);
      if (shift + kDigitBits > 64 && index + 1 < Field::kLimbs) {
        result.digits[i] |= _mm512_slli_epi64(limbs[index + 1], 64 - shift);
      }
    }
    return result.masked();
  }

  LEMMA_INLINE __m512i limb(size_t index) const {
    const size_t digit = 64 * index / kDigitBits, shift = 64 * index % kDigitBits;
    __m512i bits = _mm512_srli_epi64(digits[digit], shift);
    bits |= _mm512_slli_epi64(digits[digit + 1], kDigitBits - shift);
    if (2 * kDigitBits - shift < 64) bits |= _mm512_slli_epi64(digits[digit + 2], 2 * kDigitBits - shift);
    return bits;
  }

  static LEMMA_INLINE void addProduct(__m512i* columns, __m512i a, __m512i b) {
    columns[0] = _mm512_madd52lo_epu64(columns[0], a, b);
    columns[1] = _mm512_madd52hi_epu64(columns[1], a, b);
  }

  // One round of Montgomery reduction: adds the multiple of the modulus that clears column `i`.
  static LEMMA_INLINE void cancelColumn(__m512i* columns, size_t i) {
    __m512i multiple = _mm512_madd52lo_epu64(__m512i{}, columns[i], splat(Field::kNegatedInverse));
    if (i + 1 == kDigits) multiple &= splat(kLastRoundMask);
    LEMMA_UNROLL
    for (size_t j = 0; j < kDigits; j++) addProduct(columns + i + j, multiple, modulus(j));
    if (i + 1 < kDigits) columns[i + 1] += _mm512_srli_epi64(columns[i], kDigitBits);
  }

  static LEMMA_INLINE IfmaPack dividedByRadix(const __m512i* columns) {
    constexpr size_t kRise = kDigitBits - kLastRoundBits;
    // A column is below 2^58, so a small rise fits in its lane. A large one must be split over two digits.
    constexpr bool kRiseFits = kRise <= 4;
    IfmaPack result;
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++) {
      const __m512i column = columns[kDigits + i];
      result.digits[i] = _mm512_slli_epi64(kRiseFits ? column : column & splat(kLastRoundMask), kRise);
      if (i == 0 || !kRiseFits)
        result.digits[i] += _mm512_srli_epi64(columns[kDigits + i - 1], kLastRoundBits);
    }
    return result.reducedFromAbove();
  }

  // Moves signed carries up, and leaves a copy of each behind for `masked` to drop.
  LEMMA_INLINE void carry() {
    LEMMA_UNROLL
    for (size_t i = 1; i < kDigits; i++) digits[i] += _mm512_srai_epi64(digits[i - 1], kDigitBits);
  }

  LEMMA_INLINE IfmaPack masked() const {
    IfmaPack result;
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++)
      result.digits[i] = i + 1 < kDigits ? digits[i] & splat(kDigitMask) : digits[i];
    return result;
  }

  // For a value below twice the modulus.
  LEMMA_INLINE IfmaPack reducedFromAbove() {
    IfmaPack lowered;
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++) lowered.digits[i] = digits[i] - modulus(i);
    return firstUnlessNegative(lowered, *this);
  }

  static LEMMA_INLINE IfmaPack firstUnlessNegative(IfmaPack& first, IfmaPack& second) {
    first.carry();
    second.carry();
    const __mmask8 negative = _mm512_cmplt_epi64_mask(first.digits[kDigits - 1], __m512i{});
    LEMMA_UNROLL
    for (size_t i = 0; i < kDigits; i++) {
      first.digits[i] = _mm512_mask_blend_epi64(negative, first.digits[i], second.digits[i]);
    }
    return first.masked();
  }
};

}  // namespace lemma::LEMMA_PATH

// Many multiples of one point, as setup needs: one table look-up and one batched addition for each window.
#pragma once

#include "curve/batch_adder.h"
#include "curve/curves.h"
#include "curve/digits.h"

namespace lemma::LEMMA_PATH {

// Sets multiples[k] to (k + 1) · base. `count` is a power of two.
template <class Field>
void fillMultiples(const Affine<Field>& base, Affine<Field>* multiples, size_t count) {
  const auto adder = std::make_unique<BatchAdder<Field>>();
  multiples[0] = base;
  for (size_t known = 1; known < count; known *= 2) {
    for (size_t k = 0; k < known; k++) {
      if (adder->isFull()) adder->flush();
      multiples[known + k] = multiples[k];
      adder->add(multiples[known + k], multiples[known - 1], false);
    }
    adder->flush();
  }
}

template <class Fr, class Field>
void multiplyBase(const Affine<Field>& base, std::span<const Scalar> scalars, std::span<Affine<Field>> out) {
  require(scalars.size() == out.size(), "one point for each scalar");
  // A wider table would save additions, and lose more than that in cache misses.
  constexpr size_t kMinWidth = 4, kMaxWidth = 13;
  const size_t width = std::clamp<size_t>(std::bit_width(scalars.size() / 8), kMinWidth, kMaxWidth);
  const size_t windows = windowCount(Fr::kBits, width), rowSize = largestDigit(width);

  std::vector<Extended<Field>> windowBases{Extended<Field>::from(base)};
  while (windowBases.size() < windows) windowBases.push_back(windowBases.back().timesPowerOfTwo(width));
  const Scratch<Affine<Field>> table(windows * rowSize);
  parallelFor(windows, [&](size_t window, size_t) {
    fillMultiples(windowBases[window].toAffine(), &table[window * rowSize], rowSize);
  });

  std::vector<std::unique_ptr<BatchAdder<Field>>> adders(threadCount());
  constexpr size_t kBatch = BatchAdder<Field>::kCapacity;
  parallelFor(divideUp(scalars.size(), kBatch), [&](size_t batch, size_t worker) {
    if (!adders[worker]) adders[worker] = std::make_unique<BatchAdder<Field>>();
    const size_t begin = batch * kBatch, end = std::min(begin + kBatch, scalars.size());
    std::fill(out.begin() + begin, out.begin() + end, Affine<Field>{});
    for (size_t window = 0; window < windows; window++) {
      const Affine<Field>* row = &table[window * rowSize];
      const Window<4> bits(window * width, width);
      int digits[kBatch];
      for (size_t i = begin; i < end; i++) {
        const int digit = digits[i - begin] = bits.digit(scalars[i]);
        if (digit != 0) row[std::abs(digit) - 1].prefetch();
      }
      for (size_t i = begin; i < end; i++) {
        const int digit = digits[i - begin];
        if (digit != 0) adders[worker]->add(out[i], row[std::abs(digit) - 1], digit < 0);
      }
      adders[worker]->flush();
    }
  });
}

}  // namespace lemma::LEMMA_PATH

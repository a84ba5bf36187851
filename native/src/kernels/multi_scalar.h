// Multi-scalar multiplication by Pippenger's bucket method.
#pragma once

#include "curve/buckets.h"
#include "kernels/terms.h"

namespace lemma::LEMMA_PATH {

// One task sums one window of one slice of the terms. Windows differ in width by at most a bit, so there can
// be any number of them, and none is left with so few buckets that its points keep colliding.
struct Plan {
  size_t bits, windows, slices;

  size_t firstBit(size_t window) const { return (bits + 1) * window / windows; }
  size_t width(size_t window) const { return firstBit(window + 1) - firstBit(window); }
  size_t greatestWidth() const { return divideUp(bits + 1, windows); }
};

// The plan whose busiest thread does the least, counted in batched additions.
inline Plan choosePlan(size_t termCount, size_t bits) {
  constexpr size_t kMaxWidth = 16, kCostPerBucket = 2, kCostPerTask = 1000;
  Plan best{};
  size_t leastCost = SIZE_MAX;
  for (size_t windows = windowCount(bits, kMaxWidth); windows <= windowCount(bits, 2); windows++) {
    size_t buckets = 0;
    for (size_t window = 0; window < windows; window++)
      buckets += largestDigit(Plan{bits, windows, 1}.width(window));
    for (size_t slices = 1; slices <= threadCount(); slices++) {
      const size_t taskCost = termCount / slices + kCostPerBucket * buckets / windows + kCostPerTask;
      const size_t cost = divideUp(windows * slices, threadCount()) * taskCost;
      if (cost < leastCost) {
        leastCost = cost;
        best = {bits, windows, slices};
      }
    }
  }
  return best;
}

template <class Field, class Term>
Extended<Field> sumWindow(Buckets<Field>& buckets, const Affine<Field>* points, const Scalar* scalars,
                          std::span<const Term> terms, size_t firstBit, size_t width) {
  const Window<Term::kLimbs> window(firstBit, width);
  buckets.clear(largestDigit(width));
  // Nothing here fits in the nearer caches. So a term's scalar is fetched first, then its digit is found and
  // its bucket fetched, and only then is it added.
  constexpr size_t kScalarsAhead = 128, kDigitsAhead = 32;
  int digits[kDigitsAhead] = {};
  for (size_t next = 0; next < terms.size() + kDigitsAhead; next++) {
    if (next + kScalarsAhead < terms.size()) terms[next + kScalarsAhead].prefetch(scalars);
    const int nextDigit = next < terms.size() ? terms[next].digit(scalars, window) : 0;
    if (nextDigit != 0) buckets.prefetch(std::abs(nextDigit) - 1);
    const int digit = std::exchange(digits[next % kDigitsAhead], nextDigit);
    if (digit != 0) buckets.add(std::abs(digit) - 1, points[terms[next - kDigitsAhead].index], digit < 0);
  }
  return buckets.weigh();
}

// Double-and-add, for so few terms that buckets would not pay for themselves.
template <class Field, class Term>
Extended<Field> sumFewTerms(const Affine<Field>* points, const Scalar* scalars, std::span<const Term> terms,
                            size_t bits) {
  Extended<Field> total{};
  for (size_t bit = windowCount(bits, 1); bit-- > 0;) {
    total = total.doubled();
    for (const Term& term : terms) {
      const int digit = term.digit(scalars, {bit, 1});
      if (digit != 0) total = total + Extended<Field>::from(points[term.index].negatedIf(digit < 0));
    }
  }
  return total;
}

template <class Field, class Term>
Extended<Field> sumTerms(const Affine<Field>* points, const Scalar* scalars, std::span<const Term> terms,
                         size_t bits) {
  constexpr size_t kFewTerms = 16;
  if (terms.size() <= kFewTerms) return sumFewTerms(points, scalars, terms, bits);

  const Plan plan = choosePlan(terms.size(), bits);
  std::vector<Extended<Field>> sums(plan.windows * plan.slices);
  std::vector<std::unique_ptr<Buckets<Field>>> buckets(threadCount());
  parallelFor(sums.size(), [&](size_t task, size_t worker) {
    if (!buckets[worker])
      buckets[worker] = std::make_unique<Buckets<Field>>(largestDigit(plan.greatestWidth()));
    const size_t window = task / plan.slices, slice = task % plan.slices;
    const size_t begin = terms.size() * slice / plan.slices, end = terms.size() * (slice + 1) / plan.slices;
    sums[task] = sumWindow(*buckets[worker], points, scalars, terms.subspan(begin, end - begin),
                           plan.firstBit(window), plan.width(window));
  });

  Extended<Field> total{};
  for (size_t window = plan.windows; window-- > 0;) {
    total = total.timesPowerOfTwo(plan.width(window));
    for (size_t slice = 0; slice < plan.slices; slice++) total = total + sums[window * plan.slices + slice];
  }
  return total;
}

// Deals the points out to one batch of running sums, and then adds those as a tree.
template <class Field>
Extended<Field> sumUnitSlice(const Affine<Field>* points, std::span<const UnitTerm> terms) {
  const size_t count = std::min(BatchAdder<Field>::kCapacity, std::bit_ceil(terms.size()));
  const auto adder = std::make_unique<BatchAdder<Field>>();
  std::vector<Affine<Field>> sums(count);
  for (size_t i = 0; i < terms.size(); i++) {
    const size_t slot = i & (count - 1);
    if (slot == 0) adder->flush();
    if (i < count) {
      sums[slot] = points[terms[i].index].negatedIf(terms[i].negate);
    } else {
      adder->addUnseen(sums[slot], points[terms[i].index], terms[i].negate);
    }
  }
  adder->flush();
  for (size_t half = count / 2; half > 0; half /= 2) {
    adder->addEach(&sums[0], &sums[half], half);
    adder->flush();
  }
  return Extended<Field>::from(sums[0]);
}

template <class Field>
Extended<Field> sumUnits(const Affine<Field>* points, std::span<const UnitTerm> terms) {
  constexpr size_t kLeastPerThread = 4096;
  std::vector<Extended<Field>> sums(std::min(divideUp(terms.size(), kLeastPerThread), threadCount()));
  parallelFor(sums.size(), [&](size_t slice, size_t) {
    const size_t begin = terms.size() * slice / sums.size(), end = terms.size() * (slice + 1) / sums.size();
    sums[slice] = sumUnitSlice(points, terms.subspan(begin, end - begin));
  });
  Extended<Field> total{};
  for (const Extended<Field>& sum : sums) total = total + sum;
  return total;
}

template <class Fr, class Field>
Affine<Field> multiScalar(std::span<const Affine<Field>> points, std::span<const Scalar> scalars) {
  require(points.size() == scalars.size() && points.size() <= INT32_MAX, "one scalar for each point");
  const Classes classes = classify<Fr>(points, scalars.data());
  const Affine<Field>* bases = points.data();
  return (sumUnits(bases, classes.units) +
          sumTerms<Field, ShortTerm>(bases, scalars.data(), classes.small,
                                     std::bit_width(classes.smallBits)) +
          sumTerms<Field, FullTerm>(bases, scalars.data(), classes.full, Fr::kBits))
      .toAffine();
}

}  // namespace lemma::LEMMA_PATH

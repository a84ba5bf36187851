// Gathers additions of affine points into batches, in which each costs six multiplications.
#pragma once

#include "curve/chords.h"

namespace lemma::LEMMA_PATH {

template <class Field>
class BatchAdder {
 public:
  using Point = Affine<Field>;
  static constexpr size_t kCapacity = 1024;

  bool isFull() const { return count_ == kCapacity; }

  // sum ±= addend, by the next flush. Until then neither may change, nor may `sum` be used again.
  LEMMA_INLINE void add(Point& sum, const Point& addend, bool negate) {
    if (addend.isInfinity()) return;
    if (sum.isInfinity()) {
      sum = addend.negatedIf(negate);
    } else {
      addUnseen(sum, addend, negate);
    }
  }

  // As `add`, for an addend that may not be in the cache. It is right for infinite points too, but slow.
  LEMMA_INLINE void addUnseen(Point& sum, const Point& addend, bool negate) {
    addend.prefetch();
    sums_[count_] = &sum;
    addends_[count_] = &addend;
    negate_[count_] = negate;
    if (++count_ == started_ + kLanes + kLag) startLanes();
  }

  // Flushes by itself when full, so no sum in a run of these may be an operand of another.
  LEMMA_NOINLINE void addEach(Point* sums, const Point* addends, size_t count) {
    for (size_t i = 0; i < count; i++) {
      if (isFull()) flush();
      add(sums[i], addends[i], false);
    }
  }

  LEMMA_NOINLINE void flush() {
    if (count_ == 0) return;
    // Addends are mostly taken from a list in order, so the next batch will want those after the last.
    const auto upcoming = reinterpret_cast<std::uintptr_t>(addends_[count_ - 1]);
    for (; count_ % kLanes != 0; count_++) {
      sums_[count_] = &infinity_;
      addends_[count_] = &infinity_;
      negate_[count_] = false;
    }
    while (started_ < count_) startLanes();
    chords_.finish(count_, sums_, upcoming);
    count_ = started_ = 0;
  }

 private:
  static constexpr size_t kLanes = Chords<Field>::kLanes;
  // Arithmetic trails this many additions behind, so that their points arrive while it runs.
  static constexpr size_t kLag = 16;

  LEMMA_INLINE void startLanes() {
    chords_.start(started_, sums_, addends_, negate_);
    started_ += kLanes;
  }

  size_t count_ = 0, started_ = 0;
  Point* sums_[kCapacity];
  const Point* addends_[kCapacity];
  bool negate_[kCapacity];
  Point infinity_{};
  Chords<Field> chords_{kCapacity};
};

}  // namespace lemma::LEMMA_PATH

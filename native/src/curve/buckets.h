// Sums points into numbered buckets, in batches, however unevenly they fall.
//
// A batch can touch a bucket only once. A second point for it starts a spill, a third is added to that spill
// in the same batch, and spills go round again after the flush. So even points that all share one bucket fill
// every batch, and are summed as a tree.
#pragma once

#include "curve/batch_adder.h"

namespace lemma::LEMMA_PATH {

template <class Field>
class Buckets {
 public:
  using Point = Affine<Field>;

  explicit Buckets(size_t capacity) : sums_(capacity), states_(capacity) {}

  // Starts again with `count` buckets, a power of two.
  void clear(size_t count) {
    count_ = count;
    std::fill_n(states_.data(), count, kEmpty);
  }

  LEMMA_INLINE void prefetch(u32 bucket) const {
    __builtin_prefetch(&states_[bucket]);
    sums_[bucket].prefetch();
  }

  // `point` must stay in place until `weigh`.
  LEMMA_INLINE void add(u32 bucket, const Point& point, bool negate) {
    while (adder_.isFull() || spillCount_ == kBatch) flush();
    place(bucket, point, negate);
  }

  // The sum of (k + 1) · bucket k. Adding the upper half of the buckets to the lower leaves the same problem
  // at half the size, and a plain sum of that upper half, which is halved along with it from then on. In the
  // end, bucket 0 has the total, and bucket 2^j the sum of those whose number has bit j.
  LEMMA_NOINLINE Extended<Field> weigh() {
    while (busyCount_ > 0) flush();
    for (size_t k = 0; k < count_; k++) {
      if (states_[k] == kEmpty) sums_[k] = Point{};
    }
    for (size_t half = count_ / 2; half > 0; half /= 2) {
      adder_.addEach(&sums_[0], &sums_[half], half);
      for (size_t first = 2 * half; first < count_; first *= 2)
        adder_.addEach(&sums_[first], &sums_[first + half], half);
      adder_.flush();
    }
    Extended<Field> total{};
    for (size_t k = count_ / 2; k > 0; k /= 2) total = total.doubled() + Extended<Field>::from(sums_[k]);
    return total + Extended<Field>::from(sums_[0]);
  }

 private:
  static constexpr size_t kBatch = BatchAdder<Field>::kCapacity;
  // A bucket's state. From kFirstSpill up, it is busy and names a spill that can take another point.
  static constexpr std::uint16_t kIdle = 0, kEmpty = 1, kBusy = 2, kFirstSpill = 3;

  struct Spill {
    Point point;
    u32 bucket;
  };

  LEMMA_INLINE void place(u32 bucket, const Point& point, bool negate) {
    std::uint16_t& state = states_[bucket];
    if (state == kIdle) [[likely]] {
      state = kBusy;
      busy_[busyCount_++] = bucket;
      adder_.addUnseen(sums_[bucket], point, negate);
    } else {
      placeAside(bucket, point, negate);
    }
  }

  LEMMA_NOINLINE void placeAside(u32 bucket, const Point& point, bool negate) {
    std::uint16_t& state = states_[bucket];
    if (state == kEmpty) {
      state = kIdle;
      sums_[bucket] = point.negatedIf(negate);
    } else if (state == kBusy) {
      state = static_cast<std::uint16_t>(kFirstSpill + spillCount_);
      spills_[spillCount_++] = {point.negatedIf(negate), bucket};
    } else {
      adder_.add(spills_[state - kFirstSpill].point, point, negate);
      state = kBusy;
    }
  }

  // At most a batch of spills comes back, so placing them overfills nothing. The adder reads them at the next
  // flush, before their half of the storage is written again.
  LEMMA_NOINLINE void flush() {
    adder_.flush();
    for (size_t i = 0; i < busyCount_; i++) states_[busy_[i]] = kIdle;
    busyCount_ = 0;
    const std::span<const Spill> returning(spills_, std::exchange(spillCount_, 0));
    spills_ = spillStorage_.data() + (spills_ == spillStorage_.data() ? kBatch : 0);
    for (const Spill& spill : returning) place(spill.bucket, spill.point, false);
  }

  BatchAdder<Field> adder_;
  Scratch<Point> sums_;
  std::vector<std::uint16_t> states_;
  size_t count_ = 0;
  // Each has an addition in the batch.
  u32 busy_[kBatch];
  size_t busyCount_ = 0;
  Scratch<Spill> spillStorage_{2 * kBatch};
  Spill* spills_ = spillStorage_.data();
  size_t spillCount_ = 0;
};

}  // namespace lemma::LEMMA_PATH

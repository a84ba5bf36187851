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

  explicit Buckets(size_t capacity) : sums_(capacity), states_(capacity, kIdle) {}

  void clear(size_t count) { std::fill_n(sums_.data(), count, Point{}); }

  LEMMA_INLINE void prefetch(u32 bucket) const { sums_[bucket].prefetch(); }

  // `point` must stay in place until `finish`.
  LEMMA_INLINE void add(u32 bucket, const Point& point, bool negate) {
    while (adder_.isFull() || spillCount_ == kBatch || busyCount_ == kBatch) flush();
    place(bucket, point, negate);
  }

  const Point* finish() {
    while (busyCount_ > 0) flush();
    return sums_.data();
  }

 private:
  static constexpr size_t kBatch = BatchAdder<Field>::kCapacity;
  // A bucket's state. From kFirstSpill up, it is busy and names a spill that can take another point.
  static constexpr std::uint16_t kIdle = 0, kBusy = 1, kFirstSpill = 2;

  struct Spill {
    Point point;
    u32 bucket;
  };

  LEMMA_INLINE void place(u32 bucket, const Point& point, bool negate) {
    std::uint16_t& state = states_[bucket];
    if (state == kIdle) [[likely]] {
      state = kBusy;
      busy_[busyCount_++] = bucket;
      adder_.add(sums_[bucket], point, negate);
    } else {
      spill(bucket, point, negate);
    }
  }

  LEMMA_NOINLINE void spill(u32 bucket, const Point& point, bool negate) {
    std::uint16_t& state = states_[bucket];
    if (state == kBusy) {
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
  u32 busy_[kBatch];
  size_t busyCount_ = 0;
  Scratch<Spill> spillStorage_{2 * kBatch};
  Spill* spills_ = spillStorage_.data();
  size_t spillCount_ = 0;
};

}  // namespace lemma::LEMMA_PATH

// A pack is WIDTH reals in native vectors: that many rows of one problem, or one row of a batch.
typedef REAL vec __attribute__((vector_size(VECTOR_BYTES)));
typedef REAL OWN(unaligned) __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(REAL))));
typedef BITS OWN(bits) __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t OWN(slots) __attribute__((vector_size(VECTOR_LANES * 4), aligned(4), may_alias));

typedef struct {
    vec parts[PARTS];
} pack;

ALWAYS_INLINE vec OWN(load)(const void *base, int64_t at, int part) {
    return ((const OWN(unaligned) *)((const REAL *)base + at))[part];
}
ALWAYS_INLINE void OWN(store)(void *base, int64_t at, int part, vec value) {
    ((OWN(unaligned) *)((REAL *)base + at))[part] = value;
}
ALWAYS_INLINE vec OWN(splat)(REAL value) { return value - (vec){0}; }
ALWAYS_INLINE vec OWN(keep)(vec value, OWN(bits) mask) { return (vec)((OWN(bits))value & mask); }
ALWAYS_INLINE vec OWN(magnitude)(vec value) { return OWN(keep)(value, ~(OWN(bits))OWN(splat)((REAL)-0.0)); }

// Only the bits of `keep` count in an index. Below 512 bits, separate loads beat the gather instruction on
// many processors, and lose little on the rest.
ALWAYS_INLINE vec OWN(gather)(const REAL *base, const int32_t *indices, uint32_t keep) {
#ifdef GATHER
    return GATHER(base, *(const OWN(slots) *)indices & (int32_t)keep);
#else
    vec result = {0};
#pragma GCC unroll 8
    for (int i = 0; i < VECTOR_LANES; i += 2) {
        uint64_t pair;
        memcpy(&pair, indices + i, sizeof pair);
        pair &= (uint64_t)keep << 32 | keep;
        result[i] = base[(uint32_t)pair];
        result[i + 1] = base[pair >> 32];
    }
    return result;
#endif
}

// Lane 0 everywhere for one problem; each lane in its place for a batch.
ALWAYS_INLINE pack OWN(spread)(const swr_lanes *values, bool batch) {
    REAL lanes[WIDTH];
    pack result;
    for (int lane = 0; lane < WIDTH; lane++) lanes[lane] = (REAL)values->lane[batch ? lane : 0];
    EACH_PART result.parts[part] = OWN(load)(lanes, 0, part);
    return result;
}

ALWAYS_INLINE REAL OWN(sum_across)(pack value) {
    vec sum = {0};
    REAL lanes[VECTOR_LANES];
    EACH_PART sum += value.parts[part];
    OWN(store)(lanes, 0, 0, sum);
#pragma GCC unroll 4
    for (int half = VECTOR_LANES / 2; half; half /= 2)
        for (int i = 0; i < half; i++) lanes[i] += lanes[i + half];
    return lanes[0];
}

// The reverse of spreading: adds to lane 0, or to each lane.
ALWAYS_INLINE void OWN(collect)(pack value, bool batch, swr_lanes *sums) {
    REAL lanes[WIDTH];
    EACH_PART OWN(store)(lanes, 0, part, value.parts[part]);
    if (!batch) sums->lane[0] += OWN(sum_across)(value);
    for (int lane = 0; batch && lane < WIDTH; lane++) sums->lane[lane] += lanes[lane];
}

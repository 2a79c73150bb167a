/* What the kernels that walk share. The host defines:
 *
 *   D           the number of generators
 *   BITS        32 or 64, the width of a word
 *   one of COUNT, FIRST, LENGTHS and ROWS, the consumer
 *   MODULO      for the reference kernel's modulo step
 *   PRUNED      if the tuned kernel has linear bounds to check
 *
 * The element and the generators are data, so one program serves every problem of its shape.
 */

#if BITS == 32
typedef uint word;
#else
typedef ulong word;
#endif

/* A position has at most this many coefficients. */
#define LEVELS (D > 1 ? D - 1 : 1)

/* An array stays in registers only if every index is a constant, so loops over levels are unrolled
 * and test the level inside. Past 16 generators the state would not fit, and they are plain loops. */
#if D <= 16
#define UNROLL _Pragma("unroll")
#define FROM(known, otherwise) (otherwise)
#define ONLY_IF(condition) if (!(condition)) continue
#else
#define UNROLL _Pragma("nounroll")
#define FROM(known, otherwise) (known)
#define ONLY_IF(condition) if (!(condition)) break
#endif

/* Work-item `lane` of `lanes` has its fields `lanes` apart, so that neighbours touch neighbouring words. */
#define FIELD(index) state[(index) * lanes + lane]
/* One more than the coefficients of the position; written back as 0 when the slice is finished. */
#define DEPTH 0
/* The rows that this launch accepted, and those that it tested. */
#define PRODUCED 1
#define TESTED 2
/* One more than the steps that it took. The host writes 0, so it can tell a work-item that never ran. */
#define STEPS 3
#define POSITION 4
/* One more than the coefficients of the bound, or 0 for no bound. */
#define BOUND_DEPTH (POSITION + LEVELS)
#define BOUND (BOUND_DEPTH + 1)

#define ARGUMENTS                                                                                  \
    global word *state, uint lanes, uint steps, constant word *constants, constant long *linear_bounds,   \
        global const word *reachability, global word *rows, global uint *bins, uint capacity, uint copies

/* floor(x / divisor), where reciprocal is floor((2^BITS - 1) / divisor).
 * The estimate falls short of x / divisor by less than one, so one correction is enough. */
INLINE word divide(word x, word divisor, word reciprocal, word *remainder)
{
    word quotient = mul_hi(x, reciprocal);
    word rest = x - quotient * divisor;
    bool short_by_one = rest >= divisor;
    *remainder = short_by_one ? rest - divisor : rest;
    return quotient + short_by_one;
}

#define OVER_ROW(name, first, next)                                                                \
    INLINE word name(const word *a)                                                                \
    {                                                                                              \
        word result = first;                                                                       \
        UNROLL for (int i = 0; i < D; i++) result = next;                                          \
        return result;                                                                             \
    }
OVER_ROW(row_len, 0, result + a[i])
OVER_ROW(row_max, 0, max(result, a[i]))
OVER_ROW(row_min, a[0], min(result, a[i]))
OVER_ROW(row_support, 0, result + (a[i] != 0))

/* CONSUME(a) takes a factorization.
 * For LENGTHS, `capacity` is the number of bins and constants[1] the length of the first. */
#if defined(COUNT)
#define CONSUME(a) tested++, produced += accept(a)
#elif defined(LENGTHS)
#define CONSUME(a)                                                                                 \
    tested++;                                                                                      \
    if (accept(a)) {                                                                               \
        atomic_inc(bins + (lane % copies) * capacity + (uint)(row_len(a) - constants[1]));         \
        produced++;                                                                                \
    }
#else
#define CONSUME(a)                                                                                 \
    tested++;                                                                                      \
    if (accept(a)) {                                                                               \
        UNROLL for (int k = 0; k < D; k++) rows[(produced * D + k) * lanes + lane] = a[k];         \
        produced++;                                                                                \
    }
#endif

/* Without room for a row, the work-item must wait for the host. */
INLINE bool has_room(uint produced, uint capacity)
{
#if defined(COUNT) || defined(LENGTHS)
    return true;
#else
    return produced < capacity;
#endif
}

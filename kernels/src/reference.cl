/* nextCandidate from T. Barron, arXiv:2405.07989, as in core/src/walk/reference.rs.
 *
 * constants: n, the shortest length, the modulo step, then each generator and its reciprocal.
 */

#define ELEMENT constants[0]
#define MODULUS constants[2]
#define GENERATOR(i) constants[3 + 2 * (i)]
#define RECIPROCAL(i) constants[4 + 2 * (i)]

/* Sets a[target] to the least value that reaches n, and returns whether it does so exactly. */
INLINE bool solve(word *a, int target, constant word *constants)
{
    word rest = ELEMENT, remainder;
    UNROLL for (int i = 0; i < D; i++) rest -= i < target ? a[i] * GENERATOR(i) : 0;
    word least = divide(rest, GENERATOR(target), RECIPROCAL(target), &remainder) + (remainder != 0);
    UNROLL for (int i = 0; i < D; i++) a[i] = i == target ? least : a[i];
    return remainder == 0;
}

/* Whether the first `depth` coefficients are lexicographically at most the bound's. */
INLINE bool reached(const word *a, const word *bound, int depth)
{
    bool at_most = depth >= 0;
    UNROLL for (int i = D - 2; i >= 0; i--) at_most = i < depth && a[i] != bound[i] ? a[i] < bound[i] : at_most;
    return at_most;
}

kernel void search(ARGUMENTS)
{
    const uint lane = get_global_id(0);
    if (lane >= lanes) return;

    word a[D], bound[LEVELS];
    const int depth = (int)FIELD(DEPTH) - 1, bound_depth = (int)FIELD(BOUND_DEPTH) - 1;
    UNROLL for (int i = 0; i < D; i++) a[i] = 0;
    UNROLL for (int i = 0; i < LEVELS; i++) bound[i] = FIELD(BOUND + i);

    bool valid = solve(a, 0, constants), seeking = true;
    UNROLL for (int i = 0; i < D - 1; i++) {
        seeking = seeking && i < depth && a[i] > FIELD(POSITION + i);
        if (seeking) {
            a[i] = FIELD(POSITION + i);
            valid = solve(a, i + 1, constants);
        }
    }

    bool done = reached(a, bound, bound_depth);
    uint produced = 0, tested = 0, taken = 0;
    for (; !done && taken < steps && has_room(produced, capacity); taken++) {
        if (valid) {
            CONSUME(a);
        }
        int rightmost = -1;
        UNROLL for (int i = 0; i < D - 1; i++) rightmost = a[i] != 0 ? i : rightmost;
        done = rightmost < 0;
        if (!done) {
            word fall = 1;
#ifdef MODULO
            if (valid && rightmost == D - 2) fall = MODULUS;
#endif
            a[D - 1] = 0;
            UNROLL for (int i = 0; i < D - 1; i++) a[i] -= i == rightmost ? min(fall, a[i]) : 0;
            valid = solve(a, rightmost + 1, constants);
            done = reached(a, bound, bound_depth);
        }
    }

    FIELD(DEPTH) = done ? 0 : D;
    FIELD(PRODUCED) = produced;
    FIELD(TESTED) = tested;
    FIELD(STEPS) = taken + 1;
    UNROLL for (int i = 0; i < D - 1; i++) FIELD(POSITION + i) = a[i];
}

// What becomes of a row's sum, in one fused step: the teleport is added, the score and its scaled copy are
// stored, and the change, the dangling mass and the dot products of Anderson acceleration are taken.
typedef struct {
    const REAL *in, *scale, *scaled, *values, *terms[2], *residual, *relax;
    REAL *out, *next, *change;
    const int32_t *indices;
    int64_t rows;
    uint32_t keep; // the bits of an index that count
    int term_count;
    bool keep_dangling, relaxes;
    REAL damping, over_relaxation;
    pack factors[2], constant;
} context;

typedef struct {
    pack change, mass, total;
} tally;

// A value that a row has once, for all the lanes of a batch.
ALWAYS_INLINE vec OWN(of_row)(const REAL *values, int64_t row, bool batch, int part) {
    return batch ? OWN(splat)(values[row]) : OWN(load)(values, row, part);
}

// A shift, since GCC 12 crashes on the comparison for SSE2.
ALWAYS_INLINE vec OWN(if_dangling)(vec value, vec scale) {
    return OWN(keep)(value, (OWN(bits))scale >> (8 * sizeof(REAL) - 1));
}

// Which lanes of the pack at `row` are rows. The slots past them keep what they have.
ALWAYS_INLINE OWN(bits) OWN(live)(int64_t rows, int64_t row, int part) {
    OWN(bits) live = {0};
    for (int i = 0; i < VECTOR_LANES; i++) live[i] = -(row + part * VECTOR_LANES + i < rows);
    return live;
}

// The new scores at `row` are slope * sum + rest.
typedef struct {
    pack old, slope, rest;
} OWN(line);

// In place, the old score is taken from its scaled copy, so that no sweep but the last has to store it.
ALWAYS_INLINE OWN(line) OWN(prepare)(const context *c, int64_t row, bool batch, bool in_place) {
    int64_t at = batch ? row * WIDTH : row;
    OWN(line) line;
    EACH_PART {
        vec scale = OWN(of_row)(c->scale, row, batch, part), slope = OWN(splat)(c->damping),
            y = c->constant.parts[part];
        vec x = in_place ? OWN(load)(c->scaled, at, part) / scale : OWN(load)(c->in, at, part);
        if (c->residual) y += OWN(load)(c->residual, at, part);
        if (c->term_count) y += c->factors[0].parts[part] * OWN(load)(c->terms[0], at, part);
        if (c->term_count > 1) y += c->factors[1].parts[part] * OWN(load)(c->terms[1], at, part);
        if (c->keep_dangling) y += OWN(if_dangling)(slope * x, scale);
        if (c->relaxes) {
            vec relax = OWN(splat)(1 + c->over_relaxation);
            if (c->relax) relax *= OWN(of_row)(c->relax, row, batch, part);
            slope *= relax;
            y = relax * y + (1 - relax) * x;
        }
        line.old.parts[part] = x;
        line.slope.parts[part] = slope;
        line.rest.parts[part] = y;
    }
    return line;
}

ALWAYS_INLINE void OWN(commit)(const context *c, int64_t row, bool batch, pack old, pack result, tally *t) {
    int64_t at = batch ? row * WIDTH : row;
    EACH_PART {
        vec y = result.parts[part], change = y - old.parts[part],
            scale = OWN(of_row)(c->scale, row, batch, part);
        vec scaled = y * scale, stored = y;
        if (!batch && __builtin_expect(row + WIDTH > c->rows, 0)) {
            OWN(bits) live = OWN(live)(c->rows, row, part);
            y = OWN(keep)(y, live);
            change = OWN(keep)(change, live);
            stored = y + OWN(keep)(OWN(load)(c->in, at, part), ~live);
            // Other threads are reading the slot that padding points to.
            for (int i = 0; i < VECTOR_LANES; i++)
                if (live[i]) c->next[at + part * VECTOR_LANES + i] = scaled[i];
        } else {
            OWN(store)(c->next, at, part, scaled);
        }
        if (c->out) OWN(store)(c->out, at, part, stored);
        if (c->change) OWN(store)(c->change, at, part, change);
        t->change.parts[part] += OWN(magnitude)(change);
        t->mass.parts[part] += OWN(if_dangling)(y, scale);
        t->total.parts[part] += y;
    }
}

ALWAYS_INLINE void OWN(finish)(const context *c, int64_t row, bool batch, bool in_place, pack sum, tally *t) {
    OWN(line) line = OWN(prepare)(c, row, batch, in_place);
    EACH_PART line.rest.parts[part] += line.slope.parts[part] * sum.parts[part];
    OWN(commit)(c, row, batch, line.old, line.rest, t);
}

ALWAYS_INLINE void OWN(flush)(tally t, bool batch, swr_partial *partial) {
    swr_lanes mass;
    for (int lane = 0; lane < (batch ? WIDTH : 1); lane++) mass.lane[lane] = 0;
    OWN(collect)(t.change, batch, &partial->change);
    OWN(collect)(t.total, batch, &partial->total);
    OWN(collect)(t.mass, batch, &mass);
    for (int lane = 0; lane < (batch ? WIDTH : 1); lane++) swr_sum_add(&partial->mass[lane], mass.lane[lane]);
}

static void OWN(prime)(const swr_pass *pass, int64_t first, int64_t end, swr_partial *partial) {
    const swr_combination *start = pass->anderson ? &pass->anderson->start : NULL;
    const REAL *scales = pass->scale, *terms[SWR_MOST_TERMS] = {pass->in};
    REAL *scaled = pass->scaled, *in = start && !pass->in_place ? start->out->data : NULL;
    bool batch = pass->step->in->lanes > 1;
    int count = start ? start->count : 1;
    int64_t rows = pass->matrix->rows;
    pack factors[SWR_MOST_TERMS], constant = start ? OWN(spread)(&start->constant, batch) : (pack){0};
    EACH_PART factors[0].parts[part] = OWN(splat)(1);
    for (int i = 0; start && i < count; i++) {
        factors[i] = OWN(spread)(&start->factors[i], batch);
        terms[i] = start->vectors[i]->data;
    }
    for (int64_t row = first; row < end;) {
        tally t = {0};
        for (int64_t stop = MIN(row + SWR_STRIP_ROWS, end); row < stop; row += batch ? 1 : WIDTH) EACH_PART {
                int64_t at = batch ? row * WIDTH : row;
                vec x = constant.parts[part], scale = OWN(of_row)(scales, row, batch, part);
                for (int i = 0; i < count; i++) x += factors[i].parts[part] * OWN(load)(terms[i], at, part);
                OWN(store)(scaled, at, part, x * scale);
                if (batch ? row >= rows : row + WIDTH > rows)
                    x = batch ? (vec){0} : OWN(keep)(x, OWN(live)(rows, row, part));
                if (in) OWN(store)(in, at, part, x);
                t.mass.parts[part] += OWN(if_dangling)(x, scale);
                t.total.parts[part] += x;
            }
        OWN(flush)(t, batch, partial);
    }
}

// Combinations and dot products. Whole packs go through the vector unit; only one problem can have a tail.
static void OWN(combine)(const swr_combination *c, int64_t first, int64_t end) {
    bool batch = c->out->lanes > 1;
    pack factors[SWR_MOST_TERMS], constant = OWN(spread)(&c->constant, batch);
    const REAL *terms[SWR_MOST_TERMS];
    REAL *out = c->out->data;
    int count = c->count;
    for (int i = 0; i < count; i++) {
        factors[i] = OWN(spread)(&c->factors[i], batch);
        terms[i] = c->vectors[i]->data;
    }
    vec floor = OWN(splat)(c->clip ? 0 : -INFINITY);
    int64_t at = first;
    for (; at + WIDTH <= end; at += WIDTH) {
        pack sum = constant;
        for (int i = 0; i < count; i++)
            EACH_PART sum.parts[part] += factors[i].parts[part] * OWN(load)(terms[i], at, part);
        EACH_PART OWN(store)(out, at, part, OWN(keep)(sum.parts[part], ~(sum.parts[part] < floor)));
    }
    for (; at < end; at++) {
        REAL sum = constant.parts[0][0];
        for (int i = 0; i < count; i++) sum += factors[i].parts[0][0] * terms[i][at];
        out[at] = sum < floor[0] ? 0 : sum;
    }
}

static void OWN(dots)(const swr_vector *vector, int count, const swr_vector *const *others, int64_t first,
                      int64_t end, swr_lanes *dots) {
    const REAL *own = vector->data;
    for (int i = 0; i < count; i++) {
        const REAL *other = others[i]->data;
        pack even = {0}, odd = {0};
        int64_t at = first;
        for (; at + WIDTH + WIDTH <= end; at += WIDTH + WIDTH) EACH_PART {
                even.parts[part] += OWN(load)(own, at, part) * OWN(load)(other, at, part);
                odd.parts[part] += OWN(load)(own, at + WIDTH, part) * OWN(load)(other, at + WIDTH, part);
            }
        EACH_PART even.parts[part] += odd.parts[part];
        OWN(collect)(even, vector->lanes > 1, &dots[i]);
        for (; at < end; at++) dots[i].lane[at % vector->lanes] += own[at] * other[at];
    }
}

#include "formats/readers/members.h"

// In rising order of how surely the name means a graph.
typedef enum { HIDDEN, EXTRA, JSON, NODES, PROPERTIES, TABLE, EDGES, WHOLE, ROLES } role;

swr_span swr_name_extension(swr_span name) {
    const char *dot = name.size ? memrchr(name.data, '.', name.size) : NULL;
    return dot ? swr_span_between(dot + 1, name.data + name.size) : swr_span_of("");
}

swr_span swr_plain_name(swr_span path) {
    const char *slash = path.size ? memrchr(path.data, '/', path.size) : NULL;
    swr_span name = slash ? swr_span_between(slash + 1, path.data + path.size) : path,
             extension = swr_name_extension(name);
    if (swr_span_among(extension, "gz zst xz bz2")) name.size -= extension.size + 1;
    return name;
}

static swr_span stem_of(swr_span name) {
    size_t extension = swr_name_extension(name).size;
    return (swr_span){name.data, name.size - (extension ? extension + 1 : 0)};
}

static role role_of(swr_span path) {
    swr_span name = swr_plain_name(path), extension = swr_name_extension(name), stem = stem_of(name),
             rest = name, first = swr_span_cut(&rest, '.');
    if (!name.size || name.data[0] == '.' || swr_span_among(name, "_SUCCESS _temporary _logs Thumbs.db") ||
        memmem(path.data, path.size, "__MACOSX/", 9))
        return HIDDEN;
    if (swr_span_starts(name, "readme") ||
        swr_span_among(first, "license licence copying citation credits notes requirements meta ent rel") ||
        swr_span_among(extension, "md html pdf png jpg crc md5 md5sums sha256 offsets obl bib doc docx py "
                                  "ipynb r sh java c cpp yml yaml toml"))
        return EXTRA;
    // OGB and TU keep much else beside the arcs.
    if (swr_span_is(name, "edge.csv") || (swr_span_ends(name, "_A.txt") && name.data[name.size - 5] == 'A'))
        return EDGES;
    if (swr_span_is(extension, "json")) return JSON;
    if (swr_span_is(extension, "properties")) return PROPERTIES;
    if (swr_span_among(extension, "v nodes") || swr_span_ends(stem, "nodes") ||
        swr_span_ends(stem, "vertices"))
        return NODES;
    if (swr_span_starts(name, "out.") ||
        swr_span_among(extension, "mtx gml graphml gexf net paj graph metis gr e swr"))
        return WHOLE;
    return swr_span_is(extension, "edges") || swr_span_ends(stem, "edges") || swr_span_ends(stem, "links") ||
                   swr_span_ends(stem, "relationships") || swr_span_is(extension, "cites")
               ? EDGES
               : TABLE;
}

// As part-00001 and part-00002 are, or xaa and xab.
static bool are_siblings(swr_span a, swr_span b) {
    if (a.size == b.size && a.size > 2 && !swr_name_extension(a).size &&
        memcmp(a.data, b.data, a.size - 2) == 0)
        return true;
    for (;; a = swr_span_after(a, 1), b = swr_span_after(b, 1)) {
        while (a.size && swr_is_digit(a.data[0])) a = swr_span_after(a, 1);
        while (b.size && swr_is_digit(b.data[0])) b = swr_span_after(b, 1);
        if (!a.size || !b.size || a.data[0] != b.data[0]) return a.size + b.size == 0;
    }
}

static swr_span name_at(const swr_bundle *bundle, int64_t member) {
    return swr_plain_name(swr_strings_at(&bundle->names, member));
}

// Of several whole graphs, the main one gives its name to the rest, as SuiteSparse's a.mtx does to a_b.mtx.
static swr_status settle_parts(const swr_bundle *bundle, role best, swr_members *m, swr_error *error) {
    int64_t main = m->parts.items[0];
    for (int64_t i = 1; best == WHOLE && i < m->parts.count; i++)
        if (name_at(bundle, m->parts.items[i]).size < name_at(bundle, main).size) main = m->parts.items[i];
    swr_span name = name_at(bundle, main), stem = stem_of(name);
    for (int64_t i = 0; i < m->parts.count; i++) {
        swr_span other = name_at(bundle, m->parts.items[i]);
        bool extra = other.size > name.size && memcmp(other.data, stem.data, stem.size) == 0 &&
                     other.data[stem.size] == '_';
        bool part = are_siblings(name, other) ||
                    (!bundle->archive && swr_span_equal(swr_name_extension(name), swr_name_extension(other)));
        if (m->parts.items[i] != main && !(best == WHOLE ? extra : part))
            return REFUSE("it holds \"%.*s\" and \"%.*s\", and it is not clear which is the graph; %s the "
                          "files that make it",
                          SHOWN(name), SHOWN(other), bundle->archive ? "unpack it, and name" : "name");
    }
    for (int64_t i = 1; !bundle->archive && i < m->parts.count; i++) {
        swr_span first = swr_strings_at(&bundle->names, m->parts.items[0]),
                 own = swr_strings_at(&bundle->names, m->parts.items[i]);
        if ((swr_span_has(first, '/') || swr_span_has(own, '/')) && !are_siblings(first, own))
            return REFUSE("it holds \"%.*s\" and \"%.*s\", and it is not clear which is the graph; name the "
                          "files that make it",
                          SHOWN(first), SHOWN(own));
    }
    if (best == WHOLE) m->parts.items[0] = main;
    if (best == WHOLE) m->parts.count = 1;
    return SWR_OK;
}

swr_status swr_choose_members(const swr_bundle *bundle, swr_members *m, swr_notes *notes, swr_error *error) {
    int64_t count = swr_strings_count(&bundle->names), counts[ROLES] = {0};
    role best = HIDDEN;
    m->nodes = m->properties = -1;
    for (int64_t i = 0; i < count; i++) {
        role own = role_of(swr_strings_at(&bundle->names, i));
        if (swr_span_among(swr_strings_at(&bundle->names, i), "[Content_Types].xml META-INF/manifest.xml"))
            return REFUSE("this is a document, or a kind of spreadsheet that is not read; save the table as "
                          ".xlsx or CSV");
        best = MAX(best, own);
        counts[own]++;
    }
    if (best < TABLE && ((best != NODES && best != JSON) || counts[best] > 1))
        return REFUSE("it holds no file that could be a graph");
    for (int64_t i = 0; i < count; i++)
        if (role_of(swr_strings_at(&bundle->names, i)) == best) PUSH(m->parts, i);
    TRY(settle_parts(bundle, best, m, error));
    swr_span main = name_at(bundle, m->parts.items[0]);
    if (m->parts.count == 1)
        swr_note(notes, "the graph is read from %.*s", SHOWN(main));
    else
        swr_note(notes, "the graph is read from %" PRId64 " parts", m->parts.count);
    for (int64_t i = 0, passed = 0; i < count; i++) {
        role own = role_of(swr_strings_at(&bundle->names, i));
        bool paired = swr_span_equal(stem_of(name_at(bundle, i)), stem_of(main));
        if (own == best) continue;
        if (own == PROPERTIES && paired)
            m->properties = i;
        else if (own == NODES && (best == WHOLE ? paired : counts[NODES] == 1))
            m->nodes = i;
        else if (own >= NODES && passed++ < 4)
            swr_note(notes, "%.*s is passed over", SHOWN(name_at(bundle, i)));
    }
    if (m->nodes >= 0) swr_note(notes, "its nodes are read from %.*s", SHOWN(name_at(bundle, m->nodes)));
    return SWR_OK;
}

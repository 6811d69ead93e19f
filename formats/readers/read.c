// From paths to a graph: folders and archives are opened, companions found, and each part read.
#include "formats/binary/binary.h"
#include "formats/readers/members.h"
#include "formats/readers/reader.h"

#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_PROPERTY_BYTES = 1 << 16 };

static swr_status read_properties(swr_bytes **given, char **properties, swr_error *error) {
    SCOPED_BYTES *bytes = TAKE(*given);
    size_t got;
    NEW_ZEROED(*properties, MOST_PROPERTY_BYTES + 1);
    return swr_bytes_read(bytes, *properties, MOST_PROPERTY_BYTES, &got, error);
}

swr_status swr_read_node_list(swr_builder *builder, swr_bytes **bytes, const char *name, char delimiter,
                              swr_error *error) {
    SCOPED_TABLE table = {0};
    swr_status status = swr_table_open(&table, bytes, builder->options.encoding, SWR_MOST_FIELDS, error);
    if (delimiter) table.dialect.delimiter = delimiter;
    if (status == SWR_OK) status = swr_read_nodes(builder, &table, error);
    return swr_end_text(builder, &table.text, name, status, error);
}

static swr_status open_path(const char *path, swr_bytes **bytes, swr_error *error) {
    swr_status status = swr_bytes_open(path, bytes, error);
    return swr_text_locate(NULL, path, status == SWR_OK ? swr_bytes_decompress(bytes, error) : status, error);
}

static swr_status open_member(swr_bundle *bundle, int64_t member, char name[PATH_MAX], swr_bytes **bytes,
                              swr_error *error) {
    snprintf(name, PATH_MAX, "%s/%s", strcmp(bundle->path, "-") == 0 ? "standard input" : bundle->path,
             swr_strings_at(&bundle->names, member).data);
    return swr_text_locate(NULL, name, swr_bundle_open(bundle, member, bytes, error), error);
}

// OGB gives the count of its nodes, which are numbered from 0, in a file beside the arcs.
static swr_status read_node_count(swr_builder *builder, swr_bundle *bundle, int64_t arcs, swr_error *error) {
    SCOPED_BYTES *bytes = NULL;
    char name[PATH_MAX];
    swr_span path = swr_strings_at(&bundle->names, arcs), own = swr_plain_name(path), head;
    int64_t count;
    snprintf(name, sizeof name, "%.*snum-node-list%s", (int)(own.data - path.data), path.data,
             own.data + MIN(own.size, 4));
    int64_t member = swr_span_is(own, "edge.csv") ? swr_bundle_find(bundle, name) : -1;
    if (member < 0) return SWR_OK;
    TRY(open_member(bundle, member, name, &bytes, error));
    TRY(swr_bytes_peek(bytes, &head, error));
    swr_span line = swr_span_cut(&head, '\n');
    if (head.size || !swr_parse_count(swr_span_cut(&line, '\r'), &count))
        return REFUSE("%.200s: it should hold one count; a set of several graphs is not read", name);
    return swr_builder_declare_range(builder, 0, count, error);
}

// A table of nodes may be known only by its header.
static swr_status find_node_table(swr_bundle *bundle, swr_members *m, swr_error *error) {
    for (int i = 0; m->nodes < 0 && m->parts.count == 2 && i < 2; i++) {
        SCOPED_BYTES *bytes = NULL;
        swr_span head;
        TRY(swr_bundle_open(bundle, m->parts.items[i], &bytes, error));
        TRY(swr_bytes_peek(bytes, &head, error));
        if (!swr_span_starts(head, "id,label") && !swr_span_starts(head, "id,name")) continue;
        m->nodes = m->parts.items[i];
        m->parts.items[0] = m->parts.items[!i];
        m->parts.count = 1;
    }
    return SWR_OK;
}

static swr_status read_bundle(swr_builder *builder, swr_bundle *bundle, swr_error *error) {
    SCOPED swr_members members = {0}; // its list stands first
    SCOPED char *properties = NULL;
    SCOPED_BYTES *bytes = NULL;
    char name[PATH_MAX];
    if (swr_bundle_find(bundle, "xl/workbook.xml") >= 0) return swr_read_workbook(builder, bundle, error);
    if (bundle->archive && swr_strings_count(&bundle->names) > 1 &&
        swr_span_ends(swr_strings_at(&bundle->names, 0), ".npy"))
        return swr_text_locate(NULL, bundle->path, swr_read_npz(builder, bundle, error), error);
    TRY(swr_text_locate(NULL, bundle->path, swr_choose_members(bundle, &members, &builder->notes, error),
                        error));
    TRY(swr_text_locate(NULL, bundle->path, find_node_table(bundle, &members, error), error));
    TRY(read_node_count(builder, bundle, members.parts.items[0], error));
    if (members.properties >= 0) {
        TRY(open_member(bundle, members.properties, name, &bytes, error));
        TRY(read_properties(&bytes, &properties, error));
    }
    for (int64_t i = 0; i < members.parts.count; i++) {
        TRY(open_member(bundle, members.parts.items[i], name, &bytes, error));
        TRY(swr_read_part(builder, &bytes, name, properties, error));
    }
    if (members.nodes < 0) return SWR_OK;
    TRY(open_member(bundle, members.nodes, name, &bytes, error));
    return swr_read_node_list(builder, &bytes, name, 0, error);
}

// Whether there is a file like `path`, with another extension.
static bool find_sibling(const char *path, const char *extension, char sibling[PATH_MAX]) {
    swr_span name = swr_plain_name(swr_span_of(path)), own = swr_name_extension(name);
    int stem = (int)(name.data + name.size - path - (own.size ? own.size + 1 : 0));
    const char *const compressions[] = {name.data + name.size, ""};
    for (int i = 0; i < COUNT_OF(compressions); i++) {
        snprintf(sibling, PATH_MAX, "%.*s.%s%s", stem, path, extension, compressions[i]);
        if (access(sibling, F_OK) == 0) return true;
    }
    return false;
}

static bool has_extension(const char *path, const char *extensions) {
    return swr_span_among(swr_name_extension(swr_plain_name(swr_span_of(path))), extensions);
}

// LDBC and WebGraph keep a graph in several files, and any of them may be named.
static const char *main_file(const char *path, char found[PATH_MAX]) {
    if (has_extension(path, "v properties") && find_sibling(path, "e", found)) return found;
    if (has_extension(path, "properties") && find_sibling(path, "graph", found)) return found;
    snprintf(found, PATH_MAX, "%s.graph", path);
    return access(path, F_OK) != 0 && access(found, F_OK) == 0 ? found : path;
}

swr_status swr_read_path(swr_builder *builder, const char *path, swr_error *error) {
    SCOPED_BUNDLE bundle = {0};
    SCOPED_BYTES *bytes = NULL, *other = NULL;
    SCOPED char *properties = NULL;
    char sibling[PATH_MAX];
    struct stat status;
    swr_span head;
    if (strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        TRY(swr_text_locate(NULL, path, swr_bundle_from_folder(&bundle, path, error), error));
        return read_bundle(builder, &bundle, error);
    }
    TRY(open_path(path, &bytes, error));
    TRY(swr_bytes_peek(bytes, &head, error));
    if (swr_is_archive(head)) {
        TRY(swr_text_locate(NULL, path, swr_bundle_from_archive(&bundle, path, &bytes, error), error));
        return read_bundle(builder, &bundle, error);
    }
    const char *format = builder->options.format ? builder->options.format : "";
    bool ldbc = (has_extension(path, "e") && !*format) || strcmp(format, "ldbc") == 0;
    if ((ldbc || has_extension(path, "graph") || strcmp(format, "bv") == 0) &&
        find_sibling(path, "properties", sibling)) {
        TRY(open_path(sibling, &other, error));
        TRY(read_properties(&other, &properties, error));
    }
    TRY(swr_read_part(builder, &bytes, path, properties, error));
    if (!ldbc) return SWR_OK;
    if (!find_sibling(path, "v", sibling)) {
        swr_note(&builder->notes, "there is no .v file beside it, so any isolated nodes are missing");
        return SWR_OK;
    }
    TRY(open_path(sibling, &other, error));
    return swr_read_node_list(builder, &other, sibling, 0, error);
}

swr_status swr_read_more_nodes(swr_builder *builder, swr_error *error) {
    SCOPED_BYTES *bytes = NULL;
    int64_t before = builder->declared.count;
    TRY(open_path(builder->options.nodes_path, &bytes, error));
    TRY(swr_read_node_list(builder, &bytes, builder->options.nodes_path, 0, error));
    builder->declared_late = builder->declared.count - before;
    return SWR_OK;
}

// A crawl in WebGraph's codes has under 20 arcs to a byte. The size of a pipe or a folder is not known.
static int64_t budget_for(const char *const *paths, int64_t count) {
    enum { FREE_ARCS = 1 << 24, ARCS_A_BYTE = 256 };
    int64_t budget = FREE_ARCS;
    for (int64_t i = 0; i < count; i++) {
        char found[PATH_MAX];
        struct stat status;
        if (!paths[i] || stat(main_file(paths[i], found), &status) != 0 || !S_ISREG(status.st_mode))
            return INT64_MAX;
        budget += ARCS_A_BYTE * status.st_size;
    }
    return budget;
}

swr_status swr_graph_read_parts(const char *const *paths, int64_t count, const swr_graph_options *options,
                                swr_graph **graph, swr_error *error) {
    if (!paths || count < 1 || !graph)
        return REFUSE("reading a graph needs a path and a place for the graph");
    *graph = NULL;
    SCOPED_BUILDER *builder = NULL;
    CLEANUP(swr_dictionary_free) swr_dictionary seen = {0};
    TRY(swr_builder_create(options, &builder, error));
    builder->budget = budget_for(paths, count);
    for (int64_t i = 0; i < count; i++) {
        char found[PATH_MAX];
        int32_t number;
        if (!paths[i]) return REFUSE("a graph's path is NULL");
        if (count == 1 && swr_can_map(paths[i], &builder->options))
            return swr_text_locate(NULL, paths[i],
                                   swr_binary_open(paths[i], &builder->options, NULL, graph, error), error);
        // Both files of a pair lead to one main file, which must be read only once.
        const char *path = main_file(paths[i], found);
        int64_t before = swr_strings_count(&seen.strings);
        TRY(swr_dictionary_add(&seen, swr_span_of(path), &number, error));
        if (number == before || (path == paths[i] && !has_extension(path, "e graph")))
            TRY(swr_read_path(builder, path, error));
    }
    if (builder->options.nodes_path) TRY(swr_read_more_nodes(builder, error));
    return swr_text_locate(NULL, paths[0], swr_builder_finish(builder, graph, error), error);
}

swr_status swr_graph_read(const char *path, const swr_graph_options *options, swr_graph **graph,
                          swr_error *error) {
    return swr_graph_read_parts(&path, 1, options, graph, error);
}

// Building a .swr together. Each process reads its share of the parts, sends every arc to the process that
// has its target's row, and writes its own band of the file. None holds all the arcs.
#include "formats/readers/members.h"
#include "formats/readers/reader.h"
#include "host/cli/fingerprint.h"
#include "host/mpi/cluster.h"

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUCKETS = 1 << 16, ROUND_ARCS = 1 << 20, PIECE_BYTES = 1 << 28 };

typedef struct {
    const swr_settings *settings;
    swr_band band;
    swr_builder *builder;
    swr_strings parts;
    swr_arc_runs read, received;
    swr_id_set ids;
    int64_t bucket_rows;
    int *owners; // of each bucket of rows
    int32_t first_row, rows;
    int flags, has_weights;
    swr_csr own;
    MPI_File file;
    char temporary[PATH_MAX];
} conversion;

static void release_received(void *owner) {
    swr_arc_runs *runs = owner;
    for (; runs->count; runs->count--) {
        free(runs->items[runs->count - 1].arcs);
        free(runs->items[runs->count - 1].weights);
    }
}

static void conversion_free(conversion *c) {
    swr_builder_destroy(&c->builder);
    swr_strings_free(&c->parts);
    release_received(&c->received);
    free(c->read.items);
    free(c->received.items);
    swr_id_set_free(&c->ids);
    free(c->owners);
    swr_csr_free(&c->own);
    if (*c->temporary) unlink(c->temporary);
}

static swr_status list_parts(conversion *c, const char *path, swr_error *error) {
    SCOPED_BUNDLE folder = {0};
    SCOPED swr_members members = {0};
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return swr_strings_add(&c->parts, swr_span_of(path), error);
    TRY(swr_text_locate(NULL, path, swr_bundle_from_folder(&folder, path, error), error));
    TRY(swr_text_locate(NULL, path, swr_choose_members(&folder, &members, &c->builder->notes, error), error));
    if (members.nodes >= 0)
        return REFUSE("%s has a file of nodes, which cannot be distributed; name only the parts", path);
    for (int64_t i = 0; i < members.parts.count; i++) {
        char part[2 * PATH_MAX];
        snprintf(part, sizeof part, "%s/%s", path,
                 swr_strings_at(&folder.names, members.parts.items[i]).data);
        TRY(swr_strings_add(&c->parts, swr_span_of(part), error));
    }
    return SWR_OK;
}

// Only one process reads a part, so they are compared by their names and sizes.
static swr_status agree_on_parts(const conversion *c, swr_error *error) {
    const swr_graph_options *o = &c->settings->graph;
    const char *columns[] = {o->from_column, o->to_column, o->weight_column, o->encoding};
    const int flags[] = {o->header,  o->comments,        o->delimiter,  o->unweighted, o->undirected,
                         o->reverse, o->duplicates_once, o->drop_loops, o->id_range};
    uint64_t hash = swr_hash_bytes(0, flags, sizeof flags);
    for (int i = 0; i < COUNT_OF(columns); i++)
        hash = swr_hash_text(swr_span_of(columns[i] ? columns[i] : ""), hash);
    for (int64_t i = 0; i < o->where_count; i++) hash = swr_hash_text(swr_span_of(o->where[i]), hash);
    TRY(swr_agree(c->settings, "their options", hash, error));
    for (int64_t i = 0; i < swr_strings_count(&c->parts); i++) {
        swr_span path = swr_strings_at(&c->parts, i);
        struct stat status;
        hash = swr_hash_text(swr_plain_name(path),
                             hash + (uint64_t)(stat(path.data, &status) == 0 ? status.st_size : -1));
    }
    return swr_agree(c->settings, "the parts", hash, error);
}

static swr_status read_parts(conversion *c, swr_error *error) {
    swr_graph_options options = c->settings->graph;
    options.id_range = true;
    if (!options.format) options.format = "edges";
    if (!swr_span_among(swr_span_of(options.format), "edges csv tsv"))
        return REFUSE("--input-format %s cannot be distributed; the parts must be edge lists",
                      options.format);
    TRY(swr_builder_create(&options, &c->builder, error));
    for (int64_t i = 0; i < c->settings->arguments.count; i++)
        TRY(list_parts(c, c->settings->arguments.items[i], error));
    TRY(agree_on_parts(c, error));
    int64_t parts = swr_strings_count(&c->parts);
    for (int64_t i = c->band.number; i < parts; i += c->band.count)
        TRY(swr_read_path(c->builder, swr_strings_at(&c->parts, i).data, error));
    if (c->builder->declared.count)
        return REFUSE("a part declares nodes or labels, which cannot be distributed");
    if (parts < c->band.count)
        swr_say(c->settings, "note: with fewer parts than processes, some processes read nothing and others "
                             "more than their share");
    TRY(swr_builder_runs(c->builder, &c->read, error));
    for (int64_t i = 0; i < c->read.count; i++) c->has_weights |= c->read.items[i].weights != NULL;
    c->flags = (c->builder->weighted ? SWR_FLAG_WEIGHTED : 0) |
               (c->builder->undirected || options.undirected ? SWR_FLAG_UNDIRECTED : 0);
    MPI_Allreduce(MPI_IN_PLACE, &c->flags, 1, MPI_INT, MPI_BOR, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &c->has_weights, 1, MPI_INT, MPI_BOR, MPI_COMM_WORLD);
    return c->has_weights && options.duplicates_once
               ? REFUSE("--duplicates once cannot be distributed where there are weights, since the parts "
                        "have no order")
               : SWR_OK;
}

#define EACH_ARC(runs, arc)                                                                                  \
    for (swr_arc_run *run = (runs).items; run && run < (runs).items + (runs).count; run++)                   \
        for (swr_arc *arc = run->arcs; arc < run->arcs + run->count; arc++)

// The nodes stand in the order of their ids.
static swr_status number_nodes(conversion *c, swr_error *error) {
    int64_t id_end = swr_builder_id_end(c->builder);
    MPI_Allreduce(MPI_IN_PLACE, &id_end, 1, MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD);
    if (id_end == 0) return REFUSE("the graph has no nodes");
    TRY(swr_id_set_create(id_end, &c->ids, error));
    for (uint32_t id = 0; c->settings->graph.id_range && id < id_end; id++) swr_id_set_add(&c->ids, id);
    EACH_ARC(c->read, arc) {
        swr_id_set_add(&c->ids, arc->from);
        swr_id_set_add(&c->ids, arc->to);
    }
    MPI_Allreduce(MPI_IN_PLACE, c->ids.bits, (int)c->ids.words, MPI_UINT64_T, MPI_BOR, MPI_COMM_WORLD);
    swr_id_set_number(&c->ids);
    EACH_ARC(c->read, arc) {
        uint32_t from = (uint32_t)swr_id_set_place(&c->ids, arc->from),
                 to = (uint32_t)swr_id_set_place(&c->ids, arc->to);
        *arc = c->settings->graph.reverse ? (swr_arc){to, from} : (swr_arc){from, to};
    }
    return SWR_OK;
}

static swr_status cut_bands(conversion *c, swr_error *error) {
    SCOPED int64_t *arcs = NULL;
    int64_t total = 1, seen = 0;
    c->bucket_rows = swr_divide_up(c->ids.count, BUCKETS);
    NEW_ZEROED(arcs, BUCKETS);
    NEW(c->owners, BUCKETS);
    EACH_ARC(c->read, arc) arcs[arc->to / c->bucket_rows]++;
    MPI_Allreduce(MPI_IN_PLACE, arcs, BUCKETS, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    for (int bucket = 0; bucket < BUCKETS; bucket++) total += arcs[bucket];
    for (int bucket = 0; bucket < BUCKETS; seen += arcs[bucket++]) {
        int32_t rows = (int32_t)MAX(MIN(c->bucket_rows, c->ids.count - bucket * c->bucket_rows), 0);
        c->owners[bucket] = (int)(seen * c->band.count / total);
        c->first_row += c->owners[bucket] < c->band.number ? rows : 0;
        c->rows += c->owners[bucket] == c->band.number ? rows : 0;
    }
    return SWR_OK;
}

static swr_status trade(conversion *c, const swr_arc_run *runs, int64_t count, swr_error *error) {
    SCOPED_SHARES sent = {0}, received = {0};
    SCOPED swr_arc *arcs = NULL;
    SCOPED double *weights = NULL;
    TRY(swr_shares_create(&sent, error));
    for (int pass = 0; pass < 2; pass++) {
        for (const swr_arc_run *run = runs; run < runs + count; run++)
            for (int64_t i = 0; i < run->count; i++) {
                if (c->settings->graph.drop_loops && run->arcs[i].from == run->arcs[i].to) continue;
                int owner = c->owners[run->arcs[i].to / c->bucket_rows],
                    at = sent.starts[owner] + sent.counts[owner]++;
                if (arcs) arcs[at] = run->arcs[i];
                if (weights) weights[at] = run->weights ? run->weights[i] : 1;
            }
        if (pass) break;
        TRY(swr_shares_settle(&sent, error));
        memset(sent.counts, 0, (size_t)c->band.count * sizeof *sent.counts);
        NEW(arcs, sent.total);
        if (c->has_weights) NEW(weights, sent.total);
    }
    TRY(swr_shares_answer(&sent, &received, error));
    PUSH(c->received, (swr_arc_run){.count = received.total});
    swr_arc_run *own = &c->received.items[c->received.count - 1];
    NEW(own->arcs, own->count);
    if (weights) NEW(own->weights, own->count);
    swr_shares_exchange(arcs, &sent, own->arcs, &received, MPI_UINT64_T);
    if (weights) swr_shares_exchange(weights, &sent, own->weights, &received, MPI_DOUBLE);
    for (int64_t i = 0; i < own->count; i++) own->arcs[i].to -= (uint32_t)c->first_row;
    return SWR_OK;
}

static swr_status build_band(conversion *c, swr_error *error) {
    int64_t next = 0;
    for (int more = 1; more; MPI_Allreduce(MPI_IN_PLACE, &more, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD)) {
        int64_t first = next;
        for (int64_t arcs = 0; next < c->read.count && arcs < ROUND_ARCS; next++)
            arcs += c->read.items[next].count;
        TRY(trade(c, next > first ? c->read.items + first : &(swr_arc_run){0}, next - first, error));
        more = next < c->read.count;
    }
    swr_csr_source source = {
        c->received.items,           c->received.count,    c->rows, .threads = c->builder->options.threads,
        .release = release_received, .owner = &c->received};
    swr_builder_destroy(&c->builder);
    TRY(swr_csr_build(&source, &c->own, error));
    return c->settings->graph.duplicates_once ? swr_csr_drop_repeats(&c->own, c->ids.count, error) : SWR_OK;
}

static swr_status check_io(const conversion *c, int result, swr_error *error) {
    char text[MPI_MAX_ERROR_STRING];
    if (result == MPI_SUCCESS) return SWR_OK;
    MPI_Error_string(result, text, &result);
    return FAIL(SWR_ERROR_IO, "cannot write %s, which all processes must be able to reach: %s", c->temporary,
                text);
}

static swr_status write_at(const conversion *c, int64_t position, const void *data, int64_t bytes,
                           swr_error *error) {
    for (int64_t done = 0; done < bytes; done += PIECE_BYTES) {
        MPI_Status status;
        int size = (int)MIN(bytes - done, PIECE_BYTES), written = 0;
        TRY(check_io(
            c,
            MPI_File_write_at(c->file, position + done, (const char *)data + done, size, MPI_BYTE, &status),
            error));
        MPI_Get_count(&status, MPI_BYTE, &written);
        if (written != size) return check_io(c, MPI_ERR_NO_SPACE, error);
    }
    return SWR_OK;
}

static swr_status write_out_weights(const conversion *c, int64_t position, swr_error *error) {
    SCOPED double *sums = NULL;
    SCOPED long double *wide = NULL;
    NEW(sums, c->ids.count);
    NEW_ZEROED(wide, BUCKETS);
    TRY(swr_csr_column_sums(&c->own, c->ids.count, 1, sums, error));
    // Wider, so that adding the processes' sums costs no rounding that the bound would have to count.
    for (int64_t first = 0; first < c->ids.count; first += BUCKETS) {
        int count = (int)MIN(BUCKETS, c->ids.count - first);
        for (int i = 0; i < count; i++) wide[i] = sums[first + i];
        MPI_Allreduce(MPI_IN_PLACE, wide, count, MPI_LONG_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
        for (int i = 0; i < count; i++)
            if (!isfinite(sums[first + i] = (double)wide[i]))
                return REFUSE(
                    "the weights out of a node add up to more than a double holds; scale them down");
    }
    return write_at(c, position + 8 * (int64_t)c->first_row, sums + c->first_row, 8 * (int64_t)c->rows,
                    error);
}

static swr_status write_band(conversion *c, const swr_binary_header *h, int64_t before, swr_error *error) {
    int64_t entries = swr_csr_entries(&c->own), first = c->first_row;
    SCOPED LIST(uint32_t) names = {0};
    for (uint32_t id = 0; h->sizes[SWR_NUMBERS] && names.count < c->rows; id++)
        if (swr_id_set_has(&c->ids, id) && swr_id_set_place(&c->ids, id) >= first) PUSH(names, id);
    if (c->band.number == 0) TRY(write_at(c, 0, h, sizeof *h, error));
    TRY(write_out_weights(c, swr_section_start(h, SWR_OUT_WEIGHTS), error));
    for (int64_t row = 1; row <= c->rows; row++) c->own.offsets[row] += before;
    TRY(write_at(c, swr_section_start(h, SWR_OFFSETS) + 8 * (first + 1), c->own.offsets + 1,
                 8 * (int64_t)c->rows, error));
    TRY(write_at(c, swr_section_start(h, SWR_NUMBERS) + 4 * first, names.items, 4 * names.count, error));
    TRY(write_at(c, swr_section_start(h, SWR_COLUMNS) + 4 * before, c->own.columns, 4 * entries, error));
    return c->has_weights ? write_at(c, swr_section_start(h, SWR_WEIGHTS) + 8 * before, c->own.weights,
                                     8 * entries, error)
                          : SWR_OK;
}

static swr_status write_checksums(const conversion *c, const swr_binary_header *h, swr_error *error) {
    SCOPED char *data = NULL;
    int64_t end = swr_section_start(h, SWR_SECTIONS), blocks = swr_binary_blocks(h);
    NEW(data, SWR_BINARY_BLOCK);
    // This is how MPI makes one process's writes visible to another.
    TRY(check_io(c, MPI_File_sync(c->file), error));
    MPI_Barrier(MPI_COMM_WORLD);
    TRY(check_io(c, MPI_File_sync(c->file), error));
    for (int64_t block = swr_share_start(blocks, c->band.number, c->band.count);
         block < swr_share_start(blocks, c->band.number + 1, c->band.count); block++) {
        int size = (int)MIN(SWR_BINARY_BLOCK, end - block * SWR_BINARY_BLOCK);
        TRY(check_io(
            c, MPI_File_read_at(c->file, block * SWR_BINARY_BLOCK, data, size, MPI_BYTE, MPI_STATUS_IGNORE),
            error));
        TRY(write_at(c, end + 8 * block, &(uint64_t){swr_block_checksum(data, size, block)}, 8, error));
    }
    return SWR_OK;
}

static swr_status write_file(conversion *c, const char *path, swr_error *error) {
    int64_t nodes = c->ids.count, arcs = swr_csr_entries(&c->own), through, tag = getpid();
    MPI_Scan(&arcs, &through, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    MPI_Allreduce(MPI_IN_PLACE, &arcs, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    MPI_Bcast(&tag, 1, MPI_INT64_T, 0, MPI_COMM_WORLD);
    bool gaps = swr_id_set_place(&c->ids, (uint32_t)nodes) != nodes;
    swr_binary_header h = {.flags = (uint32_t)c->flags,
                           .nodes = nodes,
                           .arcs = arcs,
                           .sizes = {8 * (nodes + 1), 8 * nodes,
                                     gaps ? 4 * nodes : 0, [SWR_COLUMNS] = 4 * arcs,
                                     c->has_weights ? 8 * arcs : 0}};
    swr_seal_header(&h);
    snprintf(c->temporary, sizeof c->temporary, "%s.%" PRId64 ".part", path, tag);
    TRY(check_io(c,
                 MPI_File_open(MPI_COMM_WORLD, c->temporary, MPI_MODE_RDWR | MPI_MODE_CREATE | MPI_MODE_EXCL,
                               MPI_INFO_NULL, &c->file),
                 error));
    TRY(check_io(c,
                 MPI_File_set_size(c->file, swr_section_start(&h, SWR_SECTIONS) + 8 * swr_binary_blocks(&h)),
                 error));
    TRY(write_band(c, &h, through - swr_csr_entries(&c->own), error));
    TRY(write_checksums(c, &h, error));
    TRY(check_io(c, MPI_File_close(&c->file), error));
    MPI_Barrier(MPI_COMM_WORLD);
    if (c->band.number == 0 && rename(c->temporary, path) != 0)
        return FAIL(SWR_ERROR_IO, "cannot write %s: %s", path, strerror(errno));
    *c->temporary = 0;
    swr_say(c->settings, "wrote %s: %s nodes, %s arcs", path, swr_format_count(nodes).text,
            swr_format_count(arcs).text);
    return SWR_OK;
}

static swr_status run(swr_settings *settings, swr_error *error) {
    CLEANUP(conversion_free) conversion c = {settings, swr_own_band()};
    const char *path = settings->arguments.items[--settings->arguments.count];
    if (!swr_span_ends(swr_span_of(path), ".swr"))
        return REFUSE("%s: the processes write only a .swr file", path);
    TRY(swr_forbid(settings, "drop-isolated nodes memory-limit bipartite", "cannot be distributed", error));
    TRY(swr_protect_inputs(settings, path, error));
    TRY(read_parts(&c, error));
    TRY(number_nodes(&c, error));
    TRY(cut_bands(&c, error));
    TRY(build_band(&c, error));
    return write_file(&c, path, error);
}

const swr_command swr_cluster_convert_command = {
    "convert",
    "PARTS... OUT.swr",
    "Build a .swr file together",
    "The parts are edge lists with integer ids, or folders of them. Each is read by one process.",
    "convert parts/ web.swr",
    SWR_READS,
    2,
    INT32_MAX,
    run};
